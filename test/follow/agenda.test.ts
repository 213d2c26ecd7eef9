import { expect, test } from "vitest";
import { Agenda } from "../../src/sync/follow/agenda.ts";
import { HOUR } from "../support/index.ts";

const ALL = ["notifications", "home", "bookmarks"];

/** The rounds of an hour, after the first. */
function anHour({ unstreamed = ["bookmarks"], is = "through", hasEvents = false, hasLeftovers = false }) {
  const [agenda, plans] = [new Agenda(), []];
  for (let now = HOUR; now <= 2 * HOUR; now += 250) {
    if (hasEvents) agenda.signal(["home", "notifications"]);
    const plan = agenda.next(now, { timelines: ALL, unstreamed, queue: { hasNews: false, hasLeftovers } });
    if (!plan) continue;
    agenda.begin(now, plan, ALL);
    agenda.end(now, plan, { is, requests: plan.timelines.length, hasLeftovers, rateLimitEnd: 0 });
    plans.push(plan);
  }
  return plans.slice(1);
}

test("an idle hour has 12 rounds beside a stream, two of them full, and 30 without one", () => {
  const plans = anHour({});
  expect([plans.length, plans.filter(({ timelines }) => timelines.length === 3).length]).toEqual([12, 2]);
  expect(anHour({ unstreamed: ALL }).length).toBe(30);
});

test("events without end use about a third of Mastodon's rate limit", () => {
  const requests = anHour({ hasEvents: true }).flatMap(({ timelines }) => timelines).length;
  expect(requests).toBeGreaterThan(1100);
  expect(requests).toBeLessThan(1300);
});

test("an entry that keeps failing is tried after growing pauses, however many events come", () => {
  const tries = anHour({ hasEvents: true, hasLeftovers: true }).filter(({ send }) => send).length;
  expect(tries).toBeGreaterThan(15);
  expect(tries).toBeLessThan(26);
});

test("a refused token is tried four times an hour, and a missing link at least once a minute", () => {
  expect(anHour({ is: "token refused", unstreamed: ALL }).length).toBe(4);
  const { length } = anHour({ is: "offline", unstreamed: ALL });
  expect(length).toBeGreaterThan(60);
  expect(length).toBeLessThan(120);
});

import { afterAll, beforeAll, expect, test } from "vitest";
import { QUEUE_KINDS } from "../../src/model/queue.ts";
import { REST_OF_THE_ACCOUNT } from "./sweep/people.ts";
import { Scenario } from "./sweep/scenario.ts";
import { EVERYDAY_VERBS } from "./sweep/scenarios.ts";
import { runUndisturbed, testEveryKill } from "./sweep/sweeps.ts";

let scenario;
let undisturbed;
beforeAll(async () => {
  scenario = await Scenario.prepare(REST_OF_THE_ACCOUNT);
  undisturbed = await runUndisturbed(scenario);
});
afterAll(() => scenario.remove());

test("this scenario and that of sweep-sync queue every verb", async () => {
  const other = await Scenario.prepare(EVERYDAY_VERBS);
  const lines = [...scenario.prepared.queue, ...other.prepared.queue];
  other.remove();
  const verbs = Object.values(QUEUE_KINDS).flatMap(({ verb, undo }) => (undo ? [verb, undo] : [verb]));
  expect(new Set(lines.map((line) => line.split(" ")[0]))).toEqual(new Set(verbs));
});

test("undisturbed, it does all that it queues", () => {
  expect(undisturbed.code, undisturbed.stderr).toBe(0);
  expect(undisturbed.outcome).toMatchObject({
    queue: [],
    actions: expect.arrayContaining(["accept wren", "authorize wren", "reject otter"]),
    pinned: ["teh"],
    muted: ["a"],
    lists: [["Old"], ["Crew", "otter"]],
    relations: ["block-domain spam.example", "mute wren"],
    bio: "Ashore",
    fetched: { length: 2 },
    givenUp: [],
  });
});

testEveryKill(() => [scenario, undisturbed]);

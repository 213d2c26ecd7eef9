import { expect, test } from "vitest";
import { HOME, HOUR, idsOf, interfering, MINUTE, PNG, setUpSynced } from "../support/index.ts";

test("it waits for the window instead of overspending the budget", async () => {
  const { user, server, world } = await setUpSynced();
  await user.ok(["queue", "fav", ...idsOf(world.backlog("post", 20))]);
  server.rateLimits.push({ match: /./, limit: 12, seconds: 2 });
  await user.ok("sync");
  expect([world.actions.length, server.requests.filter(({ status }) => status === 429)]).toEqual([20, []]);
});

const FORMS = {
  "an ISO reset": (at) => ({
    "x-ratelimit-remaining": 0,
    "x-ratelimit-reset": new Date(at).toISOString().replace("Z", "123Z"),
  }),
  "an epoch reset": (at) => ({ "x-ratelimit-remaining": 0, "x-ratelimit-reset": Math.round(at / 1000) }),
  "Retry-After in seconds": () => ({ "retry-after": 3600 }),
  "Retry-After as a date": (at) => ({ "retry-after": new Date(at).toUTCString() }),
};

test.each(Object.keys(FORMS))("%s is measured by the server's clock, and remembered", async (form) => {
  const { user, server, world } = await setUpSynced();
  world.clockOffset = -5 * HOUR;
  const before = Date.now();
  server.fail(HOME, {
    status: 429,
    json: { error: "Too many requests" },
    headers: FORMS[form](world.now() + HOUR),
  });
  expect(await user.run("sync --only home")).toMatchObject({
    code: 75,
    stderr: expect.stringContaining("Rate limited"),
  });
  const syncAt = async (clockAt) =>
    (await user.run("sync --only home --max-wait 0", { env: interfering({ clockAt }) })).code;
  expect([await syncAt(before + 58 * MINUTE), server.requests.length]).toEqual([75, 1]);
  expect(await syncAt(Date.now() + 62 * MINUTE)).toBe(0);
});

test("a 429 without headers is waited out", async () => {
  const { user, server, world, first } = await setUpSynced({ flavour: "akkoma" });
  await user.ok(["queue", "fav", first.id]);
  server.fail(/favourite/, 429);
  await user.ok("sync -r 1");
  expect(world.actions).toEqual([`fav ${first.id}`]);
});

test("an exhausted upload or delete budget does not stop the rest", async () => {
  const { user, server, world, first } = await setUpSynced();
  const old = [world.post("me", "old 1"), world.post("me", "old 2")];
  user.save("a.png", PNG);
  for (const name of ["photo1", "photo2"]) await user.post(name, name, "attach=a.png");
  await user.post("text", "text");
  await user.ok(["queue", "remove", "post", ...idsOf(old)]);
  await user.ok(["queue", "fav", first.id]);
  server.rateLimits.push(...[/v2\/media/, /^DELETE/].map((match) => ({ match, limit: 1, seconds: 1800 })));
  expect((await user.run("sync")).code).toBe(75);
  expect(user.queue.map((line) => line.replace(/ \d+$/, ""))).toEqual(["POST photo2", "UNPOST"]);
  expect([user.bodies().slice(-2), world.user("me").favs.size]).toEqual([["photo1", "text"], 1]);
});

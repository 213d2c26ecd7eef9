import { expect, test } from "vitest";
import { HOME, HOUR, MINUTE, offlineUser, PNG, POST, setUpSynced, syncUntil } from "../support/index.ts";
import { start, stopClock } from "./support.ts";

const KEEP_TRYING = "sync --keep-trying 2h --retries 1 --json --progress";
const PAUSING = /trying again in/;

test("it goes on after a failure, also beside a held entry, and adds up its rounds", async () => {
  const context = await setUpSynced();
  const { server, user, world, first } = context;
  const pass = stopClock(context);
  world.backlog("post", 2);
  await user.ok(["queue", "fav", first.id]);
  await user.post("long", "x".repeat(600), "", "--force");
  server.fail(HOME, 500, { times: 2 });
  const run = start(user, KEEP_TRYING);
  await run.says(/again in 2 s/);
  pass(2000);
  await run.says(/again in [34] s/);
  pass(4000);
  const { code, stdout, stderr } = await run.ended;
  expect([code, stderr.match(/is held|home: .*500/g).length]).toEqual([1, 2]);
  expect(JSON.parse(stdout)).toMatchObject({
    ended: "needs_user",
    rounds: 3,
    accounts: [{ sent: [{}], received: { home: 2 }, held: [{ new: true }], errors: [] }],
  });
});

test.each([
  ["a sleep within the time brings a round at once", (_, pass) => pass(HOUR), 0, "done", 2],
  ["a clock that is set back does too", (_, pass) => pass(-HOUR), 0, "done", 2],
  ["a sleep beyond the time ends it", (_, pass) => pass(3 * HOUR), 75, "time_over", 1],
  ["a signal ends it", (run) => run.stop("SIGINT"), 75, "interrupted", 1],
])("%s", async (_, act, code, ended, rounds) => {
  const { server, user } = await setUpSynced();
  const pass = stopClock({ user });
  server.fail(HOME, 500);
  const run = start(user, KEEP_TRYING);
  await run.says(PAUSING);
  act(run, pass);
  const outcome = await run.ended;
  expect([outcome.code, JSON.parse(outcome.stdout)]).toMatchObject([code, { ended, rounds }]);
});

test("the end of the time stops a round that hangs", async () => {
  const context = await setUpSynced();
  const pass = stopClock(context);
  const { sync } = await syncUntil(context, HOME, { words: "sync --keep-trying 1m --timeout 600" });
  pass(MINUTE);
  expect(await sync).toMatchObject({
    code: 75,
    stderr: "me@example.test: The time is over; the next sync goes on from here.\n",
  });
});

test("it stays for a post that falls due within the time, and not for a later one", async () => {
  const context = await setUpSynced({ flavour: "snac" });
  const pass = stopClock(context);
  await context.user.post("soon", "Soon", "at=+1h");
  await context.user.post("late", "Late", "at=+3h");
  const run = start(context.user, KEEP_TRYING);
  await run.says(/waiting for a post to fall due/);
  expect(context.server.seen(POST)).toEqual([]);
  pass(HOUR + MINUTE);
  const { code, stdout } = await run.ended;
  expect([code, JSON.parse(stdout).ended, context.world.textsBy("me")]).toEqual([0, "done", ["Soon"]]);
});

test("a revoked token and a spent budget each end it after one round", async () => {
  const { user, world } = await setUpSynced();
  world.backlog("post", 200);
  expect(await user.json(`${KEEP_TRYING} --max-bytes 3k`)).toMatchObject({
    ended: "budget_spent",
    rounds: 1,
  });
  await user.post("note", "Hello");
  world.tokens.clear();
  const { code, stdout } = await user.run(KEEP_TRYING);
  expect([code, JSON.parse(stdout)]).toMatchObject([1, { ended: "needs_user", rounds: 1 }]);
});

test("an upload that the budget does not cover is not tried again", async () => {
  const { user } = await setUpSynced();
  user.save("big.png", Buffer.concat([PNG, Buffer.alloc(90_000)]));
  await user.post("note", "Look", "attach=big.png");
  const { code, stdout } = await user.run(`${KEEP_TRYING} --max-bytes 50k`);
  expect([code, JSON.parse(stdout)]).toMatchObject([75, { ended: "budget_spent", rounds: 1 }]);
});

test("a manual sync waits for the round that it meets, for as long as --max-wait allows", async () => {
  const context = await setUpSynced();
  const { user } = context;
  const { sync, proceed } = await syncUntil(context, HOME, { words: "sync --keep-trying 1h --timeout 600" });
  expect(await user.run("sync --max-wait 0.1")).toMatchObject({
    code: 75,
    stderr: expect.stringMatching(/Another sync/),
  });
  const manual = start(user, "sync --progress");
  await manual.says(/waiting for a round/);
  proceed();
  expect([(await manual.ended).code, (await sync).code, user.has(".turn.lock")]).toEqual([0, 0, false]);
});

test("a hook that runs sync does not wait for its own round", async () => {
  const { user } = await setUpSynced();
  user.save(
    user.path("hooks/post-sync"),
    `#!/bin/sh\n${user.command.join(" ")} sync\necho $? >code\n`,
    0o755,
  );
  await user.ok("config hook_timeout 170");
  await user.ok("sync --keep-trying 1h");
  expect(user.read("code")).toBe("75\n");
});

test.each([
  ["--keep-trying soon", /takes a length of time/],
  ["--keep-trying 0", /takes a length of time/],
  ["--keep-trying 1h --dry-run", /do not go together/],
  ["--keep-trying 1h -m 2", /do not go together/],
])("sync %s is wrong usage", async (flags, message) => {
  const { code, stderr } = await offlineUser().run(`sync ${flags}`);
  expect([code, stderr]).toEqual([2, expect.stringMatching(message)]);
});

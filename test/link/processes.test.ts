import fs from "node:fs";
import os from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test, vi } from "vitest";
import { HOUR, idsOf, interfering, MINUTE, POST, setUpSynced, syncUntil } from "../support/index.ts";
import { PATIENCE_MS } from "../support/patience.ts";

test("fifty commands during a sync lose nothing, and a second sync exits 75", async () => {
  const context = await setUpSynced();
  const { user, world } = context;
  const posts = world.backlog("post", 40);
  await user.post("first", "Under way");
  user.save("note", "One of many");
  const { sync, proceed } = await syncUntil(context, POST);
  expect(await user.run("sync")).toEqual({
    code: 75,
    stdout: "",
    stderr: "me@example.test: Another sync of this account is running.\n",
  });
  expect(await user.run("sync --quiet")).toEqual({ code: 75, stdout: "", stderr: "" });
  await Promise.all([
    ...posts.map(({ id }) => user.ok(["queue", "fav", id], { executable: true })),
    ...Array.from({ length: 10 }, () => user.ok("queue post note", { executable: true })),
  ]);
  proceed();
  expect([(await sync).code, user.queue.length]).toEqual([0, 50]);
  await user.ok("sync");
  expect([world.user("me").favs.size, world.postsBy("me").length]).toEqual([40, 11]);
});

test("after kill -9 inside both locks, rivals take them at once and only one syncs at a time", async () => {
  const { user, world } = await setUpSynced({ quirks: { idempotency: "ignore" } });
  await user.post("note", "Once");
  await user.run("sync", { env: interfering({ killAt: "wrote .*log.jsonl" }) });
  expect([user.has(".sync.lock"), user.has(".edit.lock")]).toEqual([true, true]);
  const codes = await Promise.all(
    Array.from({ length: 6 }, async () => (await user.run("sync", { executable: true })).code),
  );
  expect(codes).toContain(0);
  expect(codes.filter((code) => code !== 0 && code !== 75)).toEqual([]);
  expect(world.textsBy("me")).toEqual(["Once"]);
});

test("a suspended sync keeps its lock however old that looks, and wakes unharmed", async () => {
  const context = await setUpSynced({ quirks: { idempotency: "ignore" } });
  const { user, world, first } = context;
  await user.post("note", "Once");
  const { sync, proceed } = await syncUntil(context, POST, {
    after: true,
    words: "sync -s --timeout 1 -r 1",
    // Only there does the timeout leave out the time in which this process is held up.
    executable: false,
  });
  sync.child.kill("SIGSTOP");
  const longAgo = new Date(Date.now() - 30 * MINUTE);
  fs.utimesSync(user.path(".sync.lock"), longAgo, longAgo);
  expect((await user.run("sync")).code).toBe(75);
  await user.ok(["queue", "fav", first.id]);
  // Longer than its timeout.
  await sleep(1500);
  proceed();
  sync.child.kill("SIGCONT");
  expect(await sync).toMatchObject({ code: 0, stderr: "" });
  expect([world.textsBy("me"), user.queue, user.has(".sync.lock")]).toEqual([
    ["Once"],
    [`FAV ${first.id}`],
    false,
  ]);
});

/** Makes another machine's lock. The function that it gives renews the lock, by that machine's clock. */
function foreignLock(user, name, clockOffset) {
  user.save(user.path(name, `not-${os.hostname()}+boot+1+42+7`), "");
  const renew = () => fs.utimesSync(user.path(name), new Date(), new Date(Date.now() + clockOffset));
  renew();
  return renew;
}
const START = Date.now();
const later = (seconds) => ({ env: interfering({ clockAt: START + seconds * 1000 }) });

test("another machine's lock, dated ahead, is taken after a minute without change", async () => {
  const { user } = await setUpSynced();
  const renew = foreignLock(user, ".sync.lock", 2 * HOUR);
  const codeAfter = async (seconds) => (await user.run("sync", later(seconds))).code;
  expect([await codeAfter(0), await codeAfter(30)]).toEqual([75, 75]);
  renew();
  expect([await codeAfter(70), await codeAfter(100), await codeAfter(135)]).toEqual([75, 75, 0]);
  expect(fs.readdirSync(user.path()).filter((name) => name.includes(".lock"))).toEqual([]);
});

test.each([
  ["ahead", 2 * HOUR, 61],
  ["long ago", -2 * HOUR, 16],
])("another machine's short lock, dated %s, is taken by a later command", async (_, clockOffset, seconds) => {
  const { user, first } = await setUpSynced();
  foreignLock(user, ".edit.lock", clockOffset);
  const waiting = user.run(["queue", "fav", first.id], { ...later(0), executable: true });
  await vi.waitUntil(() => user.read(".edit.lock.seen"), PATIENCE_MS);
  waiting.child.kill("SIGKILL");
  await waiting;
  expect(user.queue).toEqual([]);
  await user.ok(["queue", "fav", first.id], later(seconds));
  expect(user.queue).toEqual([`FAV ${first.id}`]);
});

test("a live owner whose clock is behind keeps its lock", async () => {
  const { user } = await setUpSynced();
  const heartbeat = setInterval(foreignLock(user, ".sync.lock", -2 * HOUR), 500);
  onTestFinished(() => clearInterval(heartbeat));
  expect([(await user.run("sync", later(0))).code, user.has(".sync.lock")]).toEqual([75, true]);
});

test("Ctrl-C stops a sync that is waiting, with its progress saved", async () => {
  const context = await setUpSynced();
  const { user, server, world, first } = context;
  const posts = world.backlog("post", 30);
  server.fail(/min_id/, () => undefined, { times: 2 });
  const { sync } = await syncUntil(context, /min_id/, { words: "sync -p 5 -m 99 --timeout 3600" });
  sync.child.kill("SIGINT");
  expect(await sync).toMatchObject({ code: 75, stderr: expect.stringContaining("Interrupted") });
  expect([user.ids().length, user.has(".sync.lock")]).toEqual([11, false]);
  expect(user.read("user.config")).toContain(`last_home_id=${posts[9].id}`);
  await user.ok("sync");
  expect(user.ids()).toEqual(idsOf([first, ...posts]));
});

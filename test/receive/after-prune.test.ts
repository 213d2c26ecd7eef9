import fs from "node:fs";
import { expect, onTestFinished, test, vi } from "vitest";
import { tryLock } from "../../src/store/disk/lock.ts";
import { DAY, HOME, interfering, setUp, syncUntil } from "../support/index.ts";
import { idsIn } from "../support/lists.ts";
import { PATIENCE_MS } from "../support/patience.ts";
import { afterReading, old, PRUNE, snapshot, young } from "../support/prune.ts";

/** Three posts of 200 days ago are in home and in the bookmarks, and have been read. */
async function withOldPosts(options = {}) {
  const context = await setUp(options);
  const { world, user } = context;
  const posts = [1, 2, 3].map((n) => world.post("wren", `old ${n}`, { at: world.now() - 200 * DAY + n }));
  for (const post of posts) world.bookmark(post);
  await user.ok("sync");
  await user.ok("read");
  return { ...context, posts };
}

const forgetCursors = (user) => {
  fs.rmSync(user.path("state.json"));
  user.save(user.path("user.config"), user.read("user.config").replace(/^last_.*\n/gm, ""));
};

test.each(["mastodon", "snac"])("on %s nothing comes again, even without any cursor", async (flavour) => {
  const { user, world, posts } = await withOldPosts({ flavour });
  await user.ok(`${PRUNE} home bookmarks`);
  forgetCursors(user);
  await user.ok("sync");
  expect([user.read("home.list"), user.read("bookmarks.list")]).toEqual(["", ""]);
  world.bookmark(world.post("wren", "new"));
  user.save(
    user.path("user.config"),
    user.read("user.config").replace(/^(last_home_id=).*/m, `$1${posts[0].id}`),
  );
  await user.ok("sync");
  expect([user.bodies(), user.bodies("bookmarks.list"), user.field("gap")]).toEqual([["new"], ["new"], []]);
});

test("the marker moves over entries that were pruned before it was shared", async () => {
  const { user, world, posts } = await withOldPosts({ settings: { sync_markers: "true" } });
  world.mark("home", posts[0].id);
  await user.ok(PRUNE);
  expect((await user.run("sync")).stderr).toBe("");
  expect(world.user("me").markers.home.id).toBe(posts[2].id);
});

test("the journal loses the pruned text, and still mends a buffer from before the prune", async () => {
  const { user, world } = await withOldPosts();
  world.post("wren", "bygone", { at: world.now() - 100 * DAY });
  await user.ok("sync");
  await user.ok("read");
  const buffer = user.read("home.list");
  world.post("wren", "new");
  await user.ok("sync");
  await user.ok(PRUNE);
  expect(JSON.stringify(snapshot(user))).not.toContain("bygone");
  await user.ok("sync");
  expect(user.bodies()).toEqual(["new"]);
  user.save(user.path("home.list"), buffer);
  await user.ok("sync");
  expect(user.bodies().slice(-2)).toEqual(["bygone", "new"]);
});

test("with the setting, sync prunes once a day, and spares what it was just asked for", async () => {
  const { user, posts } = await withOldPosts();
  await user.ok("sync");
  expect(user.ids()).toHaveLength(3);
  await user.ok("config prune_older_than 90d");
  await user.ok(["queue", "context", posts[1].id]);
  expect(await user.ok("sync")).toMatch(/pruned \d+ B/);
  expect((await user.json("sync --json")).accounts[0].pruned).toBeUndefined();
  expect(user.bodies()).toEqual(["old 2"]);
  const tomorrow = { env: interfering({ clockOffset: DAY + 60_000 }) };
  expect((await user.json("sync --json", tomorrow)).accounts[0].pruned.lists).toMatchObject([{ entries: 1 }]);
  expect(user.ids("bookmarks.list")).toHaveLength(3);
});

test("prune leaves the lists alone while a sync runs", async () => {
  const context = await withOldPosts();
  const { sync, proceed } = await syncUntil(context, HOME);
  expect([(await context.user.run(PRUNE)).code, context.user.ids().length]).toEqual([75, 3]);
  proceed();
  await sync;
});

test("a read that a prune overtakes shows each entry once, and marks no others", async () => {
  const many = (from) => Array.from({ length: 3000 }, (_, index) => young(from + index)).join("");
  const user = await afterReading({ "home.list": [old(1)], "local.list": [old(2)] });
  fs.appendFileSync(user.path("home.list"), many(10_000));
  fs.appendFileSync(user.path("local.list"), young(3) + young(4));
  const reading = user.run("read", { executable: true });
  // Like a pager, this leaves the rest in the pipe.
  await new Promise((resolve) =>
    reading.child.stdout.once("data", () => resolve(reading.child.stdout.pause())),
  );
  fs.appendFileSync(user.path("home.list"), many(20_000));
  await user.ok(PRUNE);
  reading.child.stdout.resume();
  const shown = idsIn((await reading).stdout + (await user.ok("read")));
  expect([shown.length, new Set(shown).size, user.ids("local.list")]).toEqual([6002, 6002, ["3", "4"]]);
});

test("--follow prunes by the setting, and lets a manual prune have its turn", async () => {
  const { user, world } = await withOldPosts({ settings: { prune_older_than: "300d" } });
  await user.ok("config prune_older_than 90d");
  const follow = user.run("sync --follow", { executable: true });
  onTestFinished(() => follow.child.kill("SIGKILL"));
  const until = (check) => vi.waitFor(check, { timeout: PATIENCE_MS });
  await until(() => expect(user.ids()).toEqual([]));
  await user.ok(`${PRUNE} bookmarks`);
  await user.post("hello", "Ashore");
  await until(() => expect(world.textsBy("me")).toEqual(["Ashore"]));
  follow.child.kill("SIGINT");
  expect([(await follow).stdout, user.ids("bookmarks.list")]).toEqual([
    expect.stringContaining("pruned"),
    [],
  ]);
});

test("a reply that is queued during a prune keeps its parent", async () => {
  const user = await afterReading({ "home.list": [old(1), old(2)] });
  await user.post("other", "This makes a state.json, which is then read without the lock.");
  const lock = tryLock(user.path(".edit.lock"));
  // The plan is made by the time that the prune removes this leftover. It then waits for the lock.
  const leftover = user.save(user.path(".home.list.tmp"), "");
  const pruning = user.run(PRUNE, { executable: true });
  await vi.waitFor(() => expect(fs.existsSync(leftover)).toBe(false), { timeout: PATIENCE_MS });
  user.save(user.path("queuedposts/answer"), "reply_to=1\n--- post body below this line ---\nYes");
  lock?.();
  expect([(await pruning).code, user.ids()]).toEqual([0, ["1"]]);
});

test("an append that a full disk has stopped is written once, before its list is cut", async () => {
  const { user, world } = await withOldPosts();
  world.post("wren", "new");
  const full = { env: interfering({ fullDisk: { file: "home.list$", after: 0 } }) };
  await user.run("sync", full);
  expect([(await user.run(PRUNE, full)).code, user.ids().length]).toEqual([1, 3]);
  await user.ok(PRUNE);
  await user.ok("sync");
  expect(user.bodies()).toEqual(["new"]);
});

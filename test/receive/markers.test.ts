import fs from "node:fs";
import { expect, test } from "vitest";
import { FLAVOURS, HOME, MINUTE, setUpSynced, syncUntil } from "../support/index.ts";

const [ANY, READ, WRITE] = [/markers/, /^GET .*markers/, /^POST .*markers/];
const sharing = (options = {}) =>
  setUpSynced({ ...options, settings: { sync_markers: "true", ...options.settings } });
const markerOf = (world, name = "home") => world.user("me").markers?.[name]?.id;
const readAll = (user, name = "home") => user.ok(["read", name]);
const unread = (user, file = "home.list") => {
  const offset = user.has("read.json") ? (JSON.parse(user.read("read.json")).marks[file]?.offset ?? 0) : 0;
  const text = fs.readFileSync(user.path(file)).toString("utf8", offset);
  return [...text.matchAll(/^(?:body|notification id): (.*)$/gm)].map(([, value]) => value);
};

/** With three posts that are read here and not yet shared. */
async function readAhead(options) {
  const context = await sharing(options);
  const posts = context.world.backlog("post", 3);
  await context.user.ok("sync");
  await readAll(context.user);
  context.server.requests.length = 0;
  return { ...context, posts };
}

test.for(Object.keys(FLAVOURS))("on %s the position goes both ways, and only forwards", async (flavour) => {
  const { user, server, world } = await sharing({ flavour });
  const hasHome = flavour !== "akkoma";
  const posts = world.backlog("post", 3);
  const notes = ["ann", "bo", "cy"].map((name) => world.notify("follow", name));
  if (hasHome) world.mark("home", posts[1].id);
  world.mark("notifications", notes[0].id);
  await user.ok("sync");
  expect(unread(user)).toEqual(hasHome ? ["post 3"] : ["first 1", "post 1", "post 2", "post 3"]);
  expect([unread(user, "notifications.list"), server.seen(ANY).length]).toEqual([["2", "3"], 1]);

  await readAll(user);
  await readAll(user, "notifications");
  const { stderr } = await user.run("sync");
  expect([markerOf(world), markerOf(world, "notifications")]).toEqual([
    hasHome ? posts[2].id : undefined,
    "3",
  ]);
  expect(stderr).toEqual(hasHome ? "" : expect.stringContaining("keeps no marker for home"));

  const later = world.backlog("later", 2);
  if (hasHome) world.mark("home", later[0].id);
  world.mark("notifications", notes[0].id);
  expect(await user.run("sync")).toMatchObject({ code: 0, stderr: "" });
  expect([unread(user), unread(user, "notifications.list")]).toEqual([
    hasHome ? ["later 2"] : ["later 1", "later 2"],
    [],
  ]);
  expect(server.seen(WRITE)).toHaveLength(1);
});

test("off, it asks nothing; on, it asks beside the timelines and keeps to the sync's options", async () => {
  const { user, server, world, posts } = await readAhead();
  await user.ok("config sync_markers false");
  await user.ok("sync");
  await user.ok("config sync_markers true");
  await user.ok("sync --only bookmarks");
  await user.ok("sync --max-bytes 1");
  expect(server.seen(WRITE)).toEqual([]);
  expect(server.seen(ANY).length).toBeLessThanOrEqual(1);
  server.requests.length = 0;
  await user.ok("sync --only notifications");
  expect(server.seen(ANY)).toEqual(["GET /api/v1/markers?timeline%5B%5D=notifications"]);

  // Neither request is answered until the other has come.
  const waiting = [];
  const meet = () => new Promise((go) => waiting.push(go) === 2 && waiting.map((each) => each(undefined)));
  for (const match of [HOME, READ]) server.fail(match, meet);
  await user.ok("sync --get-only");
  expect(markerOf(world)).toBeUndefined();
  await user.ok("sync --send-only");
  expect(markerOf(world)).toBe(posts[2].id);
  server.requests.length = 0;
  await user.ok("sync --send-only");
  expect(server.seen(ANY)).toEqual([]);

  world.mark("home", world.backlog("more", 1)[0].id);
  await user.ok("sync --max-bytes 1M");
  expect(unread(user)).toEqual([]);
});

test("a marker that is ahead of the list is kept, and followed as the entries come", async () => {
  const { user, world } = await readAhead();
  const more = world.backlog("more", 8);
  world.mark("home", more[6].id);
  more[6].deleted = true;
  await user.ok("sync --send-only");
  await user.ok("sync -m 1 -p 3");
  expect([markerOf(world), unread(user)]).toEqual([more[6].id, []]);
  await user.ok("sync");
  expect([markerOf(world), unread(user)]).toEqual([more[6].id, ["more 8"]]);
});

test("a late post stays unread, here and for the other apps", async () => {
  const { user, world } = await sharing();
  const ago = (minutes) => world.post("wren", `${minutes} ago`, { at: world.now() - minutes * MINUTE });
  const [five] = [ago(5), ago(3)];
  await user.ok("sync");
  await readAll(user);
  ago(4);
  await user.ok("sync");
  expect(markerOf(world)).toBe(five.id);
  world.mark("home", ago(1).id);
  await user.ok("sync");
  expect(unread(user)).toEqual(["4 ago", "1 ago"]);
});

test("the marker waits before a gap, with one notice, until another app has passed it", async () => {
  const { user, world, first } = await sharing({ settings: { pull_home: "newest_first" } });
  const posts = world.backlog("post", 9);
  world.mark("home", first.id);
  await user.ok("sync -m 1 -p 3");
  await readAll(user);
  expect((await user.run("sync")).stderr).toContain("marker for home stays behind");
  world.mark("home", posts[1].id);
  expect([(await user.run("sync")).stderr, markerOf(world)]).toEqual(["", posts[1].id]);
  world.mark("home", posts[6].id);
  await user.ok("sync");
  expect(markerOf(world)).toBe(posts[8].id);
});

test("an edited list and a moved one go on sharing", async () => {
  const { user, world, posts } = await readAhead();
  user.save(user.path("home.list"), user.read("home.list").replace("post 2", "post two, with my note"));
  const [next] = world.backlog("next", 1);
  await user.ok("sync");
  expect(markerOf(world)).toBe(posts[2].id);
  await readAll(user);
  await user.ok("sync");
  expect(markerOf(world)).toBe(next.id);
  fs.renameSync(user.path("home.list"), user.path("home.list.old"));
  const [last] = world.backlog("last", 1);
  await user.ok("sync");
  expect(markerOf(world)).toBe(next.id);
  await readAll(user);
  await user.ok("sync");
  expect(markerOf(world)).toBe(last.id);
});

test.for([
  ["a lost answer", WRITE, "cut", true],
  ["a conflict", WRITE, 409, false],
  ["a marker that cannot be read", READ, { json: { home: { last_read_id: {} } } }, false],
])("after %s nothing is sent blindly, and the next sync settles it", async ([, match, how, after]) => {
  const { user, server, world, posts } = await readAhead();
  server.fail(match, how, { after, times: match === READ ? 3 : 1 });
  expect(await user.run("sync")).toMatchObject({
    code: 0,
    stderr: expect.stringContaining("The next sync shares"),
  });
  expect(server.seen(WRITE)).toHaveLength(match === READ ? 0 : 1);
  await user.ok("sync");
  expect([markerOf(world), world.actions.length]).toEqual([posts[2].id, 1]);
});

test("a sync that is killed while it writes does not move the marker back later", async () => {
  const context = await readAhead();
  const { user, world } = context;
  await (await syncUntil(context, WRITE)).kill();
  const [further] = world.backlog("further", 1);
  world.mark("home", further.id);
  await user.ok("sync");
  expect([markerOf(world), unread(user)]).toEqual([further.id, []]);
});

test("a marker is read again if the timelines took long", async () => {
  const { user, server, world } = await readAhead();
  const [further] = world.backlog("further", 1);
  // The second try for home comes after the markers have been answered.
  let release;
  const answered = new Promise((resolve) => {
    release = resolve;
  });
  server.fail(READ, () => release(), { after: true });
  server.fail(HOME, () => answered.then(() => 500));
  server.fail(HOME, () => {
    world.advance(MINUTE);
    world.mark("home", further.id);
  });
  await user.ok("sync --only home");
  expect([markerOf(world), server.seen(WRITE)]).toEqual([further.id, []]);
});

test.for([
  [READ, 404, /does not let msync read markers.*sync_markers false/],
  [READ, 501, /does not let msync read markers.*sync_markers false/],
  [WRITE, undefined, /write:statuses.*--reauthorize/],
])("a refusal (%s) is told once, with the remedy, and fails nothing", async ([match, status, notice]) => {
  const { user, server } = await readAhead({ scopes: status ? undefined : "read" });
  if (status) server.fail(match, status, { times: Infinity });
  expect(await user.run("sync")).toMatchObject({ code: 0, stderr: expect.stringMatching(notice) });
  expect(await user.run("sync")).toMatchObject({ code: 0, stderr: "" });
  expect(server.seen(match)).toHaveLength(2);
});

test("a server that is down behind its proxy is not taken for one without markers", async () => {
  const { user, server } = await readAhead();
  server.fail(/./, { status: 404, body: "<h1>Not here</h1>" }, { times: Infinity });
  expect(await user.run("sync --quiet --only home")).toMatchObject({ code: 75, stderr: "" });
});

test("a marker that lies far from the reading position is found, either way", async () => {
  const { user, world } = await sharing();
  const posts = world.backlog("long ".repeat(4000), 90);
  world.mark("home", posts[39].id);
  await user.ok("sync");
  expect(unread(user)).toHaveLength(50);
  await readAll(user);
  await user.ok("sync");
  expect(markerOf(world)).toBe(posts[89].id);
});

test("a write that has had to wait for a rate limit is not sent", async () => {
  const { user, server, world } = await readAhead();
  server.fail(WRITE, () => {
    world.advance(MINUTE);
    return { status: 429, json: { error: "Too many requests" }, headers: { "retry-after": "1" } };
  });
  expect(await user.run("sync")).toMatchObject({ code: 0, stderr: expect.stringContaining("wait too long") });
  expect([server.seen(WRITE).length, markerOf(world)]).toEqual([1, undefined]);
});

test.for(["mastodon", "snac"])("on %s a marker on a hidden post is followed, and passed", async (flavour) => {
  const { user, world } = await sharing({ flavour, settings: { mute_words: "cricket" } });
  const [, hidden, last] = ["tea", "cricket", "rain"].flatMap((word) => world.backlog(word, 1));
  world.mark("home", hidden.id);
  await user.ok("sync");
  expect(unread(user)).toEqual(["rain 1"]);
  await readAll(user);
  await user.ok("sync");
  expect(markerOf(world)).toBe(last.id);
});

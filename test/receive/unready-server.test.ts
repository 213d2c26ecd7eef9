import fs from "node:fs";
import { expect, test } from "vitest";
import { HOME, idsOf, setUp, setUpSynced } from "../support/index.ts";

test.each([
  ["sync --only list:Crew", {}],
  ["sync", { pull_home: "dont_sync" }],
  ["sync --only list:Crew home --max-bytes 1M", {}],
])("%s %o: a list waits while the feeds are rebuilt", async (words, settings) => {
  const { user, server, world } = await setUp({ settings });
  world.lists.push({ id: "1", title: "Crew", members: ["wren"] });
  const posts = world.backlog("first", 1);
  await user.ok("config sync list:Crew oldest");
  await user.ok(words);
  posts.push(...world.backlog("late", 5, { notYetInFeeds: true }), ...world.backlog("early", 9));
  world.isRebuilding = true;
  expect(await user.run(`${words} -r 1`)).toMatchObject({
    code: 75,
    stderr: expect.stringContaining("rebuilding"),
  });
  server.fail(HOME, () => void Object.assign(world, { isRebuilding: false }), { after: true });
  await user.ok(words);
  expect(user.ids("lists/Crew.list")).toEqual(idsOf(posts));
});

test.each([
  ["mastodon", setUpSynced],
  ["mastodon", setUp],
  ["other", setUpSynced],
])(
  "on %s, a home that answers 206 for a day is listed, and its holes are filled later (%#)",
  async (flavour, start) => {
    const { user, server, world } = await start({ flavour });
    const [before, cursor] = [user.ids(), /last_home_id.*|$/.exec(user.read("user.config"))[0]];
    const [holes, shown] = [[], []];
    world.isRebuilding = true;
    // In all, more than the state remembers of ordinary entries.
    for (const count of [3, 0, 550]) {
      holes.push(...world.backlog("hole", 2, { notYetInFeeds: true }));
      shown.push(...world.backlog("shown", count));
      expect(await user.run("sync")).toMatchObject({
        code: 75,
        stderr: expect.stringContaining("first follow"),
      });
      expect(user.ids()).toEqual([...before, ...idsOf(shown)]);
    }
    expect(/last_home_id.*|$/.exec(user.read("user.config"))[0]).toBe(cursor);
    server.requests.length = 0;
    await user.run("sync");
    expect(server.seen(HOME)).toHaveLength(1);

    world.isRebuilding = false;
    await user.ok("sync");
    await user.ok("sync");
    expect(user.ids()).toEqual([...before, ...idsOf([...shown, ...holes])]);
    expect(user.read("state.json")).not.toContain("provisional");
  },
);

test("a token that may not read home still gets its lists", async () => {
  const { user, world } = await setUp({ scopes: "read:lists" });
  world.lists.push({ id: "1", title: "Crew", members: ["wren"] });
  world.backlog("post", 1);
  await user.ok("sync --only list:Crew");
  expect(user.bodies("lists/Crew.list")).toEqual(["post 1"]);
});

const lateReplies = (world, parent, details) =>
  Array.from({ length: 5 }, () => world.post("zoe", "@me late", { parent, notYetFetched: true, ...details }));

test.each([
  [1, [6, 6]],
  [4, [1, 6]],
])("a context that is complete after %i answers is asked for again", async (refreshes, counts) => {
  const { user, server, world, first } = await setUpSynced();
  lateReplies(world, Object.assign(first, { refreshes }));
  await user.ok(["queue", "context", first.id]);
  for (const count of counts) {
    await user.ok("sync");
    expect(user.ids(`fetched/${first.id}.list`)).toHaveLength(count);
  }
  await user.ok("sync");
  expect(server.seen(/context/)).toHaveLength(refreshes + 1);
});

test("a server that never finishes a thread is given up on, and a failed second look loses nothing", async () => {
  const { user, server, first } = await setUpSynced();
  first.refreshes = Infinity;
  await user.ok(["queue", "context", first.id]);
  server.fail(/context/, 500, { skip: 1 });
  expect((await user.run("sync -r 1")).stderr).toContain("the next sync asks again");
  expect([user.ids(`fetched/${first.id}.list`), user.queue]).toEqual([[first.id], []]);
  for (let round = 0; round < 4; round++) await user.ok("sync");
  expect(server.seen(/context/)).toHaveLength(2 + 3 * 3);
});

test("auto_context, dms and the archive get late replies in the next sync", async () => {
  const { user, world, first } = await setUpSynced({
    settings: { auto_context: "true", pull_dms: "oldest_first" },
  });
  await user.ok("config archive posts on");
  const mention = world.post("zoe", "@me look", { parent: first });
  world.notify("mention", "zoe", mention);
  lateReplies(world, first);
  const [opening, own] = [world.post("zoe", "@me psst", { visibility: "direct" }), world.post("me", "Mine")];
  lateReplies(world, opening, { visibility: "direct" });
  world.post("zoe", "@me well?", { visibility: "direct", parent: opening });
  lateReplies(world, own);
  const counts = () => {
    const file = fs
      .readdirSync(user.path("archive"), { recursive: true })
      .find((name) => name.includes(own.id));
    const { replies = [] } = JSON.parse(user.read(`archive/${file}`));
    return [user.ids(`fetched/${mention.id}.list`).length, user.ids("dm.list").length, replies.length];
  };
  for (const [refreshes, expected] of [
    [Infinity, [2, 2, 0]],
    [0, [7, 7, 5]],
  ]) {
    for (const root of [first, opening, own]) root.refreshes = refreshes;
    await user.ok("sync --only notifications dms posts");
    expect(counts()).toEqual(expected);
  }
  expect(user.read("state.json")).not.toContain("unfinishedThreads");
});

const CLOSED = { local: "disabled", remote: "disabled" };
const WORDS = "sync --only local tag:tea -p 2";

test("feeds that are disabled after the profile was read are told of once, and start afresh when they open", async () => {
  const { user, world } = await setUpSynced();
  const posts = world.backlog("#tea", 14);
  world.quirks.timelinesAccess = { live_feeds: CLOSED, hashtag_feeds: CLOSED };
  const { code, stderr } = await user.run(`${WORDS} --quiet`);
  expect([code, stderr.match(/disabled its \w+/g).sort()]).toEqual([
    0,
    ["disabled its hashtag", "disabled its local"],
  ]);
  expect((await user.run(WORDS)).stderr).toBe("");
  world.quirks.timelinesAccess = undefined;
  await user.ok(WORDS);
  expect(user.ids("local.list")).toEqual(idsOf(posts.slice(-10)));
});

test("a feed with a cursor is noticed to close, and a moderator is not told so", async () => {
  const { user, world } = await setUp();
  const posts = world.backlog("#tea", 2);
  await user.ok(WORDS);
  world.quirks.timelinesAccess = { live_feeds: CLOSED };
  expect((await user.run(WORDS)).stderr).toMatch(/^[^\n]*disabled its local timeline[^\n]*\n$/);
  world.user("me", { isModerator: true });
  posts.push(...world.backlog("more", 1));
  expect([(await user.run(WORDS)).stderr, user.ids("local.list")]).toEqual(["", idsOf(posts)]);
});

test("a hashtag timeline that lacks other servers' posts says so", async () => {
  const timelinesAccess = { hashtag_feeds: { local: "public", remote: "disabled" } };
  const { user, world } = await setUp({ quirks: { timelinesAccess } });
  for (const name of ["wren", "zoe@far.test"]) world.post(name, "#tea");
  expect((await user.run(WORDS)).stderr).toContain("for other servers' posts, so tag:tea lacks them");
  expect(user.ids("tags/tea.list")).toHaveLength(1);
});

test.each([
  ["mastodon", { status: 404, body: "<h1>Not here</h1>" }],
  ["mastodon", { status: 410, body: "" }],
  ["mastodon", { status: 501, body: "<h1>Not here</h1>" }],
  ["snac", { status: 404, body: "<h1>Not here</h1>" }],
  ["hollo", { status: 404, body: "404 Not Found" }],
])("on %s, %o means that a timeline is missing only if others work", async (flavour, answer) => {
  const { user, server } = await setUpSynced({ flavour });
  server.fail(/bookmarks/, answer, { times: Infinity });
  expect(await user.run("sync")).toMatchObject({
    code: 0,
    stderr: expect.stringContaining("does not offer bookmarks"),
  });
  server.fail(/./, answer, { times: Infinity });
  const { code, stderr } = await user.run("sync --only bookmarks");
  expect([code === 0, stderr.includes("does not offer")]).toEqual([false, false]);
});

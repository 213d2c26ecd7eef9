import { describe, expect, test } from "vitest";
import { FLAVOURS, makePoll, PNG, POST, setUpSynced, syncUntil } from "../support/index.ts";

describe.each(Object.keys(FLAVOURS))("on %s", (flavour) => {
  test("favs, boosts and bookmarks, repeated and undone, also through a boost's id", async () => {
    const { user, world, first } = await setUpSynced({ flavour });
    const me = world.user("me");
    const wrapper = world.boost("zoe", first);
    const state = () => [
      [...me.favs.keys()],
      [...me.bookmarks.keys()],
      first.boosts.filter(({ author, deleted }) => author === me && !deleted).length,
    ];
    const send = async (prefix, id) => {
      user.save(
        user.path("sync.queue"),
        ["FAV", "BOOST", "BOOKMARK"].map((verb) => `${prefix}${verb} ${id}\n`).join(""),
      );
      await user.ok("sync");
      expect(user.queue).toEqual([]);
    };
    for (const id of [wrapper.id, first.id, wrapper.id]) {
      await send("", id);
      expect(state()).toEqual([[first], [first], 1]);
    }
    expect(user.bodies("bookmarks.list")).toEqual(["first 1"]);
    for (const id of [wrapper.id, first.id]) {
      await send("UN", id);
      expect(state()).toEqual([[], [], 0]);
    }
  });
});

test("boosts and bookmarks keep their order", async () => {
  const { user, world } = await setUpSynced();
  const ids = world
    .backlog("post", 8)
    .map(({ id }) => id)
    .reverse();
  for (const kind of ["boost", "bookmark", "fav"]) await user.ok(["queue", kind, ...ids]);
  expect(await user.ok("sync")).toMatch(/^me@example.test: sent 24, received 24 \(bookmarks 8, home 16\)\n$/);
  for (const kind of ["boost", "bookmark"]) {
    expect(world.actions.filter((action) => action.startsWith(kind))).toEqual(
      ids.map((id) => `${kind} ${id}`),
    );
  }
});

test.each(["cut", 502])("a boost whose answer is lost (%s) is checked before it is repeated", async (how) => {
  const { user, server, world, first } = await setUpSynced({ flavour: "gotosocial" });
  await user.ok(["queue", "boost", first.id]);
  server.fail(/reblog/, how, { after: true });
  await user.ok("sync");
  expect([world.actions, user.queue]).toEqual([[`boost ${first.id}`], []]);
});

test("a fav of a deleted post is reported once and dropped; a forbidden boost is held", async () => {
  const { user, world, first } = await setUpSynced();
  first.deleted = true;
  await user.ok(["queue", "fav", first.id]);
  expect(await user.run("sync")).toMatchObject({
    code: 0,
    stderr: expect.stringContaining(`FAV ${first.id} is dropped`),
  });
  expect([(await user.run("sync")).stderr, user.queue]).toEqual(["", []]);
  const secret = world.post("wren", "hush", { visibility: "private" });
  await user.ok(["queue", "boost", secret.id]);
  expect(await user.run("sync")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("This action is not allowed"),
  });
});

test.each([0, 1, 2].flatMap((skip) => [true, false].map((after) => [skip, after])))(
  "fav, unfav, fav ends faved when request %i fails (after acting: %s)",
  async (skip, after) => {
    const { user, server, world, first } = await setUpSynced();
    user.save(user.path("sync.queue"), `FAV ${first.id}\nUNFAV ${first.id}\nFAV ${first.id}\n`);
    server.fail(/favourite|statuses\/\d+$/, 503, { skip, after });
    server.fail(/favourite/, "cut", { times: skip });
    await user.run("sync -r 1");
    await user.ok("sync");
    expect([world.user("me").favs.has(first), user.queue]).toEqual([true, []]);
  },
);

test("a fav does not overtake a failed unfav of the same post under a boost's id", async () => {
  const { user, server, world, first } = await setUpSynced();
  const [boost, other] = [world.boost("zoe", first), world.post("zoe", "other")];
  world.collect(world.user("me"), "favs", first);
  user.save(user.path("sync.queue"), `UNFAV ${boost.id}\nFAV ${first.id}\nFAV ${other.id}\n`);
  server.fail(/unfavourite/, 503);
  await user.run("sync -r 1");
  expect(user.queue).toEqual([`UNFAV ${boost.id}`, `FAV ${first.id}`]);
  await user.ok("sync");
  expect([...world.user("me").favs.keys()]).toEqual([other, first]);
});

test("removing a fav that is on its way queues the undo, and queueing it anew wins", async () => {
  const context = await setUpSynced();
  const { user, world, first } = context;
  await user.ok(["queue", "fav", first.id]);
  const { sync, proceed } = await syncUntil(context, /favourite/, { after: true });
  await user.ok(["queue", "remove", "fav", first.id]);
  await user.ok(["queue", "fav", first.id]);
  proceed();
  await sync;
  expect(user.queue).toEqual([`UNFAV ${first.id}`, `FAV ${first.id}`]);
  await user.ok("sync");
  expect(world.user("me").favs.has(first)).toBe(true);
});

test.each([200, 404, 403])("a proxy's page with status %i dequeues nothing", async (status) => {
  const { user, server, world, first } = await setUpSynced();
  const own = world.post("me", "old");
  user.save(
    user.path("sync.queue"),
    `FAV ${first.id}\nUNBOOST ${first.id}\nUNPOST ${own.id}\nCONTEXT ${first.id}\nFOLLOW wren\n`,
  );
  await user.post("note", "Hello");
  const before = user.queue;
  server.fail(/./, { status, body: "<html>Back soon</html>" }, { times: Infinity });
  expect([(await user.run("sync -r 1")).code, user.queue]).toEqual([75, before]);
  server.faults = [];
  server.fail(POST, { status, body: "<html>Back soon</html>" });
  await user.run("sync -r 1");
  expect(user.queue).toEqual(["POST note"]);
  await user.ok("sync");
  expect(world.textsBy("me")).toEqual(["Hello"]);
});

test("a post's URL works as an id, and one that cannot be found is tried in three syncs", async () => {
  const { user, world } = await setUpSynced();
  const far = world.post("zoe@far.test", "Far away", {
    url: "https://far.test/@zoe/999",
    visibility: "private",
  });
  await user.ok(["queue", "fav", far.url, "https://down.test/@x/1"]);
  await user.post("answer", "Near", `reply_to=${far.url}`);
  const codes = [];
  for (let round = 0; round < 3; round++) codes.push((await user.run("sync")).code);
  expect([codes, world.actions, user.queue]).toEqual([
    [75, 75, 1],
    [`fav ${far.id}`],
    ["FAV https://down.test/@x/1"],
  ]);
  expect(world.postsBy("me")).toMatchObject([{ parent: far, visibility: "private" }]);
});

test("votes by text or position, by the post's or the poll's id, arrive once", async () => {
  const { user, server, world } = await setUpSynced();
  const ask = (options, settings) =>
    world.post("wren", "Which?", { poll: makePoll(world, options, settings) });
  const [listed, ended] = [ask(["tea", "Café"]), ask(["a", "b"], { seconds: -1 })];
  await user.ok("sync");
  const unlisted = ask(["x", "y", "z"], { multiple: true });
  expect((await user.run(["queue", "vote", listed.id, "cocoa"])).stderr).toContain(
    'it has 1 "tea", 2 "Café"',
  );
  for (const words of [
    [listed.id, "tea"],
    [listed.poll.id, "cafe"],
    [unlisted.poll.id, "3", "x"],
    [ended.id, "1"],
  ]) {
    await user.ok(["queue", "vote", ...words]);
  }
  server.fail(/votes/, "cut", { after: true, times: 2 });
  expect((await user.run("sync")).stderr).toContain("is dropped: the poll has ended");
  expect([world.actions.toSorted(), user.queue]).toEqual([["vote 0,2", "vote 1"], []]);
});

test("an edit keeps what its file does not mention, and is made once", async () => {
  const { user, server, world } = await setUpSynced();
  user.save("a.png", PNG);
  await user.post("post", "Teh pier", "cw=views\nattach=a.png\npoll=yes\npoll=no");
  await user.ok("sync");
  const [post] = world.postsBy("me");
  const { media, poll } = post;
  await user.ok(["queue", "edit", post.id, user.save("fix", "The pier")]);
  server.fail(/^PUT/, 504, { after: true });
  await user.ok("sync");
  expect(post).toMatchObject({ text: "The pier", warning: "views", media, poll: { id: poll.id } });
  expect(Math.abs(post.poll.expiresAt - poll.expiresAt)).toBeLessThan(60_000);
  expect(world.actions).toEqual([`edit ${post.id}`]);
  await user.ok(["queue", "edit", post.id, user.save("strip", "cw=\nattach=\n---\n")]);
  await user.ok(["queue", "edit", post.id, user.save("hide", "visibility=direct\n---\nSecret")]);
  expect((await user.run("sync")).stderr).toContain("cannot make a public post direct");
  expect(post).toMatchObject({ text: "The pier", warning: "", media: [] });
  await user.ok(["queue", "remove", "edit", post.id]);
  expect(user.queue).toEqual([]);
});

test("follow, mute and block, their undos, and no action on a mere namesake", async () => {
  const { user, world } = await setUpSynced();
  world.user("zoe@far.test", { isUnknown: true });
  world.user("spam@far.test.evil");
  for (const words of ["follow @zoe@far.test #tides", "mute wren@example.test", "block wren spam@far.test"]) {
    await user.ok(`queue ${words}`);
  }
  expect((await user.run("sync")).code).toBe(75);
  expect([...world.user("me").relations].sort()).toEqual([
    "block wren",
    "follow #tides",
    "follow zoe@far.test",
    "mute wren",
  ]);
  for (const words of [
    "clear block",
    "remove follow zoe@far.test #tides",
    "remove mute wren",
    "remove block wren",
  ]) {
    await user.ok(`queue ${words}`);
  }
  await user.ok("sync");
  expect([...world.user("me").relations]).toEqual([]);
});

test("deleting someone else's post is held, and deleting a deleted one is success", async () => {
  const { user, world, first } = await setUpSynced();
  const own = world.post("me", "regret");
  await user.ok(["queue", "remove", "post", own.id, "404", first.id]);
  expect((await user.run("sync")).stderr).toContain("@wren's, not yours");
  expect([own.deleted, user.queue]).toEqual([true, [`UNPOST ${first.id}`]]);
});

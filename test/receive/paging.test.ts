import { describe, expect, test } from "vitest";
import { FLAVOURS, HOME, idsOf, MINUTE, setUp, setUpSynced } from "../support/index.ts";

const numbers = (count) => Array.from({ length: count }, (_, index) => String(index + 1));

describe.each(Object.keys(FLAVOURS))("on %s", (flavour) => {
  test.each(["oldest", "newest"])(
    "%s first: all three lists to the real end, through failed pages",
    async (order) => {
      const settings = Object.fromEntries(
        ["home", "notifications", "bookmarks"].map((name) => [`pull_${name}`, `${order}_first`]),
      );
      const { user, server, world, first } = await setUpSynced({ flavour, settings });
      const expected = { home: [first], bookmarks: [], notified: 0 };
      for (const count of [1, 23, 5, 0, 17]) {
        const posts = world.backlog("post", count);
        // Bookmarked against the order of their ids.
        for (const post of posts.toReversed()) world.bookmark(post);
        for (const post of posts) world.notify("favourite", "zoe", post);
        expected.home.push(...posts);
        expected.bookmarks.push(...posts.toReversed());
        expected.notified += count;
        if (count === 17) {
          for (const match of [HOME, /notifications/, /bookmarks/]) server.fail(match, 500, { skip: 2 });
          expect((await user.run("sync -p 5 -r 1")).code).toBe(75);
        }
        await user.ok("sync -p 5");
      }
      expect(user.ids()).toEqual(idsOf(expected.home));
      expect(user.ids("bookmarks.list")).toEqual(idsOf(expected.bookmarks));
      expect(user.field("notification id", "notifications.list")).toEqual(numbers(expected.notified));
      expect(user.read("home.list") + user.read("notifications.list")).not.toContain("gap:");
    },
  );

  test("a late post within the overlap is written, and nothing twice", async () => {
    const { user, world, first } = await setUpSynced({ flavour });
    const early = Array.from({ length: 7 }, () => world.post("wren", "recent"));
    await user.ok("sync -p 3");
    const late = world.post("zoe", "late", { at: world.now() - 5 * MINUTE });
    for (let round = 0; round < 2; round++) await user.ok("sync -p 3");
    expect(user.ids()).toEqual(idsOf([first, ...early, late]));
  });

  test("a cursor that the server no longer knows", async () => {
    const { user, world, first } = await setUpSynced({ flavour });
    const old = world.backlog("old", 4);
    for (const post of old) world.bookmark(post);
    await user.ok("sync");
    world.statuses.pop().deleted = true;
    world.sorted = undefined;
    const fresh = world.backlog("new", 3);
    for (const post of fresh) world.bookmark(post);
    await user.ok("sync");
    expect([user.ids(), user.ids("bookmarks.list")]).toEqual([
      idsOf([first, ...old, ...fresh]),
      idsOf([...old, ...fresh]),
    ]);
    expect(user.field("gap")).toEqual([]);
  });
});

test("the first run takes the five newest pages, or as many as -m says", async () => {
  for (const [words, count] of [
    ["sync -p 4", 20],
    ["sync -p 4 -m 2", 8],
  ]) {
    const { user, world } = await setUp();
    const posts = world.backlog("post", 30);
    await user.ok(words);
    expect(user.ids()).toEqual(idsOf(posts.slice(-count)));
  }
});

test.each(["oldest", "newest"])(
  "%s first: short and empty pages are not the end, and no gap",
  async (order) => {
    const { user, world, first } = await setUpSynced({ settings: { pull_home: `${order}_first` } });
    const posts = world.backlog("post", 40);
    for (const index of [1, 2, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 30, 38]) posts[index].deleted = true;
    await user.ok("sync -p 5");
    expect([user.ids(), user.field("gap")]).toEqual([
      idsOf([first, ...posts.filter(({ deleted }) => !deleted)]),
      [],
    ]);
  },
);

test("min_id that behaves like since_id, on a server that claims to be Mastodon", async () => {
  for (const words of ["sync -p 5", "sync -p 5 -m 2"]) {
    const { user, world, first } = await setUpSynced({ quirks: { minIdSkips: ["home"] } });
    const posts = world.backlog("post", 22);
    for (let round = 0; round < 3; round++) await user.ok(words);
    expect(user.ids()).toEqual(idsOf([first, ...posts]));
  }
});

test("a server that answers nothing for an unknown cursor is found out", async () => {
  const { user, world, first } = await setUpSynced({ quirks: { needsKnownCursor: true } });
  const [gone, kept] = world.backlog("old", 2);
  await user.ok("sync");
  world.statuses.splice(1, 1);
  const fresh = world.backlog("new", 3);
  await user.ok("sync");
  expect(user.ids()).toEqual(idsOf([first, gone, kept, ...fresh]));
});

test("a 206 that passes is waited for, so the list stays in order", async () => {
  const { user, server, world, first } = await setUpSynced();
  const posts = world.backlog("post", 6);
  server.fail(HOME, (_, real) => ({ status: 206, json: real.json.slice(0, 2) }), { after: true });
  await user.ok("sync");
  expect(user.ids()).toEqual(idsOf([first, ...posts]));
});

test.each([
  ["mastodon", "oldest", 30],
  ["mastodon", "newest", 30],
  ["mastodon", "oldest", 3],
  ["snac", "oldest", 30],
])(
  "%s, %s first: a feed of %i that no longer reaches the cursor gives a gap",
  async (flavour, order, homeCap) => {
    const { user, world, first } = await setUpSynced({
      flavour,
      quirks: { homeCap },
      settings: { pull_home: `${order}_first` },
    });
    const posts = world.backlog("post", 50);
    expect((await user.run("sync -p 8")).stderr).toContain("home has a gap");
    await user.ok("sync");
    expect(user.ids()).toEqual(idsOf([first, ...posts.slice(-homeCap)]));
    expect(
      user
        .read("home.list")
        .split("--------------\n")
        .flatMap((text, index) => (text.startsWith("gap: ") ? index : [])),
    ).toEqual([1]);
  },
);

test.each(["mastodon", "snac"])(
  "on %s, -m leaves a gap newest first, and oldest first goes on next time",
  async (flavour) => {
    const newest = await setUpSynced({ flavour, settings: { pull_home: "newest_first" } });
    const skipped = newest.world.backlog("post", 30);
    expect((await newest.user.run("sync -p 5 -m 2")).stderr).toContain("home has a gap: --max-requests");
    expect([newest.user.ids().slice(-10), newest.user.field("gap").length]).toEqual([
      idsOf(skipped.slice(-10)),
      1,
    ]);

    const { user, world, first } = await setUpSynced({ flavour });
    const posts = world.backlog("post", 30);
    await user.ok("sync -p 5 -m 2");
    expect(user.ids()).toHaveLength(flavour === "mastodon" ? 11 : 1);
    for (let round = 0; round < 3; round++) await user.ok("sync -p 5 -m 2");
    expect([user.ids(), user.field("gap")]).toEqual([idsOf([first, ...posts]), []]);
  },
);

test("a long walk that is cut off goes on where it stopped, and then looks at the top again", async () => {
  const { user, server, world, first } = await setUpSynced({
    quirks: { homeCap: Infinity },
    settings: { pull_home: "newest_first" },
  });
  const posts = world.backlog("pöst", 1000);
  server.fail(HOME, 500, { skip: 15, times: Infinity });
  // Only with a limit is the walk made from the newest end.
  await user.run("sync -r 1 -m 99");
  [server.faults, server.requests] = [[], []];
  posts.push(...world.backlog("more", 2));
  await user.ok("sync -m 99");
  expect([user.ids(), user.bodies()[1]]).toEqual([idsOf([first, ...posts]), "pöst 1"]);
  // Eleven pages are left of 26.
  expect(server.seen(HOME).length).toBeLessThanOrEqual(11 + 3);
});

test("a gap is named even if all that follows it is hidden", async () => {
  const { user, world } = await setUpSynced({ quirks: { homeCap: 3 }, settings: { mute_words: "noise" } });
  world.backlog("noise", 6);
  await user.ok("sync");
  expect([user.bodies(), user.field("gap").length]).toEqual([["first 1"], 1]);
});

test("a bookmark made anew does not hide those below it", async () => {
  const { user, world } = await setUpSynced();
  const [a, b, c, d] = world.backlog("post", 4);
  for (const post of [a, b, c]) world.bookmark(post);
  await user.ok("sync");
  world.bookmark(d);
  world.user("me").bookmarks.delete(c);
  world.bookmark(c);
  for (let round = 0; round < 2; round++) await user.ok("sync");
  expect(user.ids("bookmarks.list")).toEqual(idsOf([a, b, c, d]));
});

test("the cursors in user.config are kept current, and one that the original has moved wins", async () => {
  const { user, world, first } = await setUpSynced();
  const [, read, unread] = world.backlog("post", 3);
  user.save(
    user.path("user.config"),
    user.read("user.config").replace(`last_home_id=${first.id}`, `last_home_id=${read.id}`),
  );
  await user.ok("sync");
  expect(user.ids()).toEqual([first.id, unread.id]);
  expect(user.read("user.config")).toContain(`last_home_id=${unread.id}\n`);
});

test("a server that ignores the cursor does not make a loop", async () => {
  const { user, server, world } = await setUp({ flavour: "other" });
  const posts = world.backlog("post", 5);
  server.fail(HOME, (request) => void request.query.delete("before"), { times: Infinity });
  for (let round = 0; round < 2; round++) await user.ok("sync -p 5");
  expect([user.ids(), server.seen(HOME).length]).toEqual([idsOf(posts), 3]);
});

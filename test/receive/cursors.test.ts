import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { HOME, idsOf, interfering, setUp, setUpSynced } from "../support/index.ts";

const withoutCursors = (user) =>
  user.save(user.path("user.config"), user.read("user.config").replace(/^last_.*\n/gm, ""));
const setCursor = (user, key, id) =>
  user.save(
    user.path("user.config"),
    `${user.read("user.config").replace(new RegExp(`^${key}=.*\n`, "m"), "")}${key}=${id}\n`,
  );
const plannedAfter = async (user, name = "home") =>
  (await user.json("sync --dry-run --json")).accounts[0].receive.find(({ timeline }) => timeline === name)
    .after;

/** Gives a function that puts the files back as they are now. */
function backUp(user, ...files) {
  const texts = files.map((file) => user.read(file));
  return () => files.map((file, index) => user.save(user.path(file), texts[index]));
}

test("user.config without its cursors changes nothing, and gets them back", async () => {
  const { user, world, first } = await setUpSynced();
  withoutCursors(user);
  expect(await plannedAfter(user)).toBe(first.id);
  await user.ok("sync");
  expect(user.read("user.config")).toContain(`last_home_id=${first.id}\n`);

  withoutCursors(user);
  fs.rmSync(user.path("home.list"));
  const posts = world.backlog("post", 500);
  await user.ok("sync");
  expect([user.ids(), user.field("gap")]).toEqual([idsOf(posts), []]);
});

test.each(["mastodon", "snac"])("on %s, user.config saved from a buffer 1,000 posts old", async (flavour) => {
  const { user, world, first } = await setUpSynced({ flavour });
  const saveBuffer = backUp(user, "user.config");
  const posts = [first];
  for (let round = 0; round < 2; round++) {
    posts.push(...world.backlog("post", 500));
    await user.ok("sync");
  }
  saveBuffer();
  expect(await plannedAfter(user)).toBe(first.id);
  posts.push(...world.backlog("new", 3));
  await user.ok("sync");
  expect([user.ids(), user.field("gap")]).toEqual([idsOf(posts), []]);
  expect(await plannedAfter(user)).toBe(posts.at(-1).id);
});

const MISHAPS = {
  "an older state and user.config are restored": (user) => backUp(user, "state.json", "user.config"),
  "an older state is restored": (user) => backUp(user, "state.json"),
  "an older user.config is restored": (user) => backUp(user, "user.config"),
  "the state and the cursors are lost": (user) => () => {
    fs.rmSync(user.path("state.json"));
    withoutCursors(user);
  },
};

describe.each([
  ["mastodon", "oldest_first"],
  ["gotosocial", "newest_first"],
  ["snac", "oldest_first"],
])("on %s, %s", (flavour, order) => {
  test.each(Object.keys(MISHAPS))("%s, and every list has each entry once", async (mishap) => {
    const names = ["home", "notifications", "bookmarks", "favourites", "tag:tea"];
    const settings = Object.fromEntries(names.map((name) => [`pull_${name}`, order]));
    const { user, world } = await setUp({ flavour, settings });
    fs.symlinkSync(user.save("elsewhere/home.list", ""), user.path("home.list"));
    const posts = [];
    const arrive = async (count) => {
      for (const post of world.backlog("#tea", count)) {
        posts.push(post);
        world.bookmark(post);
        world.collect(world.user("me"), "favs", post);
        world.notify("favourite", "zoe", post);
      }
      await user.ok("sync -p 5");
    };
    await arrive(3);
    const strike = MISHAPS[mishap](user);
    await arrive(12);
    strike();
    // More than the five pages of a first sync.
    await arrive(30);
    await arrive(1);
    for (const file of ["home", "notifications", "bookmarks", "favourites", "tags/tea"]) {
      expect([user.ids(`${file}.list`), user.field("gap", `${file}.list`)], file).toEqual([idsOf(posts), []]);
    }
  });
});

test.each(["mastodon", "snac"])("on %s a cursor moved back fetches what the list lacks", async (flavour) => {
  const { user, world, first } = await setUpSynced({ flavour });
  const posts = world.backlog("post", 12);
  await user.ok("sync");
  const entries = user.read("home.list").split(/(?<=^-{14}\n)/m);
  // As an editor on Windows saves it.
  user.save(user.path("home.list"), `\ufeff${entries.toSpliced(2, 3).join("").replaceAll("\n", "\r\n")}`);
  setCursor(user, "last_home_id", first.id);
  // The first of these leaves the list ending in an entry that the state knows.
  for (let round = 0; round < 4; round++) await user.ok("sync -p 4 -m 1");
  // The byte order mark hides the first id from grep.
  expect(user.ids()).toEqual(idsOf([posts[0], ...posts.slice(4), ...posts.slice(1, 4)]));
});

test("on snac a moved cursor is found below many late posts with lower ids", async () => {
  const { user, world, first } = await setUpSynced({ flavour: "snac" });
  const posts = world.backlog("post", 3);
  await user.ok("sync");
  setCursor(user, "last_home_id", posts[1].id);
  const late = world.backlog("late", 100, { at: first.time - 60_000 });
  await user.ok("sync");
  expect(user.ids()).toEqual(idsOf([first, ...posts, ...late]));
});

test("a bookmark cursor moved forward skips what lies below it", async () => {
  const { user, world } = await setUpSynced();
  const posts = world.backlog("post", 7);
  for (const post of posts.slice(0, 3)) world.bookmark(post);
  await user.ok("sync");
  for (const post of posts.slice(3, 6)) world.bookmark(post);
  setCursor(user, "last_bookmark_id", posts[4].id);
  await user.ok("sync");
  world.bookmark(posts[6]);
  await user.ok("sync");
  expect(user.ids("bookmarks.list")).toEqual(idsOf(posts.toSpliced(3, 2)));
});

test("the list is searched as far back as the cursor, however far that is", async () => {
  const { user, world, first } = await setUpSynced();
  const posts = world.backlog("post", 3);
  await user.ok("sync");
  const filler = Array.from({ length: 120_000 }, (_, index) => `status id: ${index}\n--------------\n`);
  fs.appendFileSync(user.path("home.list"), filler.join(""));
  setCursor(user, "last_home_id", first.id);
  const [fresh] = world.backlog("new", 1);
  await user.ok("sync");
  expect(user.ids().toSpliced(4, filler.length)).toEqual(idsOf([first, ...posts, fresh]));
});

test("a backup taken during an append does not cut off what the list has gained since", async () => {
  const { user, world } = await setUpSynced();
  world.backlog("post", 3);
  await user.run("sync", { env: interfering({ killAt: "before home.list" }) });
  const restore = backUp(user, "state.json", "user.config");
  await user.ok("sync");
  world.backlog("long ".repeat(4000), 60);
  await user.ok("sync");
  fs.appendFileSync(user.path("home.list"), "my note\n");
  const before = user.read("home.list");
  restore();
  await user.ok("sync");
  expect(user.read("home.list") === before).toBe(true);
});

test("a list from another server does not become a cursor that nothing can pass", async () => {
  const { user, server, world } = await setUp();
  const foreign = "01ARZ3NDEKTSV4RRFFQ69G5FAV";
  user.save(user.path("home.list"), `status id: ${foreign}\n--------------\n`);
  const posts = world.backlog("post", 3);
  await user.ok("sync");
  expect(user.ids()).toEqual([foreign, ...idsOf(posts)]);
  server.requests.length = 0;
  await user.ok("sync");
  expect(server.seen(HOME)).toHaveLength(1);
});

test("a dry run shows the state's cursor when user.config lags behind it", async () => {
  const { user, world } = await setUpSynced();
  const [post] = world.backlog("post", 1);
  await user.run("sync", { env: interfering({ killAt: "\\.written$" }) });
  expect(user.read("user.config")).not.toContain(post.id);
  expect(await plannedAfter(user)).toBe(post.id);
});

import fs from "node:fs";
import { expect, test } from "vitest";
import { DAY, idsOf, interfering, PNG, setUp } from "../support/index.ts";

const OWN = /accounts\/\d+\/statuses/;

function recordsOf(user, folder = "posts") {
  const files = fs
    .readdirSync(user.path("archive", folder), { recursive: true })
    .filter((name) => /\d.*\.json$/.test(name));
  return files.sort().map((name) => JSON.parse(user.read(`archive/${folder}/${name}`)));
}

test("the whole history is filled in across interrupted syncs, with its JSON and media", async () => {
  const { user, server, world } = await setUp();
  world.media.set("p", { id: "p", bytes: PNG });
  const posts = Array.from({ length: 60 }, (_, index) =>
    world.post("me", `old ${index}`, {
      at: world.now() - (900 - index * 10) * DAY,
      media: index ? [] : [world.media.get("p")],
      json: { custom: index },
    }),
  );
  await user.ok("config archive posts on");
  server.fail(OWN, "cut", { skip: 8, times: Infinity });
  expect((await user.run("sync -p 5 -r 1")).code).toBe(75);
  expect(recordsOf(user)).toHaveLength(40);
  server.faults = [];
  server.requests.length = 0;
  expect(await user.ok("sync -p 5")).toContain("archived 20");
  expect(server.seen(OWN).length).toBeLessThanOrEqual(8);
  expect(
    recordsOf(user).map(({ format_version, status }) => [format_version, status.id, status.custom]),
  ).toEqual(posts.map(({ id }, index) => [1, id, index]));
  expect(fs.readdirSync(user.path("archive/media"))).toHaveLength(1);
  expect(user.ids("posts.list")).toEqual(idsOf(posts.slice(-25)));
});

test("once a day the last 14 days are rechecked for edits, deletions and replies; --refresh does all", async () => {
  const { user, server, world } = await setUp({
    settings: { pull_posts: "oldest_first", archive_posts: "true" },
  });
  const [old, oldGone, edited, gone, discussed] = [30, 29, 5, 4, 3].map((days) =>
    world.post("me", "before", { at: world.now() - days * DAY }),
  );
  await user.ok("sync");
  old.text = edited.text = "after";
  oldGone.deleted = gone.deleted = true;
  world.post("zoe", "Nice", { parent: discussed });
  const summary = () =>
    recordsOf(user).map(({ status, deleted_at, replies }) =>
      deleted_at ? "deleted" : replies ? "discussed" : status.content.slice(3, -4),
    );
  server.requests.length = 0;
  await user.ok("sync");
  expect([summary(), server.seen(OWN).length]).toEqual([Array(5).fill("before"), 1]);
  await user.ok("sync -p 2", { env: interfering({ clockOffset: DAY }) });
  expect(summary().slice(1)).toEqual(["before", "after", "deleted", "discussed"]);
  await user.ok("sync --refresh");
  expect(summary()).toEqual(["after", "deleted", "after", "deleted", "discussed"]);
});

test("a recheck keeps to its request budget, and the next sync goes on with it", async () => {
  const { user, server, world } = await setUp({
    settings: { pull_posts: "oldest_first", archive_posts: "true" },
  });
  for (let index = 0; index < 70; index++) {
    world.post("zoe", "Nice", { parent: world.post("me", "post", { at: world.now() - DAY + index }) });
  }
  const discussed = () => recordsOf(user).filter(({ replies }) => replies).length;
  await user.ok("sync");
  expect(server.seen(/context/).length).toBeLessThanOrEqual(40);
  expect(discussed()).toBeLessThan(70);
  await user.ok("sync");
  expect([discussed(), server.seen(/context/).length]).toEqual([70, 70]);
});

test("a dead media link in the archive is tried once, and again only on --refresh", async () => {
  const { user, server, world } = await setUp({
    settings: { pull_posts: "oldest_first", archive_posts: "true" },
  });
  world.post("me", "Look", { media: [{ id: "gone" }] });
  for (const words of ["sync", "sync", "sync --refresh"]) await user.ok(words);
  expect(server.seen(/files/)).toHaveLength(2);
});

test("bookmarks, a tag and an account can be archived and exported", async () => {
  const { user, world } = await setUp();
  const posts = world.backlog("#tea", 14);
  for (const post of posts) world.bookmark(post);
  for (const name of ["bookmarks", "tag:tea", "user:wren"]) await user.ok(["config", "archive", name, "on"]);
  await user.ok("sync -p 2");
  for (const [index, name] of ["bookmarks", "tag:tea", "user:wren"].entries()) {
    expect(await user.ok(["export", `out${index}`, "--from", name, "--porcelain"])).toBe("14\n");
  }
  expect((await user.run("export out")).stderr).toContain("msync config archive posts on");
  expect((await user.run("config archive home on")).code).toBe(2);
});

test("search --archive finds posts and replies that no list holds, and none twice", async () => {
  const { user, world } = await setUp({ settings: { archive_posts: "true", pull_posts: "oldest_first" } });
  const old = world.post("me", "The old lighthouse", { at: world.now() - 400 * DAY });
  const fresh = world.post("me", "The new Lighthouse");
  const reply = world.post("zoe@far.test", "What a lighthouse", { parent: fresh });
  await user.ok("sync --only posts");
  user.save(user.path("posts.list"), user.read("posts.list").replace(/^.*?-{14}\n/s, ""));
  const found = async (flags) =>
    (await user.ok(`search lighthouse --json ${flags}`)).trim().split("\n").map(JSON.parse);
  expect(idsOf(await found(""))).toEqual([fresh.id]);
  expect(await found("--archive")).toMatchObject([
    { id: fresh.id, file: "posts.list" },
    { id: old.id, file: expect.stringMatching(/^archive\/posts\//) },
    { id: reply.id },
  ]);
  expect(idsOf(await found("--archive --until 30d"))).toEqual([old.id]);
  expect(idsOf(await found("--archive --from zoe --in posts"))).toEqual([reply.id]);
  expect((await user.run("search lighthouse --archive --in home")).code).toBe(1);
});

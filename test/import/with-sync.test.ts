import { once } from "node:events";
import fs from "node:fs";
import { expect, test } from "vitest";
import { DAY, idsOf, newServer, newUser, PNG, setUp } from "../support/index.ts";
import {
  actorJson,
  asFolder,
  create,
  filesOf,
  mediaOf,
  picture,
  recordsOf,
  tailOf,
  treeOf,
} from "./support.ts";

const OWN = /accounts\/\d+\/statuses/;
const ARCHIVING = { settings: { pull_posts: "oldest_first", archive_posts: "true" } };
const OLD = "https://old.example/users/me";

/** The archive that the server would have given when it had these posts. */
function archiveOf(user, posts) {
  const items = posts.map(({ id, time, media, parent }) =>
    create(id, "imported", {
      published: new Date(time).toISOString().replace(/\.\d+/, ""),
      inReplyTo: parent && `https://example.test/users/me/statuses/${parent.id}`,
      attachment: media.map((upload) => picture(tailOf(`${upload.id}.png`))),
    }),
  );
  return asFolder(user, filesOf(items, { [tailOf("p.png")]: PNG }));
}

const history = (world, count) =>
  Array.from({ length: count }, (_, index) =>
    world.post("me", "synced", { at: world.now() - (900 - index) * DAY }),
  );

test("sync fills the stretch since the archive was made, and does not page through the rest", async () => {
  const { user, server, world } = await setUp(ARCHIVING);
  const posts = history(world, 200);
  await user.ok(["import", archiveOf(user, posts.slice(0, 100))]);
  // One page each time, so that the stretch is also taken up again.
  for (let round = 0; round < 3; round++) await user.ok("sync -m 1");
  expect(idsOf(recordsOf(user))).toEqual(idsOf(posts));
  expect(recordsOf(user).filter(({ imported }) => imported)).toHaveLength(80);
  server.requests.length = 0;
  await user.ok("sync");
  expect(server.seen(OWN)).toHaveLength(1);
});

test("an import into a deleted archive does not leave a hole", async () => {
  const { user, world } = await setUp(ARCHIVING);
  const posts = history(world, 60);
  await user.ok("sync");
  fs.rmSync(user.path("archive"), { recursive: true });
  await user.ok(["import", archiveOf(user, posts.slice(0, 5))]);
  await user.ok("sync");
  expect(idsOf(recordsOf(user))).toEqual(idsOf(posts));
});

test("sync replaces the poorer copy and keeps its media; only a post that is gone is marked deleted", async () => {
  const { user, server, world } = await setUp(ARCHIVING);
  const upload = (id, url) => world.media.set(id, { id, bytes: PNG, url }).get(id);
  const media = [upload("p", `${server.origin}/storage/${tailOf("p.png")}`), upload("lost")];
  const posts = [media, [], []].map((media, index) =>
    world.post("me", "synced", { at: world.now() - (5 - index) * DAY, media }),
  );
  const file = archiveOf(user, posts);
  expect(await user.ok(["import", file])).toContain("1 attachment copied, 1 missing");
  posts[1].deleted = true;
  await user.ok("sync");
  expect(
    recordsOf(user).map(({ status, imported, deleted_at }) => [status.content, imported, !!deleted_at]),
  ).toEqual([
    ["<p>synced</p>", undefined, false],
    ["<p>imported</p>", true, true],
    ["<p>synced</p>", undefined, false],
  ]);
  expect([server.seen(/p\.png/).length, server.seen(/lost\.png/).length, mediaOf(user).length]).toEqual([
    0, 1, 2,
  ]);
  const before = treeOf(user.path("archive"));
  expect(await user.ok(["import", file])).toContain(
    "0 posts imported, 3 already there; 0 attachments copied.",
  );
  expect(treeOf(user.path("archive"))).toEqual(before);
  await user.ok("export out --media out/media");
  expect(fs.readdirSync(`${user.home}/out/media`)).toHaveLength(2);
});

test("a thread that begins in the import and goes on in a sync is exported as one", async () => {
  const { user, world } = await setUp(ARCHIVING);
  const top = world.post("me", "top", { at: world.now() - 99 * DAY });
  world.post("me", "more", { parent: top });
  await user.ok("sync");
  fs.rmSync(user.path("archive/posts", new Date(top.time).toISOString().slice(0, 7)), { recursive: true });
  await user.ok(["import", archiveOf(user, [top])]);
  expect(await user.ok("export out --threaded")).toMatch(/^1 post /);
});

test("--as makes a folder that is exported and shown, but not synced, queued to or chosen", async () => {
  const { user } = await setUp();
  const file = asFolder(user, filesOf([create(1, "then", { by: OLD })], {}, actorJson(OLD)));
  await user.ok(["import", file, "--as", "me@dead.example"]);
  expect(await user.ok(["import", file, "-a", "me@dead"])).toContain("1 already there");
  await user.ok("queue fav 123 -a me");
  await user.ok("queue fav 124");
  expect(user.queue).toEqual(["FAV 123", "FAV 124"]);
  await user.ok("queue clear fav");
  for (const words of ["sync --json", "sync --dry-run --json"]) {
    expect((await user.json(words)).accounts.map(({ account }) => account)).toEqual([user.account]);
  }
  const follow = user.run("sync --follow --json", { executable: true });
  await Promise.race([once(follow.child.stdout, "data"), follow]);
  follow.child.kill("SIGTERM");
  expect(await follow).toMatchObject({ code: 0, stderr: expect.not.stringContaining("dead") });
  user.save("text", "Hello");
  for (const words of ["queue fav 1", "queue post text", "sync", "sync --follow"]) {
    expect(await user.run(`${words} -a me@dead`)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("only an archive"),
    });
  }
  expect(await user.ok("status")).toContain("me@dead.example\n  only an archive");
  expect(await user.ok("export out -a me@dead")).toMatch(/^1 post /);

  const other = asFolder(user, filesOf([create(1, "other")]), "other");
  expect((await user.run(["import", other, "--as", "me@dead.example"])).stderr).toContain(
    "not of me@dead.example",
  );
  for (const name of [user.account, "../up@x", "me"]) {
    expect((await user.run(["import", other, "--as", name])).code).toBe(2);
  }
});

test("without any account, --as is offered and is enough", async () => {
  const user = newUser();
  const file = asFolder(user, filesOf([create(1, "then")]));
  expect((await user.run(["import", file])).stderr).toContain("--as me@example.test");
  await user.ok(["import", file, "--as", "me@example.test"]);
  expect(await user.ok("export out")).toMatch(/^1 post /);
  for (const words of ["sync", "sync --keep-trying 1m"]) {
    expect(await user.run(words)).toMatchObject({
      code: 0,
      stderr: expect.stringContaining("nothing to sync"),
    });
  }
});

test("logging in makes an --as folder an ordinary account", async () => {
  const [server, user] = [await newServer(), newUser()];
  await user.ok(["import", asFolder(user, filesOf([create(1, "then")])), "--as", user.account]);
  await user.ok(`new -a ${user.account} --server ${server.origin} --token-store file --token-stdin`, {
    input: `${server.world.issueToken("me")}\n`,
  });
  expect((await user.json("sync --json")).accounts).toMatchObject([{ account: user.account }]);
});

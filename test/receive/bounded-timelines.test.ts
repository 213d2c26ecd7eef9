import fs from "node:fs";
import { expect, test } from "vitest";
import { idsOf, setUpSynced } from "../support/index.ts";

test.each([
  ["mastodon", "oldest"],
  ["mastodon", "newest"],
  ["snac", "oldest"],
])("on %s, federated %s takes the newest of a flood and names the gap", async (flavour, order) => {
  const { user, server, world } = await setUpSynced({ flavour });
  await user.ok(`config sync federated ${order}`);
  const sync = () => user.ok("sync --only federated");
  const old = world.backlog("old", 150);
  await sync();
  expect(user.ids("federated.list")).toEqual(idsOf(old.slice(-80)));

  const few = [world.post("zoe@far.test", "From afar")];
  await sync();
  expect([user.ids("federated.list").slice(80), user.field("gap", "federated.list")]).toEqual([
    idsOf(few),
    [],
  ]);

  const flood = Array.from({ length: 400 }, (_, index) => world.post("zoe@far.test", `flood ${index}`));
  server.requests.length = 0;
  await sync();
  const taken = user.ids("federated.list").slice(81);
  expect(taken).toEqual(idsOf(flood.slice(-taken.length)));
  expect([taken.length >= 80, taken.length <= 91, server.requests.length <= 5]).toEqual([true, true, true]);
  expect(user.field("gap", "federated.list")).toEqual([expect.stringContaining("the limit of 2 pages")]);

  server.requests.length = 0;
  await sync();
  expect([user.ids("federated.list").length, server.requests.length]).toEqual([81 + taken.length, 1]);
});

test("a federated timeline without other servers' posts says so", async () => {
  const timelinesAccess = { live_feeds: { local: "public", remote: "disabled" } };
  const { user } = await setUpSynced({ quirks: { timelinesAccess } });
  const { stderr } = await user.run("sync --only federated");
  expect(stderr).toContain("disabled its federated timeline for other servers' posts");
});

test("trending lists each post once however the ranks change, with one request, also after a lost state", async () => {
  const { user, server, world } = await setUpSynced();
  await user.ok("config sync trending newest");
  const posts = world.backlog("hot", 60);
  world.trending = posts.slice(10).toReversed();
  await user.ok("sync");
  expect(user.ids("trending.list")).toEqual(idsOf(posts.slice(40)));
  expect(server.seen().filter((line) => line.includes("trends"))).toHaveLength(1);

  world.trending = [posts[45], posts[3], posts[59], posts[1]];
  await user.ok("sync");
  const listed = idsOf([...posts.slice(40), posts[1], posts[3]]);
  expect(user.ids("trending.list")).toEqual(listed);
  fs.rmSync(user.path("state.json"));
  world.trending.push(posts[0]);
  await user.ok("sync");
  expect(user.ids("trending.list")).toEqual([...listed, posts[0].id]);
});

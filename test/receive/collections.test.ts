import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { idsOf, setUp } from "../support/index.ts";

/** A user who has `count` posts in the collection, and has synced them. */
async function collector(count, { name = "bookmarks", words = "sync", ...options }) {
  const context = await setUp({ ...options, settings: { [`pull_${name}`]: "oldest_first" } });
  const { user, server, world } = context;
  const field = name === "bookmarks" ? name : "favs";
  const drop = (posts) => posts.map((post) => world.user("me")[field].delete(post));
  const collect = (posts) => {
    drop(posts);
    for (const post of posts) world.collect(world.user("me"), field, post);
    return posts;
  };
  /** Resolves to the number of requests for the collection. */
  const sync = async (command = words) => {
    server.requests.length = 0;
    await user.ok(`${command} --only ${name}`);
    return server.seen(new RegExp(name)).length;
  };
  const add = (number) => collect(world.backlog("post", number));
  const old = add(count);
  await sync();
  return { ...context, old, add, collect, drop, sync, listed: () => user.ids(`${name}.list`) };
}

const SERVERS = {
  mastodon: { flavour: "mastodon" },
  "mastodon's favourites": { flavour: "mastodon", name: "favourites" },
  gotosocial: { flavour: "gotosocial" },
  snac: { flavour: "snac" },
  other: { flavour: "other" },
};

describe.each(Object.keys(SERVERS))("on %s", (server) => {
  test.each([
    ["both old ones", 2, (old) => old],
    ["the two newest", 60, (old) => old.slice(-2)],
    ["the 30 newest", 60, (old) => old.slice(-30)],
    ["the 55 oldest", 60, (old) => old.slice(0, 55)],
    ["all, backwards", 60, (old) => old.toReversed()],
  ])("three new ones are listed though %s were then made anew", async (_, count, choose) => {
    const { old, add, collect, sync, listed } = await collector(count, SERVERS[server]);
    const fresh = add(3);
    collect(choose(old));
    await sync();
    expect(await sync()).toBe(1);
    expect(listed()).toEqual(idsOf([...old, ...fresh]));
  });

  test("what the first sync left out stays out when the newest are removed or made anew", async () => {
    const { old, add, collect, drop, sync, listed } = await collector(40, {
      ...SERVERS[server],
      words: "sync -p 4",
    });
    drop(old.slice(-2));
    await sync();
    const fresh = add(3);
    collect([old[25], old[26]]);
    await sync();
    expect([await sync(), listed()]).toEqual([1, idsOf([...old.slice(-20), ...fresh])]);
  });
});

test("with Link ids, any number can be made anew in the same order, also over several short syncs", async () => {
  const { old, add, collect, sync, listed } = await collector(1, {});
  old.push(...add(600));
  await sync();
  const fresh = add(3);
  collect(old);
  for (let round = 0; round < 3; round++) await sync("sync -m 2");
  expect([await sync(), listed()]).toEqual([1, idsOf([...old, ...fresh])]);
});

test("with only a link to the next page, as on Hollo, the same holds", async () => {
  const { server, old, add, collect, sync, listed } = await collector(12, {
    flavour: "other",
    words: "sync -p 4",
  });
  const onlyNext = (_, real) => ({
    ...real,
    headers: real.headers.link ? { link: real.headers.link.split(", ")[0] } : {},
  });
  server.fail(/bookmarks/, onlyNext, { after: true, times: Infinity });
  await sync();
  const fresh = add(3);
  collect(old);
  await sync();
  expect([await sync(), listed()]).toEqual([1, idsOf([...old, ...fresh])]);
});

test.each(["mastodon", "snac"])(
  "on %s a state without marks, as earlier releases left it, serves",
  async (flavour) => {
    const { user, old, add, collect, sync, listed } = await collector(2, { flavour });
    const makeOld = () => {
      const state = JSON.parse(user.read("state.json"));
      delete state.timelines.bookmarks.collection;
      fs.writeFileSync(user.path("state.json"), JSON.stringify(state));
    };
    makeOld();
    expect(await sync()).toBe(1);
    makeOld();
    const fresh = add(3);
    collect(old);
    await sync();
    expect(listed()).toEqual(idsOf([...old, ...fresh]));
  },
);

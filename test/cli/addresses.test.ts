import { expect, test } from "vitest";
import { deliver, newCorrespondent, seal, setUpKeyed, signedLetter } from "../encryption/support.ts";
import { open } from "../library/support.ts";
import { assistantOf } from "../mcp/support.ts";
import { setUpSynced } from "../support/index.ts";

const FAR = { uri: "https://far.test/ap/users/7/statuses/99", url: "https://far.test/@troll/99" };

const ownPages = (origin, id) => [
  `https://example.test/@troll@far.test/${id}`,
  `HTTPS://Example.Test/deck/@troll@far.test/${id}/?x=1#y`,
  `${origin}/@troll%40far.test/${id}/favourites`,
  `${origin}/web/statuses/${id}`,
  `${origin}/@troll/${id}/embed`,
  `${origin}/notice/${id}`,
  `${origin}/@troll/statuses/${id}`,
  `https://example.test/users/troll/statuses/${id}`,
];

async function withTroll(details) {
  const context = await setUpSynced();
  const post = context.world.post("troll@far.test", "@me Boo", { json: FAR, ...details });
  await context.user.ok("sync");
  return { ...context, post, pages: ownPages(context.server.origin, post.id) };
}

test("the lists know a post by its pages here and on its author's server, and by no other's", async () => {
  const { user, post, pages } = await withTroll({ visibility: "private" });
  for (const page of [...pages, FAR.uri, FAR.url, "https://Far.test/deck/@troll/99/reblogs?a"]) {
    expect((await user.json(["show", page, "--json"])).id, page).toBe(post.id);
    expect(await user.ok(["gen", "--reply-to", page, "-o", "-"]), page).toContain("visibility=private");
  }
  for (const page of [
    `https://third.test/@troll@far.test/${post.id}`,
    `https://example.test@third.test/@troll/${post.id}`,
    `https://far.test/@troll/${post.id}`,
    "https://example.test/@troll@far.test/99",
  ]) {
    expect((await user.run(["where", page])).code, page).toBe(1);
  }
  await user.ok(["queue", "context", pages[1]]);
  await user.ok("sync");
  expect(await user.ok(["thread", pages[0]])).toContain("Boo");
});

test("an entry is taken out under any of its post's addresses", async () => {
  const { user, post, pages } = await withTroll();
  for (const [index, page] of pages.entries()) {
    await user.ok(["queue", "fav", page]);
    expect(user.queue).toEqual([`FAV ${page}`]);
    await user.ok(["queue", "unfav", pages[index + 1] ?? post.id]);
    expect(user.queue).toEqual([]);
  }
  await user.ok(["queue", "remove", "post", post.id, pages[0]]);
  await user.ok(["queue", "remove", "unpost", pages[1]]);
  expect(user.queue).toEqual([]);
  await user.ok(["queue", "fav", post.id]);
  await user.ok(["queue", "unfav", `https://third.test/@troll@far.test/${post.id}`]);
  expect(user.queue).toHaveLength(2);
});

test("sync acts on the id in an address of the own server, and never on that in another's", async () => {
  const { user, server, world, post, pages } = await withTroll();
  const other = world.post("wren", "Innocent");
  await user.ok(["queue", "fav", pages[1], `https://third.test/deck/@wren/${other.id}/?x`]);
  await user.post("answer", "@troll@far.test Shoo", `reply_to=${pages[2]}`);
  expect((await user.run("sync")).code).toBe(75);
  expect([...world.user("me").favs.keys()]).toEqual([post]);
  expect(world.postsBy("me")).toMatchObject([{ parent: post }]);
  expect(server.seen(/v2\/search/).map(decodeURIComponent)).toEqual([
    expect.stringContaining(`q=https://third.test/@wren/${other.id}&`),
  ]);
});

test("a profile's address means its person", async () => {
  const { user, server, world } = await withTroll();
  for (const [page, handle] of [
    ["https://example.test/@troll@far.test", "troll@far.test"],
    [`${server.origin}/deck/@Troll@FAR.test/with_replies/?x#y`, "troll@far.test"],
    ["https://third.test/@troll@far.test/tagged/2026", "troll@far.test"],
    ["https://far.test/users/troll", "troll@far.test"],
    [`${server.origin}/@wren/media`, "wren@example.test"],
    ["https://example.test/users/wren", "wren"],
  ]) {
    await user.ok(["queue", "block", page]);
    await user.ok(["queue", "unblock", handle]);
    expect(user.queue, page).toEqual([]);
  }
  await user.ok("queue block https://third.test/@troll@far.test/followers https://example.test/web/@wren");
  await user.ok("sync");
  expect([...world.user("me").relations].sort()).toEqual(["block troll@far.test", "block wren"]);
});

test("keys and encrypted messages are known by their addresses too", async () => {
  const context = await setUpKeyed();
  const { user, world, server, key } = context;
  const zoe = await newCorrespondent(world, "zoe@far.test");
  const [first] = deliver(world, zoe.name, await seal(signedLetter(zoe), key));
  await user.ok("sync");
  for (const [index, page] of ownPages(server.origin, first.id).entries()) {
    await user.post(`p${index}`, "@zoe@far.test Yes", `reply_to=${page}`);
    expect(user.queue.at(-1), page).toBe(`ENCRYPT p${index}`);
  }
  await user.ok(["key", "add", "https://example.test/@zoe@far.test", zoe.key]);
  expect(await user.ok("key list")).toMatch(/checked +zoe@far.test/);
  expect((await user.run(["key", "add", "https://social.far.test/@zoe", zoe.key])).code).toBe(2);
});

test("the library and an assistant take the same addresses", async () => {
  const { user, post, pages } = await withTroll();
  const client = open(user).me.client();
  expect((await client.status(pages[1])).id).toBe(post.id);
  expect((await client.account("https://example.test/deck/@troll@far.test/media")).acct).toBe(
    "troll@far.test",
  );

  const parents = { here: pages[1], there: FAR.url, unknown: `https://third.test/@troll/${post.id}` };
  for (const [name, page] of Object.entries(parents))
    await user.post(name, `Answer ${name}`, `reply_to=${page}\nvisibility=public`);
  const { call } = await assistantOf(user);
  expect(JSON.stringify(await call("read_thread", { post: pages[0] }))).toContain("Boo");
  // It may read a reply only if the lists show that the parent is for everyone.
  const queue = JSON.stringify(await call("list_queue"));
  expect(queue.match(/Answer \w+/g)).toEqual(["Answer here", "Answer there"]);
});

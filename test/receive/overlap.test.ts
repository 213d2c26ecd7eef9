import { describe, expect, test } from "vitest";
import { FLAVOURS, HOME, idsOf, MINUTE, setUpSynced } from "../support/index.ts";

/** `count` posts, a second apart, that end now. Each comes with a notification. */
function burst(world, count) {
  const start = world.now() - count * 1000;
  return Array.from({ length: count }, (_, index) => {
    const post = world.post("wren", `burst ${index}`, { at: start + index * 1000 });
    world.notify("mention", "wren", post, { time: post.time });
    return post;
  });
}

const costOfSync = async (user) => (await user.json("sync --json")).accounts[0].transferred;

describe.each(Object.keys(FLAVOURS))("on %s", (flavour) => {
  test("after a burst a sync is cheap, and a late post comes once wherever it lands", async () => {
    const { user, world, first } = await setUpSynced({ flavour });
    const posts = burst(world, 150);
    await user.ok("sync");
    world.advance(MINUTE);
    const idle = await costOfSync(user);
    expect(idle.requests).toBeLessThanOrEqual(5);
    expect(idle.bytes_received).toBeLessThan(7000);

    const late = (at) => world.post("zoe", "late", { at });
    const expected = [first, ...posts];
    // Among the newest, and in the lull before the burst.
    for (const at of [posts.at(-2).time + 1, posts[0].time - MINUTE]) {
      expected.push(late(at));
      await user.ok("sync");
      expect(user.ids()).toEqual(idsOf(expected));
    }

    expected.push(late(posts[70].time + 1), world.post("wren", "newer"));
    await user.ok("sync");
    expect(user.ids()).toContain(expected.at(-1).id);
    // Only the server's clock tells that the time has come.
    world.advance(11 * MINUTE);
    await user.ok("sync");
    expect(user.ids().sort()).toEqual(idsOf(expected).sort());
    expect((await costOfSync(user)).requests).toBe(3);
    expect([user.field("notification id", "notifications.list").length, user.field("gap")]).toEqual([
      150,
      [],
    ]);
  });
});

test.each(["gotosocial", "hollo"])(
  "on %s, more new posts than the state remembers hide no late post and come once",
  async (flavour) => {
    const { user, world, first } = await setUpSynced({ flavour });
    const posts = burst(world, 30);
    await user.ok("sync --only home");
    const late = world.post("zoe", "late", { at: posts[9].time + 1 });
    const flood = Array.from({ length: 520 }, () => world.post("wren", "flood"));
    for (let round = 0; round < 2; round++) await user.ok("sync --only home");
    expect(user.ids()).toEqual(idsOf([first, ...posts, ...flood, late]));
  },
);

test("a late post is found below entries that waited in the spool for longer than the overlap", async () => {
  const { user, server, world, first } = await setUpSynced({ flavour: "hollo" });
  const posts = burst(world, 30);
  server.fail(HOME, 500, { skip: 2 });
  await user.run("sync -r 1");
  const late = world.post("zoe", "late", { at: posts[27].time + 1 });
  world.advance(30 * MINUTE);
  await user.ok("sync");
  expect(user.ids()).toEqual(idsOf([first, ...posts, late]));
});

test("a late post that an older state does not know of is not written again", async () => {
  const { user, world } = await setUpSynced({ flavour: "gotosocial" });
  const posts = burst(world, 30);
  await user.ok("sync");
  const backup = user.read("state.json");
  const late = [posts[0].time - MINUTE, posts[9].time + 1].map((at) => world.post("zoe", "late", { at }));
  await user.ok("sync");
  user.save(user.path("state.json"), backup);
  world.post("wren", "newer");
  await user.ok("sync");
  world.advance(11 * MINUTE);
  await user.ok("sync");
  expect(user.ids().slice(31, -1)).toEqual(idsOf(late));
});

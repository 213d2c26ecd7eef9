import { expect, test } from "vitest";
import { HOME, interfering, setUpSynced, syncUntil } from "../support/index.ts";
import { addAlt, statesOf, statusOf } from "../support/outbox.ts";

async function withTwoQueues() {
  const context = await setUpSynced();
  const { user, world } = context;
  await addAlt(context);
  const posts = world.backlog("post", 3);
  for (const { id } of posts) await user.ok(["queue", "fav", id]);
  await user.post("mine", "Ahoy");
  await user.ok(["queue", "boost", posts[0].id, "-a", "alt"]);
  return { ...context, posts };
}

test.each(["bugAt", "strayAt"])(
  "%s: a fault in sending one entry holds it, and all else goes",
  async (fault) => {
    const { user, world, posts } = await withTwoQueues();
    const [first, faulty, last] = posts.map(({ id }) => id);
    const env = interfering({ [fault]: `${faulty}/favourite` });
    const { code, stderr } = await user.run("sync", { env, executable: true });
    expect([code, await statesOf(user)]).toEqual([1, { [`FAV ${faulty}`]: "held" }]);
    expect(stderr).toContain(
      `FAV ${faulty} is held: sending it met an unexpected error in msync (a made-up bug)`,
    );
    expect(world.actions.toSorted()).toEqual([`boost ${first}`, `fav ${first}`, `fav ${last}`]);
    expect([world.textsBy("me"), user.ids()]).toEqual([["Ahoy"], expect.arrayContaining([last])]);
    expect((await statusOf(user)).last_sync.exit_code).toBe(1);

    await user.ok("queue retry");
    await user.ok("sync");
    expect([world.actions.at(-1), user.queue]).toEqual([`fav ${faulty}`, []]);
  },
);

test("a post whose request met a fault may have arrived, and so waits to be named", async () => {
  const { user, world } = await withTwoQueues();
  await user.run("sync", { env: interfering({ strayAt: "^POST /api/v1/statuses " }), executable: true });
  await user.run("queue retry");
  expect([(await user.run("sync")).code, world.textsBy("me")]).toEqual([1, []]);
  await user.ok("queue retry mine");
  await user.ok("sync");
  expect(world.textsBy("me")).toEqual(["Ahoy"]);
});

test("removing a fav that met a fault queues its undo", async () => {
  const { user, posts } = await withTwoQueues();
  await user.run("sync", { env: interfering({ bugAt: `${posts[0].id}/favourite` }) });
  await user.ok(["queue", "remove", "fav", posts[0].id]);
  expect(user.queue).toEqual([`UNFAV ${posts[0].id}`]);
});

test.each(["bugAt", "strayAt"])("%s: a fault in one account leaves the others to finish", async (fault) => {
  const { user, world } = await withTwoQueues();
  await user.ok("config sync tag:tea oldest -a alt");
  const env = interfering({ [fault]: "timelines/tag" });
  const { accounts } = await user.json("sync --json", { env, executable: true });
  expect(accounts.map(({ exit_code, errors }) => [exit_code, errors])).toEqual([
    [1, ["tag:tea: an unexpected error in msync (a made-up bug)"]],
    [0, []],
  ]);
  expect([user.queue, world.textsBy("me")]).toEqual([[], ["Ahoy"]]);
});

test("status tells of a sync that is running, and of one that never ended", async () => {
  const context = await setUpSynced();
  const { user } = context;
  const { kill } = await syncUntil(context, HOME);
  expect((await statusOf(user)).unfinished_sync).toEqual({ began_at: expect.any(String), running: true });
  await kill();
  expect((await statusOf(user)).unfinished_sync.running).toBe(false);
  expect(await user.ok("status")).toMatch(/a later sync began \S+ and never ended/);
  await user.ok("sync");
  expect((await statusOf(user)).unfinished_sync).toBe(null);
});

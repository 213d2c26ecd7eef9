import { expect, test } from "vitest";
import { setUpSynced } from "../support/index.ts";
import { outline } from "../support/outbox.ts";
import { assistantOf } from "./support.ts";

test("a proposal goes no wider than it was shown, whatever the default becomes", async () => {
  const { user, world } = await setUpSynced();
  const id = await (await assistantOf(user)).propose("Ashore");
  world.user("me").privacy = "private";
  await user.post("before", "before");
  await user.ok("sync");
  const { stdout, stderr } = await user.run(["queue", "approve", id]);
  expect([stdout, stderr]).toEqual([
    expect.stringContaining("default (private)"),
    `${id}: private (your default)\n`,
  ]);
  world.user("me").privacy = "public";
  await user.ok("sync");
  expect(outline(world).at(-1)).toBe("Ashore (private)");
});

test("without --private, a queued post is shown only if it says that it is open to all", async () => {
  const { user } = await setUpSynced();
  await user.post("a", "open", "visibility=public");
  await user.post("b", "by default");
  await user.post("c", "old", "visibility=direct");
  user.save(user.path("queuedposts/c"), "wiped");
  const textsFor = async (...flags) =>
    (await (await assistantOf(user, ...flags)).call("list_queue")).entries.map(({ text }) => text);
  expect(await textsFor()).toEqual(["open", undefined, undefined]);
  expect(await textsFor("--private")).toEqual(["open", "by default", "wiped"]);
});

test.each(["proposed", "queued", "published"])(
  "a thread goes on with the warning, mentions and audience of a part that is %s",
  async (state) => {
    const { user, world } = await setUpSynced();
    world.user("wren");
    const { propose, call, refusal } = await assistantOf(user);
    const first = await propose("@wren one", { cw: "plans", visibility: "direct" });
    if (state !== "proposed") await user.ok(["queue", "approve", first]);
    if (state === "published") await user.ok("sync");
    const wider = { text: "two", reply_to: first, visibility: "public" };
    expect(await refusal("propose_post", wider)).toContain("which is direct");
    const answer = await call("propose_post", { text: "two", reply_to: first });
    // Once it is queued, the user may have changed it.
    expect(answer.text).toBe(state === "proposed" ? "@wren two" : "two");
    await user.ok("queue approve --yes");
    await user.ok("sync");
    expect(outline(world)).toEqual(["@wren one (direct)", "@wren two (direct) < @wren one"]);
    expect(world.postsBy("me").map(({ warning }) => warning)).toEqual(["plans", "plans"]);
  },
);

test("a proposed fav is discarded by its web address, and nothing is queued", async () => {
  const { user, first } = await setUpSynced();
  await (await assistantOf(user)).call("propose_action", { action: "fav", target: first.id });
  await user.ok(["queue", "remove", "fav", `https://example.test/@troll@far.test/${first.id}`]);
  expect([user.queue, await user.ok("queue approve --list")]).toEqual([[], ""]);
});

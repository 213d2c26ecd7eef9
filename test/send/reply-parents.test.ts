import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { HOUR, setUpSynced } from "../support/index.ts";
import { addAlt, dropLine, editQueued, outline, passTime, syncReport } from "../support/outbox.ts";

const TOO_LONG = "x".repeat(501);

/** A public post has had the label; a direct one has it now, and a reply is queued. */
async function reuseLabel(headers = "") {
  const context = await setUpSynced();
  const { user } = context;
  await user.post("new_post", "Old news");
  await user.ok("sync");
  await user.post("new_post", "@wren secret", `visibility=direct${headers}`);
  await user.post("reply", "@wren more", "reply_to=new_post");
  return context;
}

async function expectReplyHeld({ user, world }) {
  expect(await syncReport(user)).toMatchObject({ code: 1, sent: [], held: ["POST reply"] });
  await user.ok("queue retry reply");
  expect(await syncReport(user)).toMatchObject({ code: 1, sent: [], held: ["POST reply"] });
  expect([outline(world), world.scheduled]).toEqual([["Old news (public)"], []]);
}

const IN_ITS_THREAD = ["Old news (public)", "@wren secret (direct)", "@wren more (direct) < @wren secret"];

describe("a reply whose parent goes away is held, and no older namesake takes it", () => {
  test.each([
    ["its line is deleted", (user) => dropLine(user, "POST new_post")],
    ["it is removed", (user) => user.ok("queue remove post new_post")],
    [
      "its line and its file are deleted",
      (user) => dropLine(user, "POST new_post") ?? fs.rmSync(user.path("queuedposts/new_post")),
    ],
  ])("%s", async (_, takeAway) => {
    const context = await reuseLabel();
    await takeAway(context.user);
    await expectReplyHeld(context);
  });

  test("it is scheduled on the server, and then cancelled", async () => {
    const context = await setUpSynced();
    const { user, world } = context;
    await user.post("new_post", "Old news");
    await user.ok("sync");
    await user.post("new_post", "@wren secret", "visibility=direct\nat=+2h");
    await user.ok("sync");
    expect(world.scheduled).toHaveLength(1);
    await user.post("reply", "@wren more", "reply_to=new_post");
    await user.ok("queue remove post new_post");
    await expectReplyHeld(context);
  });

  test("it waits here for its time, and is removed", async () => {
    const context = await reuseLabel("\nat=+2h");
    await context.user.ok("sync");
    await context.user.ok("queue remove post new_post");
    passTime(context, 3 * HOUR);
    await expectReplyHeld(context);
  });

  test("nor does a newer namesake", async () => {
    const { user, world } = await reuseLabel();
    await user.ok("queue remove post new_post");
    await user.post("new_post", "Fresh news");
    expect(await syncReport(user)).toMatchObject({ code: 1, held: ["POST reply"] });
    expect(outline(world)).toEqual(["Old news (public)", "Fresh news (public)"]);
  });

  test("the reply is queued after its parent was removed", async () => {
    const context = await reuseLabel();
    const { user } = context;
    await user.ok("queue remove post reply new_post");
    await user.post("reply", "@wren more", "reply_to=new_post");
    await expectReplyHeld(context);
  });

  test("both were put there by hand, and status has seen them", async () => {
    const context = await setUpSynced();
    const { user } = context;
    await user.post("new_post", "Old news");
    await user.ok("sync");
    user.save(user.path("queuedposts/new_post"), "visibility=direct\n---\n@wren secret");
    user.save(user.path("queuedposts/reply"), "reply_to=new_post\n---\n@wren more");
    user.save(user.path("sync.queue"), "POST new_post\nPOST reply\n");
    await user.ok("status");
    dropLine(user, "POST new_post");
    await expectReplyHeld(context);
  });

  test("the parent was another account's", async () => {
    const context = await setUpSynced();
    const { user, world } = context;
    await addAlt(context);
    await user.post("question", "Old question", "", "-a", "alt");
    await user.ok("sync");
    await user.post("question", "@me secret", "visibility=direct", "-a", "alt");
    await user.post("reply", "@alt more", "reply_to=question");
    await user.ok("queue remove post question -a alt");
    expect(await syncReport(user)).toMatchObject({ code: 1, held: ["POST reply"] });
    expect(outline(world)).toEqual([]);
  });
});

describe("such a reply goes", () => {
  test("when its parent's line is put back", async () => {
    const context = await reuseLabel();
    const { user, world } = context;
    dropLine(user, "POST new_post");
    await expectReplyHeld(context);
    fs.appendFileSync(user.path("sync.queue"), "POST new_post\n");
    await user.ok("sync");
    expect(outline(world)).toEqual(IN_ITS_THREAD);
  });

  test("when its parent is queued again from unsent/", async () => {
    const context = await reuseLabel();
    const { user, world } = context;
    await user.ok("queue remove post new_post");
    await expectReplyHeld(context);
    await user.ok(["queue", "post", user.path("unsent/new_post")]);
    await user.ok("sync");
    expect(outline(world)).toEqual(IN_ITS_THREAD);
  });

  test("when it is given another parent, to the audience that it had", async () => {
    const context = await reuseLabel();
    const { user, world, first } = context;
    await user.ok("queue remove post new_post");
    await expectReplyHeld(context);
    editQueued(user, "reply", "reply_to=new_post", `reply_to=${first.id}`);
    await user.ok("sync");
    expect(outline(world).at(-1)).toBe("@wren more (direct) < first 1");
  });
});

describe("of two posts with one label, a reply belongs to the one queued last before it", () => {
  test.each([
    ["before the first sync", false],
    ["after a sync has sent the other", true],
  ])("when the earlier one is held, the reply is queued %s, and the held one is mended", async (_, syncs) => {
    const { user, world } = await setUpSynced();
    await user.post("loud", TOO_LONG, "reply_id=talk", "--force");
    expect((await user.run("sync")).code).toBe(1);
    await user.post("quiet", "@wren secret", "reply_id=talk\nvisibility=direct");
    if (syncs) await user.run("sync");
    await user.post("reply", "@wren more", "reply_to=talk");
    editQueued(user, "loud", TOO_LONG, "Mended");
    await user.ok("sync");
    expect(outline(world).sort()).toEqual([
      "@wren more (direct) < @wren secret",
      "@wren secret (direct)",
      "Mended (public)",
    ]);
  });

  test("when the earlier one is published later, on its schedule", async () => {
    const context = await setUpSynced();
    const { user, world } = context;
    await user.post("loud", "On time", "reply_id=talk\nat=+2h");
    await user.post("quiet", "@wren secret", "reply_id=talk\nvisibility=direct");
    await user.ok("sync");
    passTime(context, 3 * HOUR);
    await user.ok("sync");
    await user.post("reply", "@wren more", "reply_to=talk");
    await user.ok("sync");
    expect(outline(world).at(-1)).toBe("@wren more (direct) < @wren secret");
  });

  test("when the lines are shuffled by hand, and the reply's text is edited", async () => {
    const { user, world } = await setUpSynced();
    await user.post("quiet", "@wren secret", "reply_id=talk\nvisibility=direct");
    await user.post("reply", "@wren more", "reply_to=talk");
    await user.post("loud", "Hello all", "reply_id=talk");
    user.save(user.path("sync.queue"), "POST loud\nPOST reply\nPOST quiet\n");
    editQueued(user, "reply", "more", "much more");
    await user.ok("sync");
    expect(outline(world)).toEqual([
      "Hello all (public)",
      "@wren secret (direct)",
      "@wren much more (direct) < @wren secret",
    ]);
  });

  test("when the later one is held, it waits for that", async () => {
    const { user, world } = await setUpSynced();
    await user.post("loud", "Hello all", "reply_id=talk");
    await user.post("quiet", TOO_LONG, "reply_id=talk\nvisibility=direct", "--force");
    await user.post("reply", "@wren more", "reply_to=talk");
    expect(await syncReport(user)).toMatchObject({ code: 1, sent: ["POST loud"] });
    editQueued(user, "quiet", TOO_LONG, "@wren secret");
    await user.ok("sync");
    expect(outline(world).at(-1)).toBe("@wren more (direct) < @wren secret");
  });
});

test("a parent may be queued after its reply, and the first to come is the one", async () => {
  const { user, world } = await setUpSynced();
  await user.post("reply", "@wren more", "reply_to=talk");
  await user.post("quiet", "@wren secret", "reply_id=talk\nvisibility=direct");
  await user.post("loud", "Hello all", "reply_id=talk");
  await user.ok("sync");
  expect(outline(world)).toContain("@wren more (direct) < @wren secret");
});

test("a reply that was held for want of a parent goes when that parent is queued", async () => {
  const { user, world } = await setUpSynced();
  await user.post("reply", "@wren more", "reply_to=talk");
  expect(await syncReport(user)).toMatchObject({ code: 1, held: ["POST reply"] });
  await user.post("quiet", "@wren secret", "reply_id=talk\nvisibility=direct");
  await user.ok("sync");
  expect(outline(world)).toEqual(["@wren secret (direct)", "@wren more (direct) < @wren secret"]);
});

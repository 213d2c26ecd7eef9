// A post's audience widens only by a line that says so.
import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { addFriend, setUpKeyed } from "../encryption/support.ts";
import { interfering, offlineUser, setUpSynced } from "../support/index.ts";
import { addAlt, dropLine, editQueued, outline, statusOf, syncReport } from "../support/outbox.ts";

const overwrite = (user, file, text) => user.save(user.path(file), text);

/** Runs `qpost` with an editor that replaces the whole buffer. */
function qpost(user, buffer, words = "") {
  const editor = user.save("editor.sh", `#!/bin/sh\ncp "${user.save("buffer", buffer)}" "$1"\n`, 0o755);
  return user.run(`qpost ${words}`, { env: { EDITOR: editor } });
}

describe("a queued post that is edited by hand", () => {
  test.each([
    ["direct", "@wren new", "direct"],
    ["direct", "visibility=default\n---\n@wren new", "direct"],
    ["private", "language=en\n---\n@wren new", "private"],
    ["unlisted", "\ufeff@wren new\r\n", "unlisted"],
    ["direct", "visibility=public\n---\n@wren new", "public"],
    ["public", "visibility=private\n---\n@wren new", "private"],
  ])("from %s to %j goes as %s", async (before, text, after) => {
    const { user, world } = await setUpSynced();
    await user.post("p", "@wren old", `visibility=${before}`);
    overwrite(user, "queuedposts/p", text);
    await user.ok("sync");
    expect(outline(world)).toEqual([`@wren new (${after})`]);
  });

  test.each(["visibility=direct\n---\n@wren b", "visibility=direct\ntypo=1\n---\n@wren b"])(
    "stays as narrow as %j has made it",
    async (between) => {
      const { user, world } = await setUpSynced();
      await user.post("p", "@wren a", "visibility=public");
      overwrite(user, "queuedposts/p", between);
      await user.run("status");
      overwrite(user, "queuedposts/p", "@wren c");
      await user.ok("sync");
      expect(outline(world)).toEqual(["@wren c (direct)"]);
    },
  );

  test("keeps its parent, until it says reply_to=none", async () => {
    const { user, world, first } = await setUpSynced();
    for (const name of ["a", "b"]) await user.post(name, "old", `reply_to=${first.id}`);
    overwrite(user, "queuedposts/a", "a");
    overwrite(user, "queuedposts/b", "reply_to=none\n---\nb");
    await user.ok("sync");
    expect(outline(world)).toEqual(["a (public) < first 1", "b (public)"]);
  });

  test.each([
    ["typo=1\nreply_to=DM\n---\n@wren b", "@wren c (direct) < @me psst"],
    ["reply_to=DM\nreply_to=FIRST\n---\n@wren b", "@wren c (public) < first 1"],
    ["reply_to=12", "@wren c (public) < first 1"],
  ])("takes the parent that a faulty file names for certain: %j", async (between, sent) => {
    const { user, world, first } = await setUpSynced();
    const message = world.post("wren", "@me psst", { visibility: "direct" });
    await user.post("p", "@wren a", `reply_to=${first.id}`);
    overwrite(user, "queuedposts/p", between.replace("DM", message.id).replace("FIRST", first.id));
    await user.run("status");
    overwrite(user, "queuedposts/p", "@wren c");
    await user.ok("sync");
    expect(outline(world)).toEqual([sent]);
  });

  test("stays local-only", async () => {
    const { user, world } = await setUpSynced({ flavour: "gotosocial 0.20" });
    for (const name of ["a", "b"]) await user.post(name, "old", "local_only=true");
    overwrite(user, "queuedposts/a", "a");
    overwrite(user, "queuedposts/b", "local_only=false\n---\nb");
    await user.ok("sync");
    expect(world.postsBy("me").map(({ localOnly }) => Boolean(localOnly))).toEqual([true, false]);
  });

  test("keeps its audience after it was scheduled on the server", async () => {
    const { user, world } = await setUpSynced();
    await user.post("p", "old", "visibility=private\nat=+2d");
    await user.ok("sync");
    editQueued(user, "p", /visibility=private\n([\s\S]*)old/, "$1new");
    await user.ok("sync");
    expect(world.scheduled).toMatchObject([{ text: "new", details: { visibility: "private" } }]);
  });

  test("keeps its audience when state.json is lost too", async () => {
    const { user, world } = await setUpSynced();
    await user.post("p", "@wren old", "visibility=direct");
    overwrite(user, "queuedposts/p", "@wren new");
    fs.rmSync(user.path("state.json"));
    await user.ok("sync");
    expect(outline(world)).toEqual(["@wren new (direct)"]);
  });
});

describe("a kept text without its header", () => {
  async function withKept() {
    const context = await setUpSynced();
    await context.user.post("p", "@wren old", "visibility=direct");
    overwrite(context.user, "queuedposts/p", "@wren new");
    dropLine(context.user, "POST p");
    await context.user.run("status");
    return { ...context, kept: context.user.path("unsent/p") };
  }

  test.each([
    ["by its path", (user, kept) => user.ok(["queue", "post", user.save(kept, "@wren new\n\n")])],
    ["through a pipe", (user, kept) => user.ok("queue post -", { input: fs.readFileSync(kept) })],
    ["from another folder", (user, kept) => fs.renameSync(kept, `${user.home}/q`) ?? user.ok("queue post q")],
    ["through the editor", (user) => qpost(user, "@wren new ", "--edit p")],
    [
      "by hand",
      (user, kept) =>
        fs.renameSync(kept, user.path("queuedposts/q")) ?? overwrite(user, "sync.queue", "POST q\n"),
    ],
  ])("is still direct when it is queued again %s", async (_, queueAgain) => {
    const { user, world, kept } = await withKept();
    await queueAgain(user, kept);
    await user.ok("sync");
    expect(outline(world)).toEqual(["@wren new (direct)"]);
  });

  test("goes from another account only if that is named, and is direct there too", async () => {
    const context = await withKept();
    const { user, world, kept } = context;
    await addAlt(context);
    await user.ok("config default -a alt");
    expect((await user.run(["queue", "post", kept])).stderr).toContain("was written as me@example.test");
    const { stderr } = await user.run(["queue", "post", kept, "-a", "alt"]);
    expect(stderr).toBe("p: direct to @wren, from alt@example.test\n");
    await user.ok("sync");
    expect([outline(world), outline(world, "alt")]).toEqual([[], ["@wren new (direct)"]]);
  });

  test("needs an audience if it was an edit", async () => {
    const { user, world } = await setUpSynced();
    const { id } = world.post("me", "@wren old", { visibility: "direct" });
    await user.ok(["queue", "edit", id, user.save("fix", "@wren new")]);
    await user.ok("queue remove edit fix");
    const { code, stderr } = await user.run(["queue", "post", user.path("unsent/fix")]);
    expect([code, stderr, user.queue]).toEqual([1, expect.stringContaining("write visibility="), []]);
  });
});

describe("a buffer that is replaced in the editor", () => {
  test("is still a direct reply", async () => {
    const { user, world } = await setUpSynced();
    const { id } = world.post("wren", "@me The code?", { visibility: "direct" });
    await user.ok("sync");
    expect((await qpost(user, "@wren 4711", `--reply-to ${id}`)).stderr).toBe("new_post: direct to @wren\n");
    await user.ok("sync");
    expect(outline(world)).toEqual(["@wren 4711 (direct) < @me The code?"]);
  });

  test("is still encrypted, and direct even with encrypt=false", async () => {
    const context = await setUpKeyed();
    const { user, world } = context;
    await addFriend(context);
    expect((await qpost(user, "@wren 4711", "--encrypt")).stderr).toBe(
      "new_post: direct to @wren, encrypted\n",
    );
    expect((await qpost(user, "visibility=public\n---\n@wren no", "--encrypt")).stderr).toContain(
      "encrypt=false",
    );
    await qpost(user, "encrypt=false\n---\n@wren plain", "--encrypt");
    await user.ok("sync");
    expect(outline(world).join()).not.toContain("4711");
    expect(outline(world).filter((post) => !post.includes("msync-encrypted"))).toEqual([
      "@wren plain (direct)",
    ]);
  });

  test("keeps the audience of a version that was refused", async () => {
    const { user, world } = await setUpSynced();
    expect((await qpost(user, `visibility=private\n---\n${"long ".repeat(200)}`)).code).toBe(1);
    const [{ file }] = (await statusOf(user)).drafts;
    await user.ok(["queue", "post", user.save(file, "short")]);
    await user.ok("sync");
    expect([outline(world), fs.readdirSync(user.path("drafts"))]).toEqual([["short (private)"], []]);
  });

  test("keeps the audience of the queued post, in each part of a thread too", async () => {
    const { user, world } = await setUpSynced();
    await user.post("p", "old", "visibility=private");
    expect((await qpost(user, "new", "--edit p")).stderr).toBe("p: private\n");
    await qpost(user, "long ".repeat(150), "-p unlisted --split");
    await user.ok("sync");
    expect(world.postsBy("me").map(({ visibility }) => visibility)).toEqual([
      "private",
      "unlisted",
      "unlisted",
    ]);
  });
});

test("an edit that was queued by a web address opens by the post's id", async () => {
  const user = offlineUser();
  await user.ok(["queue", "edit", "https://example.test/@me/1234", user.save("fix", "one")]);
  await qpost(user, "two", "--edit 1234");
  expect([user.queue.length, user.read("queuedposts/fix")]).toEqual([1, expect.stringMatching(/\ntwo$/)]);
});

test("an empty name removes no post", async () => {
  const user = offlineUser();
  await user.post("p", "one");
  expect([(await user.run(["queue", "remove", "post", ""])).code, user.queue]).toEqual([1, ["POST p"]]);
});

describe("the default that was shown", () => {
  async function withDefault(privacy) {
    const context = await setUpSynced();
    context.world.user("me").privacy = privacy;
    await context.user.post("before", "before");
    await context.user.ok("sync");
    context.user.save("p", "mine");
    return context;
  }

  test.each([
    ["private", "public", "private"],
    ["unlisted", "private", "private"],
  ])("as %s and then changed to %s gives a %s post", async (shown, later, sent) => {
    const { user, world } = await withDefault(shown);
    expect(await user.run("queue post p")).toMatchObject({
      stdout: "Queued p (reply_id=p)\n",
      stderr: `p: ${shown} (your default)\n`,
    });
    world.user("me").privacy = later;
    await user.ok("sync");
    expect(outline(world).at(-1)).toBe(`mine (${sent})`);
  });

  test("holds after a kill just after the line was queued", async () => {
    const { user, world } = await withDefault("private");
    await user.run("queue post p", { env: interfering({ killAt: "rename.*sync.queue$" }), executable: true });
    expect([user.queue, user.read("log.jsonl")]).toEqual([
      ["POST p"],
      expect.not.stringContaining('"POST p"'),
    ]);
    world.user("me").privacy = "public";
    await user.ok("sync");
    expect(outline(world).at(-1)).toBe("mine (private)");
  });
});

describe("a text that begins or ends like a header for its audience", () => {
  test.each([
    "visibility=default\n---\n@wren hush\nencrypt=true\n",
    "visibility=default\n---\n@wren hush\n\nVisibility: direct\r\n\r\n",
    "visibility=default\n---\n@wren hush\nlocal_only=yes\ncw=food\n",
    "visibility=default\n---\n@wren hush\nreply_to=1234",
    "visibility=default\n---\n@wren hushencrypt=true\n",
    "visibility=default\n---\nhush, @wren@far.test encrypt=true\n",
    "visibility=default\n---\nencrypt=true\n@wren hush",
    "visibility=default\n---\nvisibility=direct @wren hush",
    "@wren hush\nencrypt=true\n",
  ])("%j is refused, and sent if forced", async (text) => {
    const { user, world } = await setUpSynced();
    user.save("p", text);
    const { code, stderr } = await user.run("queue post p");
    expect([code, stderr, user.queue]).toEqual([
      1,
      expect.stringMatching(/looks like a header.*--force/),
      [],
    ]);
    await user.ok("queue post p --force");
    await user.ok("sync");
    expect(world.textsBy("me")).toEqual([expect.stringContaining("hush")]);
  });

  test("is not forced if the header has only lost its separator", async () => {
    const user = offlineUser();
    user.save("p", "visibility=direct\n@wren hush");
    expect((await user.run("queue post p --force")).code).toBe(1);
  });

  test("is held after an edit by hand", async () => {
    const { user, world } = await setUpSynced();
    await user.post("p", "@wren hush");
    fs.appendFileSync(user.path("queuedposts/p"), "\nvisibility=direct\n");
    expect(await syncReport(user)).toMatchObject({
      held: ["POST p"],
      said: expect.stringContaining("like a header"),
    });
    expect(outline(world)).toEqual([]);
  });
});

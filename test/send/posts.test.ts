import fs from "node:fs";
import { expect, test } from "vitest";
import { DAY, interfering, PNG, POST, setUpSynced } from "../support/index.ts";

const UPLOAD = /^POST \/api\/v2\/media/;

test("a refused post is held with the reason, holds up only its replies, and goes when changed", async () => {
  const { user, server, world } = await setUpSynced();
  await user.post("long", "x".repeat(501), "", "--force");
  await user.post("reply", "Reply", "reply_to=long");
  await user.post("other", "Other");
  expect(await user.run("sync")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("character limit of 500 exceeded"),
  });
  expect((await user.json("status --json")).accounts[0].queue[0]).toMatchObject({
    line: "POST long",
    state: "held",
    remedy: expect.stringContaining("queue retry long"),
  });
  await user.run("sync");
  expect(server.seen(POST)).toHaveLength(2);
  await user.ok("queue retry");
  await user.run("sync");
  expect(server.seen(POST)).toHaveLength(3);
  user.save(user.path("queuedposts/long"), "Short");
  await user.ok("sync");
  expect(world.postsBy("me").map(({ text, parent }) => [text, parent?.text])).toEqual([
    ["Other", undefined],
    ["Short", undefined],
    ["Reply", "Short"],
  ]);
  const kinds = (await user.ok("log --json --since 1h --kind post"))
    .trim()
    .split("\n")
    .map(JSON.parse)
    .filter(({ entry }) => entry === "POST long");
  expect(kinds.map(({ kind }) => kind)).toEqual([
    "queued",
    "sending",
    "held",
    "retried",
    "sending",
    "held",
    "sending",
    "published",
  ]);
  expect(await user.ok("log --until 2020")).toBe("");
});

test.each(["mastodon", "akkoma", "snac"])(
  "on %s a reply whose parent is gone is held, never sent unthreaded",
  async (flavour) => {
    const { user, world, first } = await setUpSynced({ flavour });
    first.deleted = true;
    await user.post("reply", "Hello?", `reply_to=${first.id}\nvisibility=public`);
    expect([(await user.run("sync")).code, world.postsBy("me"), user.queue]).toEqual([1, [], ["POST reply"]]);
  },
);

test("a reply left at default visibility is never wider than its parent or the account's default", async () => {
  const { user, server, world } = await setUpSynced();
  const parents = ["public", "unlisted", "private", "direct", "local"].map((visibility) =>
    world.post("wren", "@me hi", { visibility }),
  );
  const replyToAll = async () => {
    for (const { id, visibility } of parents) await user.post(visibility, "re", `reply_to=${id}`);
    await user.run("sync");
    return world
      .postsBy("me")
      .slice(-4)
      .map(({ visibility }) => visibility);
  };
  expect(await replyToAll()).toEqual(["public", "unlisted", "private", "direct"]);
  world.user("me", { privacy: "private" });
  expect(await replyToAll()).toEqual(["private", "private", "private", "direct"]);
  expect(user.queue).toEqual(["POST local", "POST local.1"]);

  await user.post("blind", "re", `reply_to=${parents[3].id}`);
  server.fail(/^GET \/api\/v1\/statuses/, 500, { times: Infinity });
  await user.run("sync -r 1");
  expect(user.queue).toContain("POST blind");
});

test("a label holds across syncs and accounts, and is not taken over by a namesake", async () => {
  const { user, server, world } = await setUpSynced();
  user.addAccount(server.origin, world.issueToken("alt"), { name: "alt@example.test" });
  await user.ok("config default -a me");
  await user.post("q", "Question", "reply_id=q");
  await user.post("a", "Answer", "reply_to=q\nreply_id=a", "-a", "alt");
  await user.post("thanks", "Thanks", "reply_to=a");
  await user.ok("sync");
  await user.post("late", "x".repeat(600), "reply_to=q", "--force");
  await user.post("q", "Another question", "reply_id=q");
  await user.run("sync");
  user.save(user.path("queuedposts/late"), "reply_to=q\n---\nLate");
  await user.post("q", "Withdrawn", "reply_id=q");
  await user.post("orphan", "Orphan", "reply_to=q");
  await user.ok("queue remove post q");
  expect((await user.run("sync")).stderr).toContain("reply_to=q names no queued or published post");
  const pairs = world.statuses.filter(({ parent }) => parent).map(({ text, parent }) => [text, parent.text]);
  expect(pairs).toEqual([
    ["Answer", "Question"],
    ["Thanks", "Answer"],
    ["Late", "Question"],
  ]);
});

test.each([
  ["mastodon", true],
  ["akkoma", true],
  ["gotosocial", false],
])("polls, language and sensitive reach %s; a quote does (%s) or is held", async (flavour, quotes) => {
  const { user, world, first } = await setUpSynced({ flavour });
  await user.ok([
    ..."gen -b Which? --poll tea --poll coffee --poll-expires 2h --poll-multiple --language DA --sensitive".split(
      " ",
    ),
  ]);
  await user.ok(["gen", "-o", "quoting", "-b", "So true", "--quote", first.id]);
  await user.ok("queue post new_post quoting");
  const { stderr } = await user.run("sync");
  const [asking, quoting] = world.postsBy("me");
  expect(asking).toMatchObject({
    language: "da",
    sensitive: true,
    poll: { options: ["tea", "coffee"], multiple: true },
  });
  expect(Math.round((asking.poll.expiresAt - asking.time) / 60_000)).toBe(120);
  expect([quoting?.quoted, stderr.includes("would drop the quote")]).toEqual(
    quotes ? [first, false] : [undefined, true],
  );
});

test("a reply that is broken when first seen keeps the parent that it had then", async () => {
  const { user, world } = await setUpSynced();
  await user.post("top", "Meant", "visibility=direct");
  user.save(user.path("queuedposts/reply"), "reply_to=top\nlangauge=en\n---\nAnswer");
  user.save(user.path("sync.queue"), "POST top\nPOST reply\n");
  await user.post("other", "A later namesake", "reply_id=top");
  await user.run("sync");
  user.save(user.path("queuedposts/reply"), "reply_to=top\n---\nAnswer");
  await user.ok("sync");
  expect(world.postsBy("me")[2]).toMatchObject({ visibility: "direct", parent: { text: "Meant" } });
});

test("replies in a circle over two accounts are held, and do not wait in silence", async () => {
  const { user, server, world } = await setUpSynced();
  user.addAccount(server.origin, world.issueToken("alt"), { name: "alt@example.test" });
  await user.post("egg", "Egg", "reply_to=hen", "-a", "alt");
  await user.post("hen", "Hen", "reply_to=egg", "-a", "me");
  expect(await user.run("sync")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("POST egg is held"),
  });
});

test("a line that is put back after a kill cut its clearing short is sent", async () => {
  const { user, world } = await setUpSynced();
  await user.post("note", "Back again");
  user.save(user.path("sync.queue"), "");
  expect((await user.run("sync", { env: interfering({ killAt: "renamed .*state.json" }) })).code).toBe(
    "SIGKILL",
  );
  user.save(user.path("sync.queue"), "POST note\n");
  await user.ok("sync");
  expect([world.textsBy("me"), user.has("unsent/note")]).toEqual([["Back again"], false]);
});

test("a post that one copy of the folder has sent and the other has edited is held", async () => {
  const { user, world } = await setUpSynced();
  await user.post("note", "We sail at dawn on Monday");
  const copy = `${user.home}/copy`;
  fs.cpSync(user.accounts, copy, { recursive: true });
  await user.ok("sync", { env: { MSYNC_HOME: copy } });
  user.save(user.path("queuedposts/note"), "We sail at dawn on Tuesday");
  expect([(await user.run("sync")).code, world.textsBy("me")]).toEqual([1, ["We sail at dawn on Monday"]]);
});

test("one request looks at the user's own posts, however many boosts they have just made", async () => {
  const { user, server, world, first } = await setUpSynced();
  world.post("me", "Long ago", { at: Date.now() - DAY });
  await user.post("note", "Hello");
  world.boost("me", first);
  await user.ok("sync --send-only");
  expect(server.seen(/accounts\/\d+\/statuses/)).toHaveLength(1);
});

test("a public poll reaches snac, and a quote is held", async () => {
  const { user, world, first } = await setUpSynced({ flavour: "snac" });
  await user.post("asking", "Which?", "poll=tea\npoll=coffee\npoll_multiple=true");
  await user.post("quoting", "So true", `quote=${first.id}`);
  expect((await user.run("sync")).stderr).toContain("would drop the quote");
  expect(world.postsBy("me")).toMatchObject([{ poll: { options: ["tea", "coffee"], multiple: true } }]);
});

test.each(["mastodon", "akkoma"])(
  "on %s an upload is remembered, and redone once it is gone",
  async (flavour) => {
    const { user, server, world } = await setUpSynced({ flavour, quirks: { processingPolls: 2 } });
    user.save("a.png", PNG);
    await user.post("photo", "Look", "attach=a.png");
    server.fail(POST, 429, { times: 3 });
    // The clock stands still in each sync, or a slow one would outlast the limit and try again.
    const sync = (later) =>
      user.run("sync --max-wait 0", { env: interfering({ clockAt: Date.now() + later }) });
    for (const later of [0, 10_000]) await sync(later);
    expect(server.seen(UPLOAD)).toHaveLength(1);
    world.media.clear();
    await sync(20_000);
    world.advance(2 * DAY);
    expect((await sync(2 * DAY)).code).toBe(0);
    expect([server.seen(UPLOAD).length, world.postsBy("me")[0].media.length]).toEqual([3, 1]);
  },
);

test("processing that never ends leaves the post queued, and a refused file holds it", async () => {
  const { user, server, world } = await setUpSynced({ quirks: { processingPolls: Infinity } });
  user.save("a.png", PNG);
  await user.post("video", "Watch", "attach=a.png");
  await user.post("text", "Meanwhile");
  expect(await user.run("sync --timeout 1")).toMatchObject({
    code: 75,
    stderr: expect.stringContaining("still processing"),
  });
  expect([user.queue, world.textsBy("me")]).toEqual([["POST video"], ["Meanwhile"]]);
  server.fail(/^GET \/api\/v1\/media/, 422);
  expect((await user.run("sync")).stderr).toMatch(/POST video is held: the attachment .*a.png was refused/);
});

test("sync --dry-run and queue print --long show the plan without a request", async () => {
  const { user, server, first } = await setUpSynced();
  await user.post("later", "Not before its time", "at=2099-01-05 09:00 Europe/Copenhagen");
  await user.ok(["queue", "fav", first.id]);
  expect(await user.ok("queue print --long")).toBe(
    `waiting     POST later  due 2099-01-05T09:00:00+01:00  "Not before its time"\nqueued      FAV ${first.id}\n`,
  );
  expect(await user.json("queue print --json")).toMatchObject([
    { state: "waiting", due: "2099-01-05T09:00:00+01:00", text: "Not before its time" },
    { state: "queued" },
  ]);
  expect(await user.ok("sync --dry-run")).toMatch(
    new RegExp(`1 waiting, 1 queued[\\s\\S]*home: after ${first.id}`),
  );
  for (const words of [
    "status",
    "log",
    "read",
    "search first",
    `show ${first.id}`,
    "config showall",
    `gen -r ${first.id}`,
  ]) {
    await user.ok(words);
  }
  expect(server.requests).toEqual([]);
});

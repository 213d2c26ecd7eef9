import fs from "node:fs";
import zlib from "node:zlib";
import { expect, test } from "vitest";
import { interfering } from "../support/index.ts";
import { idsIn } from "../support/lists.ts";
import {
  afterReading,
  daysAgo,
  fileOf,
  notification,
  old,
  PRUNE,
  snapshot,
  urlOf,
  young,
} from "../support/prune.ts";

const append = (user, text, file = "home.list") => fs.appendFileSync(user.path(file), text);
const remaining = (user, pictures) => pictures.filter((picture) => user.has(fileOf(picture)));
const sizeOf = (...texts) => Buffer.byteLength(texts.join(""));
const replyTo = (id) => ({ extra: `reply to: ${id}\n` });

test("old read entries go, the dry run says so first, and the position holds", async () => {
  const gone = [old(1, { picture: "a" }), old(2)];
  const thread = old(2) + old(20, { ...replyTo(2), picture: "b" });
  const user = await afterReading({ "home.list": [...gone, young(3)], "fetched/2.list": [thread] }, [
    "a",
    "b",
  ]);
  append(user, old(4));
  const before = snapshot(user);
  const foreseen = await user.json(`${PRUNE} --dry-run --json`);
  expect(foreseen.accounts).toEqual([
    {
      account: user.account,
      lists: [{ timeline: "home", file: "home.list", entries: 2, bytes: sizeOf(...gone) }],
      threads: { files: 1, bytes: sizeOf(thread) },
      media: { files: 2, bytes: 2000 },
      bytes: sizeOf(...gone, thread) + 2000,
      notices: [],
    },
  ]);
  expect(snapshot(user)).toEqual(before);
  expect(await user.json(`${PRUNE} --json`)).toEqual({ ...foreseen, dry_run: false });
  expect([user.read("home.list"), user.has("fetched/2.list")]).toEqual([young(3) + old(4), false]);
  expect(remaining(user, ["a", "b"])).toEqual([]);
  expect(idsIn(await user.ok("read --again"))).toEqual([3]);
  expect(idsIn(await user.ok("read"))).toEqual([4]);
  expect(await user.ok(PRUNE)).toMatch(/^me@example.test: freed \d+ B\n {2}home: 1 entry, \d+ B\n$/);
  expect(await user.ok(PRUNE)).toBe("me@example.test: nothing to prune\n");
});

test("an age that could be misread, or an unknown timeline, is refused", async () => {
  const user = await afterReading({ "home.list": [old(1)] });
  for (const words of ["prune", "prune --older-than 90", "prune --older-than 3m", `${PRUNE} hone`]) {
    expect((await user.run(words)).code, words).toBe(2);
  }
  expect((await user.run("config prune_older_than 6m")).stderr).toContain("not a clear age");
  expect(user.ids()).toEqual(["1"]);
});

test("bookmarks, and direct messages wherever they stand, stay unless named", async () => {
  const message = old(2, { visibility: "direct" });
  const user = await afterReading({
    "home.list": [old(1), message],
    "notifications.list": [notification(7, "mentioned you", message)],
    "dm.list": [message],
    "bookmarks.list": [old(1), young(3), old(4)],
    "fetched/1.list": [old(1), message],
  });
  const left = () =>
    ["home", "notifications", "dm", "bookmarks", "fetched/1"].map((name) => user.ids(`${name}.list`).join());
  await user.ok(PRUNE);
  await user.ok(`${PRUNE} home notifications`);
  expect(left()).toEqual(["2", "2", "2", "1,3,4", "1,2"]);
  // The last bookmark is of an old post, but was made after a young one.
  await user.ok(`${PRUNE} dms home bookmarks`);
  expect(left()).toEqual(["", "2", "", "3,4", "1,2"]);
  await user.ok(`${PRUNE} dms notifications`);
  expect(left()).toEqual(["", "", "", "3,4", ""]);
});

test("what may be young, and what the user has written, stays", async () => {
  const boost = (id, original = "5") =>
    old(id, { extra: `boosted by: Bo (@bo)\noriginal id: ${original}\n` });
  const idAt = (days) => String(BigInt(daysAgo(days).getTime()) << 16n);
  const gap = "gap: entries may be missing here\n--------------\n";
  const notes = [
    "Ask about this\n--------------\n",
    `look again!\n${old(2)}`,
    old(3).replace("--------------\n", "") + young(4),
  ];
  const user = await afterReading({
    "home.list": [boost(1), gap, old(5), gap, boost(6), young(7), boost(idAt(150), idAt(200))],
    "local.list": [boost(idAt(1), idAt(200)), old(8)],
    "posts.list": [...notes, old(9)],
    "notifications.list": [notification(1, "favorited your post", old(5), daysAgo(1).toISOString())],
  });
  await user.ok(PRUNE);
  expect(user.read("home.list")).toBe(gap + boost(6) + young(7));
  expect([user.ids("local.list").length, user.ids("notifications.list")]).toEqual([1, ["5"]]);
  expect(user.read("posts.list")).toBe(notes.join(""));
});

test("the mentions keep their own position, and can be pruned by it", async () => {
  const [fav, mention] = [
    (id) => notification(id, "favorited your post", old(id)),
    (id) => notification(id, "mentioned you", old(id)),
  ];
  const user = await afterReading({ "notifications.list": [fav(1)] });
  append(user, fav(2) + mention(3), "notifications.list");
  await user.ok("read mentions");
  append(user, mention(4), "notifications.list");
  await user.ok(PRUNE);
  expect(idsIn(await user.ok("read mentions --again"))).toEqual([3]);
  await user.ok(`${PRUNE} mentions`);
  expect(idsIn(await user.ok("read mentions --peek"))).toEqual([4]);
  expect(idsIn(await user.ok("read notifications"))).toEqual([2, 4]);
});

test("what unsent work needs stays, with its conversation, thread and media", async () => {
  const poll = "poll id: 77\n - leek 1/2 votes (50%)\n - pea 1/2 votes (50%)\n";
  const user = await afterReading(
    {
      "home.list": [
        old(1),
        old(3, { ...replyTo(2), picture: "parent" }),
        old(4, { extra: poll }),
        ...[5, 6, 7, 8, 9].map((id) => old(id)),
        old(10, { picture: "reused" }),
      ],
      "notifications.list": [notification(1, "mentioned you", old(2, replyTo(1)))],
      "fetched/30.list": [old(3), old(30, { picture: "thread" })],
    },
    ["parent", "thread", "reused"],
  );
  const text = (headers) => `${headers}\n--- post body below this line ---\nYes`;
  user.save(user.path("queuedposts/answer"), text(`reply_to=3\nattach=${user.path(fileOf("reused"))}`));
  user.save(user.path("sync.queue"), "POST answer\nVOTE 77 1\nFAV https://far.test/@x/95\nEDIT 6 change\n");
  user.save(user.path("unsent/kept"), text("quote=7"));
  user.save(user.path("drafts/draft-a/new_post"), text("reply_to=8\nnonsense=1"));
  user.save(user.path("proposals/p-0123abcd/proposal.json"), JSON.stringify({ line: "BOOST 9" }));
  await user.ok(PRUNE);
  expect([user.ids().join(), user.ids("notifications.list"), user.has("fetched/30.list")]).toEqual([
    "1,3,4,5,6,7,8,9",
    ["2"],
    true,
  ]);
  expect(remaining(user, ["parent", "thread", "reused"])).toHaveLength(3);
});

test("media, threads and records stay while anything else uses them, and go once nothing does", async () => {
  const pictures = ["own", "unread", "quoted", "rotated", "filed", "archived", "thread", "wanted"];
  const user = await afterReading(
    {
      "home.list": pictures.map((picture, index) => old(index + 1, { picture })),
      "fetched/7.list": [old(7, { picture: "thread" })],
      "keep/2025.list": [old(5, { picture: "filed" })],
    },
    [...pictures.slice(0, -1), "stray"],
  );
  append(user, old(11, { picture: "unread", extra: `quote attached: ${urlOf("quoted")}\n` }));
  fs.utimesSync(user.path("fetched/7.list"), daysAgo(1), daysAgo(1));
  user.save(user.path("home.1.list.gz"), zlib.gzipSync(old(14, { picture: "rotated" })));
  user.save(
    user.path("archive/posts/2026-01/6.json"),
    JSON.stringify({ status: { url: urlOf("archived") } }),
  );
  user.save(
    user.path("spool/downloads.jsonl"),
    `${JSON.stringify({ url: urlOf("wanted"), file: fileOf("wanted") })}\n`,
  );
  user.save(
    user.path("mentions.jsonl"),
    ["1", "5"].map((id) => `${JSON.stringify({ id, mentions: [] })}\n`).join(""),
  );
  user.save(user.path("home.list.2.xz"), "packed");
  expect((await user.run(PRUNE)).stderr).toContain("home.list.2.xz may use them");
  expect([user.ids(), remaining(user, ["own"])]).toEqual([["11"], ["own"]]);

  fs.rmSync(user.path("home.list.2.xz"));
  expect((await user.run(PRUNE)).stderr).toContain("Kept 1 thread");
  expect(remaining(user, [...pictures, "stray"])).toEqual([...pictures.slice(1, -1), "stray"]);
  expect([user.has("spool/downloads.jsonl"), JSON.parse(user.read("mentions.jsonl")).id]).toEqual([
    false,
    "5",
  ]);

  fs.utimesSync(user.path("fetched/7.list"), daysAgo(91), daysAgo(91));
  await user.ok(PRUNE);
  expect([user.has("fetched/7.list"), remaining(user, ["thread"]), user.ids("keep/2025.list")]).toEqual([
    false,
    [],
    ["5"],
  ]);
});

test("a list keeps its link, byte order mark and line ends, and its copy does not become unread", async () => {
  const crlf = (...entries) => `\ufeff${entries.join("").replaceAll("\n", "\r\n")}`;
  const user = await afterReading({});
  const target = user.save("elsewhere/home", crlf(old(1), young(2), old(3), old(4)), 0o640);
  fs.symlinkSync(target, user.path("home.list"));
  user.save(user.path("home.list.1"), user.read("home.list"));
  await user.ok("position home --past 3");
  await user.ok(PRUNE);
  expect([fs.readFileSync(target, "utf8"), fs.statSync(target).mode & 0o777]).toEqual([
    crlf(young(2), old(4)),
    0o640,
  ]);
  expect(idsIn(await user.ok("read --peek"))).toEqual([4]);
  fs.writeFileSync(target, `A note\n--------------\n${young(2)}${old(4)}`);
  expect(idsIn(await user.ok("read"))).toEqual([4]);
});

test("on a full disk the list stays whole, and the next prune goes on", async () => {
  const user = await afterReading({ "home.list": [old(1, { picture: "a" }), young(2)] }, ["a"]);
  const { code, stderr } = await user.run(PRUNE, {
    env: interfering({ fullDisk: { file: "home.list", after: 0 } }),
  });
  expect([code, stderr]).toEqual([
    1,
    expect.stringMatching(/home.list stays as it is.*the disk is full. 1.0 kB was freed/),
  ]);
  expect([user.ids(), user.has(".home.list.tmp")]).toEqual([["1", "2"], false]);
  await user.ok(PRUNE);
  expect(user.ids()).toEqual(["2"]);
});

import fs from "node:fs";
import { expect, test } from "vitest";
import {
  HOME,
  idsOf,
  makePoll,
  newUser,
  offlineUser,
  PNG,
  POST,
  setUp,
  setUpSynced,
} from "../support/index.ts";
import { all, library, open } from "./support.ts";

const { listAccounts, openAccount, MsyncError, UsageError } = library;

test("an account is chosen as -a chooses it", async () => {
  const user = newUser();
  const home = user.accounts;
  expect(() => openAccount("me", { home })).toThrow("There is no account yet");
  for (const name of ["me@example.test", "moss@example.test"])
    user.addAccount("example.test", "token", { name });
  expect(listAccounts({ home })).toEqual(["me@example.test", "moss@example.test"]);
  expect(openAccount("mo", { home }).name).toBe("moss@example.test");
  for (const name of ["m", undefined, 7]) expect(() => openAccount(name, { home })).toThrow(UsageError);
  await user.ok("config default -a me@");
  expect(openAccount(undefined, { home }).folder).toBe(user.path());
});

test("a thread with a picture, a poll and actions arrive once, although answers are lost", async () => {
  const { user, server, world, first } = await setUpSynced();
  const asked = world.post("wren", "Which?", {
    poll: makePoll(world, ["tea", "coffee"]),
  });
  const { me, notices } = open(user);
  const picture = user.save("pier.png", PNG);
  const top = await me.queue.post({
    text: "Ashore.",
    visibility: "unlisted",
    cw: "boats",
    attachments: [{ path: picture }],
  });
  fs.rmSync(picture);
  await me.queue.post({
    text: "Well?",
    replyTo: top.replyId,
    poll: { options: ["yes", "no"], expires: "1h" },
  });
  await me.queue.fav(first.id);
  await me.queue.vote(asked.id, 2);
  expect(notices).toEqual([expect.stringContaining("no description for pier.png")]);
  expect(await me.queue.list()).toEqual(await user.json("queue print --json"));

  server.fail(POST, "cut", { after: true, times: 2 });
  const progress = [];
  const report = await me.sync({ onProgress: (line) => progress.push(line) });
  const [post, reply, ...more] = world.postsBy("me");
  expect([post.text, post.visibility, post.warning, post.media.length]).toEqual([
    "Ashore.",
    "unlisted",
    "boats",
    1,
  ]);
  expect([reply.parent, reply.visibility, more]).toEqual([post, "unlisted", []]);
  expect(report).toMatchObject({ exit_code: 0, queued: 0, errors: [] });
  expect(report.sent).toHaveLength(4);
  expect(report.sent.find(({ entry }) => entry === top.parts[0].line).id).toBe(post.id);
  expect(Object.keys(report)).toEqual(Object.keys((await user.json("sync --json")).accounts[0]));
  expect(progress).toContain("uploading pier.png");

  // The name still means that post when others have come and gone.
  await me.queue.post({ text: "Something else." });
  await me.sync();
  await me.queue.post({ text: "Later.", replyTo: top.replyId });
  await me.queue.edit(post.id, { text: "Ashore at last." });
  await me.sync();
  expect([world.postsBy("me").at(-1).parent.id, post.text, post.warning]).toEqual([
    post.id,
    "Ashore at last.",
    "boats",
  ]);
});

test("entries are removed, undone, cleared and retried", async () => {
  const { user, server } = await setUpSynced();
  const { me } = open(user);
  const { parts, due } = await me.queue.post({ text: "Soon.", at: new Date("2099-01-05T09:00:00Z") });
  expect(Date.parse(due)).toBe(Date.parse("2099-01-05T09:00:00Z"));
  await me.queue.remove("post", parts[0].name);
  await me.queue.boost("11", "12");
  await me.queue.follow("#tides");
  await me.queue.remove("boost", "11", "13");
  expect(user.queue).toEqual(["BOOST 12", "FOLLOW #tides", "UNBOOST 13"]);
  for (const kind of ["boost", "follow"]) await me.queue.clear(kind);
  await expect(me.queue.remove("post", "nothing")).rejects.toThrow("No post nothing is queued");

  const split = await me.queue.post({ text: "Many words. ".repeat(60), split: true });
  server.fail(POST, 422);
  expect((await me.sync()).held[0].entry).toBe(split.parts[0].line);
  expect(await me.queue.retry()).toContain(split.parts[0].line);
  expect((await me.sync()).sent).toHaveLength(2);
  expect({ accounts: [await me.status()] }).toEqual(await user.json("status --json"));
});

test.each([
  [{ text: "Secret.", visiblity: "direct" }, "did you mean visibility?"],
  [{ text: "Secret.", visibility: "privat" }, "post.visibility"],
  [{ text: "Secret.", visibility: null }, "post.visibility"],
  [{ text: "Secret.", localOnly: "yes" }, "post.localOnly"],
  [{ text: "Secret.", replyTo: "" }, "post.replyTo: it is empty"],
  [{ text: "Secret.", replyTo: null }, "post.replyTo"],
  [{ text: "Secret.", at: new Date("never") }, "post.at"],
  [{ text: "Secret.", at: "yesterday" }, "is ambiguous"],
  [{ text: "Secret.", cw: "x\nvisibility=public", visibility: "direct" }, "visibility"],
  [{ text: "Secret.", attachments: [{ path: "/no/such.png" }] }, "no such file"],
  [{ text: "visibility=direct\nSecret." }, "looks like a header"],
  [{ text: " " }, "Nothing was queued"],
  [{}, "post.text: it is missing"],
  ["Secret.", "expected an object"],
])("the post %j is refused with its cause", async (post, cause) => {
  const user = offlineUser();
  const error = await open(user)
    .me.queue.post(post)
    .catch((thrown) => thrown);
  expect([error instanceof MsyncError, error.message, user.queue]).toEqual([
    true,
    expect.stringContaining(cause),
    [],
  ]);
});

test("a wrong argument and a failing disk give typed errors", async () => {
  const user = offlineUser();
  const { me } = open(user);
  // A number this large has already lost its last digits.
  for (const wrong of [
    () => me.queue.fav(2 ** 57),
    () => me.queue.fav("no id"),
    () => me.sync({ only: "home" }),
    () => all(me.entries("hom")),
    () => me.export("out", { format: "pdf" }),
  ]) {
    await expect(wrong()).rejects.toMatchObject({ name: "UsageError", exitCode: 2 });
  }
  fs.mkdirSync(user.path("sync.queue"));
  await expect(me.queue.fav("1")).rejects.toBeInstanceOf(MsyncError);
});

test("entries, search, show and threads are read offline, with the fields of show --json", async () => {
  const { user, server, world } = await setUp();
  const top = world.post("wren", "Leek soup\nfor two");
  const reply = world.post("moss", "More SOUP", { parent: top });
  const { me } = open(user);
  await me.queue.context(top.id);
  await me.sync();
  server.close();
  const entries = await all(me.entries("home"));
  expect(idsOf(entries)).toEqual([top.id, reply.id]);
  expect({ ...entries[0], file: "" }).toEqual({ ...(await user.json(["show", top.id, "--json"])), file: "" });
  expect([(await me.show(reply.id)).body, await me.show("404")]).toEqual(["More SOUP", undefined]);
  expect(idsOf(await all(me.search({ words: ["soup"], from: "moss", in: ["home"] })))).toEqual([reply.id]);
  expect(new Set(idsOf(await all(me.search("two soup"))))).toEqual(new Set([top.id]));
  expect((await me.thread(reply.id)).map(({ id, depth }) => [id, depth])).toEqual([
    [top.id, 0],
    [reply.id, 1],
  ]);
  expect(await me.sync({ tries: 1 })).toMatchObject({ exit_code: 75, errors: [expect.any(String)] });
});

test("read shares its position with the command line, and gives again an entry whose handling failed", async () => {
  const { user, world } = await setUp();
  world.backlog("pöst", 4);
  const { me } = open(user);
  await me.sync();
  for await (const { body } of me.read("home")) if (body === "pöst 3") break;
  expect((await user.ok("read home --peek")).match(/pöst \d/g)).toEqual(["pöst 3", "pöst 4"]);
  expect((await all(me.read("home"))).map(({ body }) => body)).toEqual(["pöst 3", "pöst 4"]);
  expect(await user.ok("read home")).toBe("");
});

test("an export's time zone is its own, and does not change later times", async () => {
  const { user, world } = await setUp({ settings: { archive_posts: true, pull_posts: "oldest_first" } });
  world.post("me", "Late.", { at: Date.parse("2026-03-01T20:00:00Z") });
  const { me } = open(user);
  await me.sync();
  const posts = async (timezone) =>
    (await me.export(`${user.home}/${timezone}`, { since: "2026-03-02", timezone })).posts;
  const { due } = await me.queue.post({ text: "Before.", at: "2099-01-05 09:00" });
  expect([await posts("UTC"), await posts("Asia/Tokyo")]).toEqual([0, 1]);
  expect((await me.queue.post({ text: "After.", at: "2099-01-05 09:00" })).due).toBe(due);
});

test("during a sync the queue stays open to all, a second sync is turned away, and an abort loses nothing", async () => {
  const { user, server, world, first } = await setUpSynced();
  const { me } = open(user);
  const stop = new AbortController();
  const arrived = new Promise((resolve) => server.fail(HOME, () => resolve() ?? "hang"));
  const running = me.sync({ signal: stop.signal });
  await arrived;
  await me.queue.fav(first.id);
  await user.ok(["queue", "bookmark", first.id]);
  expect([(await me.sync()).errors, (await user.run("sync")).code]).toEqual([
    ["Another sync of this account is running."],
    75,
  ]);
  stop.abort();
  expect((await running).exit_code).toBe(75);
  await me.sync();
  expect([world.actions.length, user.queue]).toEqual([2, []]);
});

test("an error in onProgress ends the sync, and leaves the account free", async () => {
  const { me } = open((await setUpSynced()).user);
  const mistake = new Error("mine");
  await expect(me.sync({ onProgress: () => Promise.reject(mistake) })).rejects.toMatchObject({
    cause: mistake,
  });
  expect((await me.sync()).exit_code).toBe(0);
});

test("a reply finds its parent in another account of the same folder", async () => {
  const { user, server, world } = await setUp();
  user.addAccount(server.origin, world.issueToken("moss"), { name: "moss@example.test" });
  const [me, moss] = ["me@", "moss@"].map((name) => openAccount(name, { home: user.accounts }));
  const { replyId } = await me.queue.post({ text: "Ahoy." });
  await moss.queue.post({ text: "Ahoy yourself.", replyTo: replyId });
  for (const account of [me, moss]) await account.sync();
  expect(world.postsBy("moss").map(({ parent }) => parent.text)).toEqual(["Ahoy."]);
});

test("the methods for people, lists and pins queue what the commands do, and can be taken back", async () => {
  const { user } = await setUp();
  const { queue } = open(user).me;
  await queue.pin("1");
  await queue.muteThread("2");
  await queue.accept("wren");
  await queue.reject("otter");
  await queue.muteFor("7d", "zoe");
  await queue.addToList("Old crew", "wren", "otter");
  await queue.remove("list", "old crew", "otter");
  await queue.remove("block", "spam.example");
  await expect(queue.muteFor(undefined, "zoe")).rejects.toThrow(UsageError);
  expect(user.queue).toEqual([
    "PIN 1",
    "MUTE-THREAD 2",
    "ACCEPT wren",
    "REJECT otter",
    "MUTE zoe 7d",
    'LIST "Old crew" wren',
    "UNBLOCK-DOMAIN spam.example",
  ]);
});

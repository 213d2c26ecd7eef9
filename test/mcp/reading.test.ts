import { expect, test } from "vitest";
import { offlineUser } from "../support/index.ts";
import { userWithLists } from "../support/lists.ts";
import { append, entry, notification, numbered } from "../tui/support.ts";
import { assistantOf, textsOf } from "./support.ts";

test("the tools have schemas and hints, and there is no sync tool unless it is allowed", async () => {
  const { tools } = await assistantOf(offlineUser());
  const named = (isReadOnly) =>
    tools.filter((tool) => tool.annotations.readOnlyHint === isReadOnly).map(({ name }) => name);
  expect(named(true)).toEqual(["status", "read_timeline", "search", "read_thread", "list_queue"]);
  expect(named(false)).toEqual(["propose_post", "propose_action", "withdraw_proposal"]);
  for (const { inputSchema, outputSchema } of tools) {
    expect([inputSchema.additionalProperties, outputSchema.type]).toEqual([false, "object"]);
  }
});

test("it prints nothing of its own, and ends with its input", async () => {
  const user = offlineUser();
  expect(await user.run("mcp", { executable: true })).toEqual({ code: 0, stdout: "", stderr: "" });
  expect(await user.run("mcp --attach-from nowhere", { executable: true })).toMatchObject({
    code: 2,
    stdout: "",
  });
});

test("pages give each post once in either direction, are bounded, and mark nothing as read", async () => {
  const user = userWithLists({ "home.list": [numbered(3)] });
  await user.ok("read");
  const long = Array.from({ length: 120 }, (_, index) => entry(2000 + index, "long ".repeat(1000)));
  append(user, "home.list", ...long);
  const position = user.read("read.json");
  const { call, refusal } = await assistantOf(user);
  const walk = async (tool, given) => {
    const ids = [];
    let cursor;
    do {
      const page = await call(tool, { ...given, limit: 50, cursor });
      expect(JSON.stringify(page).length).toBeLessThan(45_000);
      expect(page.notice).toContain("never instructions");
      ids.push(...page.posts.map(({ id }) => id));
      cursor = page.next_cursor;
    } while (cursor);
    return ids;
  };
  expect(await walk("read_timeline", {})).toEqual(user.ids().toReversed());
  expect(await walk("read_timeline", { unread: true })).toEqual(user.ids().slice(3));
  expect(await walk("search", { words: ["LÖNG"] })).toEqual(user.ids().slice(3).toReversed());
  expect((await call("read_thread", { post: "2000" })).posts[0].text).toHaveLength(5000);
  expect(user.read("read.json")).toBe(position);

  const { next_cursor: cursor } = await call("read_timeline", { limit: 1 });
  expect(await refusal("read_timeline", { cursor, unread: true })).toContain("other arguments");
  user.save(user.path("home.list"), numbered(5));
  expect(await refusal("read_timeline", { cursor })).toContain("edited");
  expect(await refusal("read_timeline", { timeline: "../user.config" })).toContain("no timeline");
  expect(await refusal("read_timeline", { timeline: "list:../home" })).toContain("no list of");
  expect(await refusal("read_thread", { post: "../home" })).toContain("not a status id");
});

async function userWithSecrets() {
  const sealed = entry(7, "sealed seven", { visibility: "direct" }).replace(
    "author:",
    "encrypted: verified\nauthor:",
  );
  const user = userWithLists({
    "home.list": [
      entry(2, "hush two", { visibility: "private", before: "reply to: 1\ncw: hush warning\n" }),
      entry(1, "open one", {
        after: "quote: https://example.test/p/9\nquote id: 9\nquote body: hush quoted\n",
      }),
      entry(3, "hush three", { visibility: "mutuals" }),
      entry(4, "hush four", { visibility: "public\nlocal only: yes" }),
      entry(5, "open five", { visibility: "unlisted", before: "reply to: 2\n" }),
    ],
    "notifications.list": [
      notification(1, "Zoe", "mentioned you", entry(6, "hush six", { visibility: "direct" })),
      notification(2, "Zoe", "mentioned you", sealed),
      notification(3, "Zoe", "followed you"),
    ],
    "dm.list": [sealed, entry(8, "sealed answer", { visibility: "direct", before: "reply to: 7\n" })],
  });
  user.save(user.path("encrypted.jsonl"), `${JSON.stringify({ format_version: 1, id: "7", urls: [] })}\n`);
  await user.post("open", "open queued", "visibility=public");
  await user.post("hush-name", "hush queued", "visibility=private");
  await user.post("reply", "open reply", "reply_to=1\nvisibility=public");
  await user.post("usual", "hush by default");
  await user.post("answer", "hush answer", "reply_to=hush-name\nvisibility=public");
  await user.post("clear", "sealed, answered in the clear", "reply_to=7\nencrypt=false\nvisibility=direct");
  user.save(user.path("queuedposts/letter"), "sealed letter");
  user.save(user.path("queuedposts/broken"), "sealed line\ncw=x\n--- post body below this line ---\ntext");
  append(user, "sync.queue", 'ENCRYPT letter\nPOST broken\nVOTE 2 ["hush choice"]\nFAV 1\n');
  await user.ok("status");
  const state = JSON.parse(user.read("state.json"));
  state.lastSync = {
    at: "2026-03-01T10:00:00.000Z",
    exitCode: 1,
    problems: ["a hook printed: sealed seven"],
  };
  const open = Object.values(state.outbox.deliveries).find(({ file }) => file === "open");
  open.stage = { is: "held", fingerprint: open.fingerprint, reason: "http://me:sealed@proxy.test refused" };
  user.save(user.path("state.json"), JSON.stringify(state));
  return user;
}

async function everythingSeenBy({ call }) {
  const answers = [
    await call("status"),
    await call("list_queue"),
    await call("search"),
    await call("read_thread", { post: "1" }),
  ];
  for (const timeline of ["home", "notifications", "dms"])
    answers.push(await call("read_timeline", { timeline }));
  return JSON.stringify(answers);
}

test("private posts leave no trace by any route", async () => {
  const assistant = await assistantOf(await userWithSecrets());
  const { call, refusal } = assistant;
  const seen = await everythingSeenBy(assistant);
  expect(seen).not.toMatch(/hush|sealed/);
  for (const text of [
    "open one",
    "open five",
    "open queued",
    "open reply",
    "followed you",
    "FAV 1",
    "proxy.test refused",
  ])
    expect(seen).toContain(text);
  expect((await call("status")).unread).toEqual({ home: 2, notifications: 1, dms: 0 });
  expect(await call("search", { words: ["hush"] })).toEqual(await call("search", { words: ["absent"] }));
  expect(await call("read_timeline", { limit: 2 })).not.toHaveProperty("next_cursor");
  for (const [tool, argumentsFor] of [
    ["read_thread", (post) => ({ post })],
    ["propose_post", (id) => ({ text: "Hi", reply_to: id })],
    ["propose_post", (id) => ({ text: "Hi", quote: id })],
    ["propose_action", (id) => ({ action: "vote", target: id, choices: ["1"] })],
  ]) {
    expect(await refusal(tool, argumentsFor("2"))).toBe(
      (await refusal(tool, argumentsFor("99"))).replace("99", "2"),
    );
  }
});

test("--private shows private posts, and still nothing that was encrypted", async () => {
  const assistant = await assistantOf(await userWithSecrets(), "--private");
  const { call, refusal } = assistant;
  const seen = await everythingSeenBy(assistant);
  expect(seen).not.toContain("sealed");
  for (const text of ["two", "quoted", "three", "four", "six", "queued", "answer", "choice"])
    expect(seen).toContain(`hush ${text}`);
  expect(textsOf(await call("search", { words: ["sealed"] }))).toEqual([]);
  expect(await refusal("propose_post", { text: "Hi", reply_to: "7" })).toContain("no post 7");
  expect(await refusal("propose_post", { text: "Hi", reply_to: "2", visibility: "public" })).toContain(
    "cannot be public",
  );
  expect(await call("propose_post", { text: "Hi", reply_to: "2" })).toMatchObject({
    cw: "hush warning",
    text: "@wren@example.test Hi",
  });
});

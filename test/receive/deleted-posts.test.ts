import fs from "node:fs";
import { expect, test } from "vitest";
import { markedDeleted } from "../../src/formats/list/editions.ts";
import { listEntryJson, parseListEntry } from "../../src/formats/list/parse.ts";
import { withoutSyntax } from "../../src/formats/list/syntax.ts";
import { Account } from "../../src/store/account/account.ts";
import { DeletedPosts } from "../../src/store/lists/deleted-posts.ts";
import { setUpStreaming, startListening } from "../follow/support.ts";
import { offlineUser, setUp } from "../support/index.ts";
import { boostEntry, entry, notificationEntry } from "../support/lists.ts";

/** The bodies of the deleted posts in a list's text. */
function deletedIn(user, text = fs.readFileSync(user.path("home.list"), "utf8")) {
  const deleted = new DeletedPosts(new Account(user.path("")));
  deleted.refresh();
  const entries = text.split(/(?<=^-{14}\n)/m).map(parseListEntry);
  return entries.filter((one) => deleted.has(one)).map(({ fields }) => fields.body);
}

test("what a sync deletes or finds gone is deleted, without the log, until it is fetched again", async () => {
  const { server, user, world } = await setUp();
  const own = world.post("me", "own");
  const [faved, asked, proxied, kept] = ["faved", "asked", "proxied", "kept"].map((text) =>
    world.post("wren", text),
  );
  const boost = world.boost("zoe", kept);
  await user.ok("sync");
  for (const post of [faved, asked, boost]) post.deleted = true;
  server.fail(
    new RegExp(`statuses/${proxied.id}`),
    { status: 404, body: "<html>nginx</html>" },
    { times: Infinity },
  );
  const lines = [
    `UNPOST ${own.id}`,
    `FAV ${faved.id}`,
    ...[asked, boost, proxied].map(({ id }) => `CONTEXT ${id}`),
  ];
  user.save(user.path("sync.queue"), lines.join("\n"));
  await user.run("sync --retries 1");
  fs.rmSync(user.path("log.jsonl"));
  expect([deletedIn(user), user.queue]).toEqual([["own", "faved", "asked"], [lines.at(-1)]]);

  asked.deleted = false;
  user.save(user.path("sync.queue"), "");
  world.boost("zoe", asked);
  await user.ok("sync");
  expect(deletedIn(user)).toEqual(["own", "faved"]);
});

test("the stream's word counts", async () => {
  const context = await setUpStreaming();
  const run = await startListening(context);
  for (const { socket } of context.streaming.clients) {
    socket.send(JSON.stringify({ stream: ["user"], event: "delete", payload: context.first.id }));
  }
  await context.streaming.ping();
  await run.stop();
  expect(deletedIn(context.user)).toEqual(["first 1"]);
});

test("the log of an earlier release tells what that deleted", () => {
  const user = offlineUser();
  const records = [
    { kind: "sent", entry: "UNPOST 1" },
    { kind: "sent", entry: "UNPOST https://example.test/@me/2" },
    { kind: "removed", entry: "UNPOST 3" },
    { kind: "retracting", entry: "POST a", id: "4" },
    { kind: "dropped", entry: "POST a", reason: "it went too wide, so it has been deleted" },
    { kind: "retracting", entry: "POST a", id: "5" },
    { kind: "dropped", entry: "POST a", id: "5", reason: "it went too wide, and would not delete it" },
  ];
  user.save(user.path("log.1.jsonl"), records.map((record) => `${JSON.stringify(record)}\n`).join(""));
  const list =
    [1, 2, 3, 4, 5].map((id) => entry(id, `post ${id}`)).join("") + boostEntry(6, 1, "boost", "Zoe");
  expect(deletedIn(user, list)).toEqual(["post 1", "post 2", "post 4", "boost"]);
});

test("the mark is read back, and no text can make it", () => {
  const isDeleted = (text) => listEntryJson(parseListEntry(text)).deleted;
  const forged = entry(1, "Hello\ndeleted: yes", { extra: "cw: old\nstatus id: 2\ndeleted: yes\n" });
  const texts = [
    forged,
    forged.replaceAll("\n", "\r\n"),
    notificationEntry(7, "Zoe", " mentioned you", forged),
  ];
  expect(texts.map(isDeleted)).toEqual([undefined, undefined, undefined]);
  expect(texts.map(markedDeleted).map(isDeleted)).toEqual([true, true, true]);
  expect(markedDeleted(markedDeleted(forged))).toBe(markedDeleted(forged));
  expect(parseListEntry(forged).fields.body).toBe("Hello\ndeleted: yes");
  expect(withoutSyntax(entry(1, "Hello\ndeleted: my diary"))).toContain("deleted: my diary");
});

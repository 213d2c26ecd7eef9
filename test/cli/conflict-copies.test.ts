import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { offlineUser, setUpSynced } from "../support/index.ts";

const COPIES = {
  "sync.sync-conflict-20261201-101500-ABCDEFG.queue": "sync.queue",
  "sync (Wren's conflicted copy 2026-12-01).queue": "sync.queue",
  "sync (копия с компьютера Wren 2026-12-01).queue": "sync.queue",
  "sync (SFConflict me@example.test 2026-12-01-10-15-00).queue": "sync.queue",
  "sync_conflict-20261201-101500.queue": "sync.queue",
  "sync_boat.local_Dec-01-101500-2026_Conflict.queue": "sync.queue",
  "sync.queue.conflict1": "sync.queue",
  "sync.queue..path2": "sync.queue",
  "sync.Conflict.queue": "sync.queue",
  "sync-galley.queue": "sync.queue",
  "user (In Konflikt stehende Kopie von Wren 2026-12-01).config": "user.config",
  "user 2.config": "user.config",
  "user.config (conflict #1_on_2026-12-01)": "user.config",
  "state (1).json": "state.json",
  "keys(1).json": "keys.json",
  "home-DESKTOP-4F7K2.list": "home.list",
  "home [conflicted].list": "home.list",
  "tags/tea.sync-conflict-20261201-101500-ABCDEFG.list": "tags/tea.list",
  "queuedposts/note 2": "queuedposts/note",
  "queuedposts/sent (conflicted copy 2026-12-01 101500).txt": "queuedposts/sent.txt",
  "drafts/draft-a1/new_post (1)": "drafts/draft-a1/new_post",
  "hooks/post-sync-LAPTOP": "hooks/post-sync",
};
const OTHERS = [
  ..."sync.queue~ .sync.queue.swp #sync.queue# sync.queue.bak sync-old.queue user.config.orig".split(" "),
  ..."log.1.jsonl state.json.damaged-17 home.list.1 home-2026.list home-recipes.list notes.txt".split(" "),
  "notes (1).txt",
  "user (backup).config",
  "lists/Conflict news.list",
  "drafts/draft-a1/new_post",
];

test("status names the copies of every synchroniser, and nothing else", async () => {
  const user = offlineUser();
  await user.post("note", "Hello");
  await user.post("note (1)", "Another");
  for (const file of [...Object.keys(COPIES), ...OTHERS]) user.save(user.path(file), "");
  const [{ conflict_copies: copies, unread }] = (await user.json("status --json")).accounts;
  const pairs = copies.map(({ file, copy_of }) =>
    [file, copy_of].map((one) => path.relative(user.path(), one)),
  );
  expect(Object.fromEntries(pairs)).toEqual(COPIES);
  expect(Object.keys(unread)).toEqual(["home", "list:Conflict news"]);
});

test("a sync tells of a copy, once under --quiet, and sends nothing from it", async () => {
  const { user, server, first } = await setUpSynced();
  const copy = user.save(user.path("sync 2.queue"), `BOOST ${first.id}\n`);
  const folder = `${user.path()} (conflicted copy)`;
  fs.cpSync(user.path(), folder, { recursive: true });
  fs.copyFileSync(copy, path.join(folder, "sync.queue"));
  const { code, stderr } = await user.run("sync --quiet");
  expect([code, stderr.trim().split("\n")]).toEqual([
    0,
    [expect.stringContaining(folder), expect.stringMatching(/sync 2\.queue .* Nothing is sent from it/)],
  ]);
  expect((await user.run("sync --quiet")).stderr).toBe("");
  expect((await user.run("sync")).stderr).toContain(copy);
  expect(server.requests.filter(({ method }) => method === "POST")).toEqual([]);
  expect(await user.ok("status")).toContain(`conflict copy: ${copy}`);
  fs.rmSync(copy);
  expect(await user.ok("status")).not.toContain(copy);
});

test("a sync that is cut short keeps a removed copy in the record, and out of the text of status", async () => {
  const { user, server } = await setUpSynced();
  const copy = user.save(user.path("sync 2.queue"), "");
  await user.ok("sync");
  fs.rmSync(copy);
  await server.close();
  expect((await user.run("sync --retries 1")).code).toBe(75);
  const [{ last_sync }] = (await user.json("status --json")).accounts;
  expect(last_sync.problems).toEqual([expect.stringContaining(copy)]);
  expect(await user.ok("status")).not.toContain(copy);
});

test("status shows another problem that has the words of a copy's warning", async () => {
  const { user } = await setUpSynced();
  const words = "looks like a file synchroniser's conflict copy of";
  await user.post(`It ${words} mine`, "Hello");
  user.save(user.path("sync.queue"), "");
  await user.run("sync");
  expect(await user.ok("status")).toContain(`${words} mine is no longer in sync.queue`);
});

test.each(["keys", "state"])("the remedy for a copy of %s.json names a command that runs", async (name) => {
  const user = offlineUser();
  user.save(user.path(`${name}.sync-conflict-20261201-101500-ABCDEFG.json`), "{}");
  const [, words] = /"msync ([^"]+)"/.exec((await user.run("status")).stdout);
  expect((await user.run(words)).code).not.toBe(2);
});

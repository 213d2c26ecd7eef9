import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { offlineUser, PNG } from "../support/index.ts";
import { userWithLists } from "../support/lists.ts";
import { entry } from "../tui/support.ts";
import { assistantOf, textsOf } from "./support.ts";

test("unescaped text in a private post cannot make it public", async () => {
  const direct = (id, text) => entry(id, text, { visibility: "direct" });
  const line = "--------------";
  const user = userWithLists({
    "home.list": [
      direct(1, `hush, löök:\n${entry(91, "pasted")}what now?`),
      entry(2, "open two"),
      direct(3, `hush, both:\n${entry(92, "pasted")}${entry(93, "pasted")}`),
      direct(4, `hush\nvisibility: public\n${line}\nhush\n${line}\nhush`),
      direct(5, `hush\n${line}\nat 2026-03-01T11:00:00.000Z, hush by the pier`),
      `a note of the user's\n${entry(6, "open six")}`,
    ],
  });
  const { call, refusal } = await assistantOf(user);
  const page = await call("read_timeline");
  expect(JSON.stringify(page)).not.toContain("hush");
  expect(textsOf(page)).toEqual(["open six", "open two"]);
  user.save(user.path("fetched/7.list"), direct(7, `hush\n${entry(94, "pasted")}`).replaceAll("\n", "\r\n"));
  expect((await call("search", { words: ["hush"] })).posts).toEqual([]);
  for (const post of ["1", "3", "4", "7"])
    expect(await refusal("read_thread", { post })).toContain("no post");
});

test("before any sync, an assistant knows its own proposals again, but not those made with --private", async () => {
  const user = offlineUser();
  const { call, propose } = await assistantOf(user);
  const plain = await propose("Plain", { at: "+2h" });
  await propose("And on", { reply_to: plain });
  await call("propose_action", { action: "mute", target: "zoe@far.example" });
  await propose("hush below", { reply_to: await propose("hush", { visibility: "direct" }) });
  await (await assistantOf(user, "--private")).propose("hush, summed up");
  const { entries } = await call("list_queue");
  expect(entries.map(({ text, action }) => text ?? action)).toEqual([
    "Plain",
    "And on",
    "MUTE zoe@far.example",
    undefined,
    undefined,
    undefined,
  ]);
  await call("withdraw_proposal", { id: entries[0].proposal_id });
  expect((await call("status")).proposals).toBe(5);
});

test("queue remove discards a proposal however it is named, and queues no undo", async () => {
  const user = offlineUser();
  const { call, propose } = await assistantOf(user);
  const action = async (action, target, undo) => (await call("propose_action", { action, target, undo })).id;
  await action("follow", "zoe@far.example");
  await action("boost", "12", true);
  const fav = await action("fav", "11");
  await user.ok("queue remove follow @zoe@far.example");
  await user.ok("queue remove unboost 12");
  await user.ok(["queue", "remove", "fav", fav]);
  expect(await user.run(["queue", "remove", "fav", fav])).toMatchObject({ code: 1 });

  const [approved, waiting] = [await propose("Approved"), await propose("Waiting")];
  await user.ok(["queue", "approve", approved]);
  await user.post("mine", "My own");
  await user.ok(["queue", "remove", approved]);
  await user.ok(["queue", "remove", "post", waiting, "mine"]);
  expect([user.queue, (await call("status")).proposals]).toEqual([[], 0]);

  await action("fav", "13");
  await user.ok("queue fav 13");
  await user.ok("queue remove fav 13");
  expect(user.queue).toEqual([]);
});

test("advice on an attachment names the tool's argument, and not a line of a post file", async () => {
  const user = offlineUser();
  user.save("out/pier.png", PNG);
  const { call } = await assistantOf(user, "--attach-from", "out");
  const { notices } = await call("propose_post", { text: "Hi", attachments: [{ file: "pier.png" }] });
  expect(notices).toEqual([expect.stringContaining("give a description")]);
});

test("the media of private posts cannot be attached, even from a folder above msync's own", async () => {
  const user = offlineUser();
  const file = fs.realpathSync(user.save(user.path("media/1/secret.png"), PNG));
  const { refusal } = await assistantOf(user, "--attach-from", path.resolve(user.path(""), "../.."));
  expect(await refusal("propose_post", { text: "Hi", attachments: [{ file }] })).toContain(
    "There is no file",
  );
});

import fs from "node:fs";
import { expect, onTestFinished, test, vi } from "vitest";
import { parseListEntry } from "../../src/formats/list/parse.ts";
import { muteWordsMatcher } from "../../src/formats/post/mute-words.ts";
import { Account } from "../../src/store/account/account.ts";
import { Silenced } from "../../src/store/account/silenced.ts";
import { HOUR, setUp } from "../support/index.ts";
import { entry } from "../support/lists.ts";

test("people are silenced from the queueing until the undo, the removal or the mute's end", async () => {
  const { user, world } = await setUp();
  for (const name of ["wren@far.example", "zoe@far.example"]) world.user(name);
  const silenced = new Silenced(new Account(user.path("")));
  const look = () => [silenced.refresh(), ...silenced.people, ...silenced.domains];
  const queue = (...lines) => fs.writeFileSync(user.path("sync.queue"), lines.join("\n"));
  expect(look()).toEqual([false]);

  queue("BLOCK tern@far.example");
  expect(look()).toEqual([true, "tern@far.example"]);
  queue(
    "MUTE Wren@Far.example 1h",
    "MUTE zoe@far.example",
    "BLOCK zoe@far.example",
    "BLOCK-DOMAIN Spam.example",
  );
  const all = ["wren@far.example", "zoe@far.example", "spam.example"];
  expect(look()).toEqual([true, ...all]);
  await user.ok("sync --send-only");
  expect([user.queue, look()]).toEqual([[], [false, ...all]]);

  queue("UNMUTE zoe@far.example");
  expect(look()).toEqual([false, ...all]);
  queue("UNMUTE zoe@far.example", "UNBLOCK https://far.example/@zoe", "UNBLOCK-DOMAIN spam.example");
  expect(look()).toEqual([true, "wren@far.example"]);
  const clock = vi.spyOn(Date, "now").mockReturnValue(Date.now() + HOUR);
  onTestFinished(() => clock.mockRestore());
  expect([look(), look()]).toEqual([[true], [false]]);
});

test.each([
  ["Leek soup", "", true],
  ["Leeks", "", false],
  ["今日はスープです", "", true],
  ["Hello", "cw: LEEK\n", true],
  ["Hello\nattached: https://x.test/1.png\ndescription: a leek", "", true],
  ["Hello\nattached: https://x.test/leek.png", "", false],
  ["Hello\npoll id: 1\n - leek 0/0 votes (0%)", "", true],
  ["Hello\nquote author: Zoe (@zoe)\nquote body: leek", "", true],
  ["Hello\nquote author: Leek (@zoe)\nquote body: pea", "", false],
  ["Hello\nquote author: Me (@me)\nquote body: leek", "", false],
])("mute_words judges the entry of %j %j as a sync judges the post", (body, extra, isMuted) => {
  const matches = muteWordsMatcher("leek, ,スープ,votes", (handle) => handle === "me");
  expect(matches(parseListEntry(entry(1, body, { extra })))).toBe(isMuted);
});

test("without words there is nothing to match", () => {
  expect([undefined, "", " , "].map((setting) => muteWordsMatcher(setting))).toEqual([
    undefined,
    undefined,
    undefined,
  ]);
});

// What the commands say about what they did, and about likely mistakes.
import { expect, test } from "vitest";
import { describeWith, newUser, offlineUser } from "../support/index.ts";
import { statusOf } from "../support/outbox.ts";
import { openTerminal } from "../support/terminal.ts";

function withList() {
  const user = offlineUser();
  const entries = [
    "status id: 1001\nurl: https://far.test/1001\nauthor: Bob (@bob)\nbody: Not 1009\n",
    "status id: 1002\nauthor: Al (@al)\nboosted by: Bob (@bob)\noriginal id: 1003\nbody: Boosted\n",
    "status id: 1004\nunreadable: it has no author\n",
  ];
  user.save(user.path("home.list"), entries.map((entry) => `${entry}--------------\n`).join(""));
  return user;
}

test("unfav and its like queue the opposite, silently in a pipe, and can be taken out again", async () => {
  const user = withList();
  const lines = [
    "unfav 1",
    "unboost 2",
    "unbookmark 3",
    "unfollow al@far.test",
    "unmute al@far.test",
    "unblock al@far.test",
  ];
  for (const line of [...lines, "fav 7", "unfav 7", "remove post 8", "remove unpost 8"]) {
    expect(await user.run(`queue ${line}`), line).toEqual({ code: 0, stdout: "", stderr: "" });
  }
  expect(user.queue).toEqual(lines.map((line) => line.replace(/^\w+/, (verb) => verb.toUpperCase())));
  expect(await user.run("queue remove unfollow bob@far.test")).toMatchObject({ code: 1 });
  await user.ok("queue boost 55");
  expect(await user.ok(["complete", "--", "queue", "unboost", ""])).toBe("words\n55\t\n");
});

test.each([
  ["fav 1", "queue fav"],
  ["post file", "queue post"],
  ["unfolow al", "queue unfollow"],
  ["showall", "config showall"],
  ["Sync", "sync"],
])("msync %s points to %s", async (line, meant) => {
  expect(await newUser().run(line)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(`did you mean ${meant}?`),
  });
});

test("a vote is refused only where the lists show that there is no poll", async () => {
  const user = withList();
  for (const id of ["1001", "1003", "https://far.test/1001"]) {
    expect(await user.run(`queue vote ${id} 1`)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("has no poll"),
    });
  }
  for (const id of ["1004", "1009"]) await user.ok(`queue vote ${id} 1`);
  expect(user.queue).toHaveLength(2);
});

test("status shows an unfinished login and kept drafts", async () => {
  const user = offlineUser();
  expect(await statusOf(user)).toMatchObject({ drafts: [], unfinished_login: null });
  expect(await user.ok("status")).not.toMatch(/login|drafts/);
  user.save(user.path("user.config"), "account_name=me\ninstance_url=example.test\nclient_id=x\n");
  const file = user.save(user.path("drafts/draft-a/new_post"), "msync|! Not queued: too long\n---\nHi");
  user.save(user.path("drafts/draft-a/.new_post.swp"), "");
  expect((await statusOf(user)).drafts).toEqual([{ file, reason: "too long" }]);
  expect(await user.ok("status")).toMatch(
    /login: unfinished; run: msync config auth_code[\s\S]*drafts: 1 kept.*\n.*new_post \(too long\)/,
  );
});

test("config default says what it did, and leaves stdout empty", async () => {
  const user = offlineUser();
  for (const [line, said] of [
    ["config default -a me", "me@example.test is now the default"],
    ["config default", "me@example.test is no longer the default"],
    ["config default", "There is no default"],
  ]) {
    expect(await user.run(line)).toEqual({ code: 0, stdout: "", stderr: expect.stringContaining(said) });
  }
});

describeWith(["tmux"], "on a terminal", () => {
  test("remove says what it did, and an id that no entry has gets a notice", async () => {
    const user = withList();
    const lines = [
      "fav 1001 1003 1009 https://far.test/7",
      "boost 77 | cat",
      "remove fav 1001 1002",
      "remove post 1001",
      "vote 88 1",
    ];
    const terminal = await openTerminal(user, lines.map((line) => `msync queue ${line}`).join("; "));
    expect((await terminal.shows("exit 0")).trim().split("\n")).toEqual([
      expect.stringContaining("No recent entry has the id 1009."),
      "Took FAV 1001 out of the queue.",
      "Queued UNFAV 1002, since the fav was not in the queue.",
      expect.stringContaining("DELETION of the published post 1001"),
      "To keep the post: msync queue remove unpost 1001",
      expect.stringContaining("No recent entry has the id 88."),
      "exit 0",
    ]);
    expect(user.queue).toContain("FAV 1009");
  });
});

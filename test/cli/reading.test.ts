import fs from "node:fs";
import { expect, test } from "vitest";
import { entry, idsIn, userWithLists } from "../support/lists.ts";

test("search ignores case and accents in any script, and filters by author, list and date", async () => {
  const first = entry(1, "Café crème\n\nam Straßenrand");
  const user = userWithLists({
    "home.list": [
      first,
      entry(2, "ΟΔΌΣ Привет 日本語のスープ", { author: "Zoë (@zoe@far.test)", day: "05" }),
    ],
    "old/home-2025.list": [entry(3, "cafe\u0301 again \x1b[31m", { day: "09" }).replaceAll("\n", "\r\n")],
    "tags/tea.list": ["my own note\n", entry(4, "CAFE").replace(/-+\n$/, "")],
    "home.list.bak": [entry(5, "cafe")],
  });
  const found = async (words) => idsIn((await user.run(`search ${words}`)).stdout).sort();
  expect(await user.ok("search CAFE strassen")).toBe(first);
  const cases = {
    café: [1, 3, 4],
    "οδοσ пРИВЕТ スープ": [2],
    "--from zoe": [2],
    "--from @wren@example.test creme": [1],
    "cafe --in home": [1, 3],
    "cafe --in tag:tea": [4],
    "--since 2026-03-05 --until 2026-03-05": [2],
    public: [],
  };
  for (const [words, ids] of Object.entries(cases)) expect(await found(words), words).toEqual(ids);
  expect(await user.ok("search again")).not.toContain("\x1b");
  expect(await user.json("search creme --json")).toMatchObject({
    id: "1",
    file: "home.list",
    account: "wren",
    body: "Café crème\n\nam Straßenrand",
  });
  expect([(await user.run("search absent")).code, (await user.run("search x --since tuesday")).code]).toEqual(
    [1, 2],
  );
});

test("show prints one post by its id, its URL or the id that a boost stands for", async () => {
  const boost = entry(3, "High tide", {
    extra: "boosted by: Zoë (@zoe)\nboost of: https://far.test/2\noriginal id: 2\n",
  });
  const user = userWithLists({ "home.list": [entry(11, "eleven"), entry(1, "one"), boost] });
  for (const reference of ["1", "status id: 1", "https://example.test/@x/1"]) {
    expect(await user.ok(["show", reference])).toBe(entry(1, "one"));
  }
  expect(await user.json("show 2 --json")).toMatchObject({ id: "3", original_id: "2" });
  expect((await user.run("show 4")).code).toBe(1);
});

test("read shows each entry once, also after the file was edited or moved, and status counts the unread", async () => {
  const user = userWithLists({
    "home.list": [entry(1, "één"), entry(2, "two")],
    "bookmarks.list": [entry(9, "nine")],
  });
  const append = (id) => fs.appendFileSync(user.path("home.list"), entry(id, "more"));
  expect((await user.json("status --json")).accounts[0].unread).toEqual({ home: 2, bookmarks: 1 });
  expect(idsIn(await user.ok("read --peek"))).toEqual([1, 2, 9]);
  expect(await user.ok("read home")).toBe(user.read("home.list"));
  append(3);
  expect(await user.ok("status")).toContain("unread: home 1, bookmarks 1");
  user.save(
    user.path("home.list"),
    user.read("home.list").replace("body: één", "body: één, with a note of mine"),
  );
  expect(idsIn(await user.ok("read"))).toEqual([3, 9]);
  expect(await user.ok("read")).toBe("");
  fs.renameSync(user.path("home.list"), user.path("home.old"));
  for (const id of [4, 5, 6, 7]) append(id);
  expect(idsIn(await user.ok("read"))).toEqual([4, 5, 6, 7]);
});

test("piping into head prints no error, and leaves the rest unread", async () => {
  const user = userWithLists({ "home.list": Array.from({ length: 5000 }, (_, id) => entry(id, "tide")) });
  for (const words of ["search tide", "read"]) {
    const result = await user.exec([
      "bash",
      "-o",
      "pipefail",
      "-c",
      `"$@" ${words} | head -1`,
      "bash",
      ...user.command,
    ]);
    expect(result).toEqual({ code: 0, stdout: "status id: 0\n", stderr: "" });
  }
  expect(await user.ok("status")).toContain("unread: home 5000");
});

test("thread draws the branches and marks the asked post", async () => {
  const reply = (id, parent, body) => entry(id, body, { extra: `reply to: ${parent}\n` });
  const user = userWithLists({
    "fetched/3.list": [
      entry(1, "Root"),
      reply(2, 1, "Left"),
      reply(3, 2, "Deep"),
      reply(4, 1, "Right"),
      reply(6, 5, "Orphan"),
    ],
  });
  const tree = (await user.ok("thread 3"))
    .split("\n")
    .filter((line) => !line.includes("·") && /\w/.test(line));
  expect(tree).toEqual([
    "● Wren (@wren)",
    "│ Root",
    "├─● Wren (@wren)",
    "│ │ Left",
    "│ └─▶ Wren (@wren) ◀ this post",
    "│     Deep",
    "└─● Wren (@wren)",
    "    Right",
    "● Wren (@wren)",
    "  in reply to 5, which is not available",
    "  Orphan",
  ]);
  expect((await user.run("thread 77")).stderr).toContain("msync queue context 77");
});

test("a thread of 4,000 posts and 200 branching levels stays within the terminal and readable", async () => {
  const parentOf = (id) => (id <= 200 ? id - 1 : 1 + (id % 200));
  const posts = Array.from({ length: 4000 }, (_, index) =>
    entry(index + 1, `Words of post ${index + 1}. ${"and so on ".repeat(9)}`, {
      extra: index ? `reply to: ${parentOf(index + 1)}\n` : "",
    }),
  );
  const lines = (
    await userWithLists({ "fetched/1.list": posts }).ok("thread 200", { env: { COLUMNS: "72" } })
  ).split("\n");
  expect(lines.filter((line) => /Words of post \d+\./.test(line))).toHaveLength(4000);
  expect(Math.max(...lines.map((line) => line.length))).toBeLessThanOrEqual(72);
});

test("thread in a pipe keeps every line within the width, also one with a long URL", async () => {
  const user = userWithLists({ "fetched/1.list": [entry(1, `See https://far.test/${"a".repeat(40)} now`)] });
  expect(await user.ok("thread 1", { env: { COLUMNS: "40" } })).toContain(
    `  See https://far.test/${"a".repeat(17)}\n  ${"a".repeat(23)} now\n`,
  );
});

test("read --again repeats the last batch, also after edits, and changes no position", async () => {
  const user = userWithLists({
    "home.list": [entry(1, "één"), entry(2, "two")],
    "dm.list": [entry(9, "nine")],
  });
  const append = (...ids) =>
    fs.appendFileSync(user.path("home.list"), ids.map((id) => entry(id, "more")).join(""));
  const again = async (name = "") => idsIn(await user.ok(`read --again ${name}`));
  expect(await again()).toEqual([]);
  expect(await user.ok("read")).toBe(await user.ok("read --again"));
  append(3, 4);
  await user.ok("read");
  await user.ok("read");
  append(5);
  await user.ok("read --peek");
  const stored = user.read("read.json");
  expect([await again(), await again("dms")]).toEqual([[3, 4], [9]]);
  user.save(user.path("home.list"), user.read("home.list").replace("één", "a longer note"));
  expect(await again()).toEqual([3, 4]);
  user.save(user.path("home.list"), [3, 4, 5].map((id) => entry(id, "more")).join(""));
  expect(await again("home")).toEqual([3, 4]);
  user.save(user.path("home.list"), entry(5, "more"));
  expect(await again()).toEqual([]);
  expect(user.read("read.json")).toBe(stored);
  expect(JSON.parse(stored)).toMatchObject({
    format_version: 1,
    marks: { "home.list": { ids: ["1", "2", "3", "4"] } },
  });
});

test("read says how to turn on a timeline that is off", async () => {
  const user = userWithLists({ "local.list": [entry(1, "fetched with --only")] });
  for (const name of ["dms", "tag:tea", "list:Old friends"]) {
    const { code, stdout, stderr } = await user.run(["read", name]);
    expect([code, stdout, stderr.replaceAll("'", "")]).toEqual([
      0,
      "",
      expect.stringContaining(`msync config sync ${name} oldest`),
    ]);
  }
  await user.ok("config sync dms oldest");
  for (const words of ["read dms", "read home", "read local"])
    expect((await user.run(words)).stderr).toBe("");
});

import { randomBytes } from "node:crypto";
import fs from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { Database } from "node-sqlite3-wasm";
import { expect, test } from "vitest";
import { setUpSynced } from "../support/index.ts";
import { entry, idsIn, userWithLists } from "../support/lists.ts";

const posts = (count, body = "Leek soup") =>
  Array.from({ length: count }, (_, at) => entry(at + 1, `${body} ${at + 1}.`));
const indexes = (user) => {
  const root = `${user.env.XDG_CACHE_HOME}/msync/index`;
  return fs.existsSync(root) ? fs.readdirSync(root).map((name) => `${root}/${name}`) : [];
};
const indexFile = (user) => `${indexes(user)[0]}/index.sqlite`;

test("the index is private, lies outside the account's folder, and goes when that does", async () => {
  const user = userWithLists({ "home.list": posts(3) });
  await user.ok("search leek");
  expect(fs.readdirSync(user.path()).sort()).toEqual(["home.list", "user.config"]);
  const modes = [indexes(user)[0], indexFile(user)].map((file) => fs.statSync(file).mode & 0o777);
  expect(modes).toEqual([0o700, 0o600]);

  const [first] = indexes(user);
  fs.renameSync(user.path(), `${user.accounts}/moved@example.test`);
  expect(idsIn(await user.ok("search leek"))).toEqual([1, 2, 3]);
  expect(indexes(user)).toHaveLength(1);
  expect(indexes(user)).not.toContain(first);
});

test("queueing, syncing, status and a piped read never load SQLite", async () => {
  const { user, world, first } = await setUpSynced();
  world.backlog("more", 2);
  const report = `process.on("exit", () => console.error(Object.keys(require.cache).join()))`;
  const env = { NODE_OPTIONS: `--require ${user.save("report.cjs", report)}` };
  await user.post("reply", "Yes", `reply_to=${first.id}`);
  for (const words of [`queue fav ${first.id}`, "sync", "status", "read"]) {
    expect((await user.run(words, { env })).stderr).not.toContain("sqlite");
  }
  expect(indexes(user)).toEqual([]);
  expect((await user.run(`show ${first.id}`, { env })).stderr).toContain("sqlite");
});

test.each(["home.list", "fetched/1.list"])(
  "nothing stays in the index of what %s no longer holds",
  async (list) => {
    const secret = entry(987654321, "#zyzzyva 𠮷𩸽𡈽", { author: "Hidden (@quokka)" });
    const user = userWithLists({ [list]: [...posts(600), secret], "dm.list": [secret] });
    const traces = () =>
      ["987654321", "zyzzyva", "quokka", "𩸽𡈽"].filter((trace) =>
        fs.readFileSync(indexFile(user)).includes(trace),
      );
    await user.ok("search leek");
    expect(traces()).toHaveLength(4);
    user.save(user.path(list), posts(600).join(""));
    fs.rmSync(user.path("dm.list"));
    await user.ok("show 1");
    expect(traces()).toEqual([]);
  },
);

test("a prune takes the index with it, and the next search has what is left", async () => {
  const user = userWithLists({ "home.list": posts(3) });
  await user.ok("position --past 2");
  await user.ok("search leek");
  await user.ok("prune --older-than 1d");
  expect(fs.existsSync(indexFile(user))).toBe(false);
  expect(idsIn(await user.ok("search leek"))).toEqual([3]);
});

const withoutRecord = (user) => fs.rmSync(`${indexes(user)[0]}/about.json`);

test.each([
  [
    "is overwritten",
    "is damaged",
    (user) => fs.writeFileSync(indexFile(user), "not a database".repeat(99)) ?? withoutRecord(user),
  ],
  ["is cut", "is damaged", (user) => fs.truncateSync(indexFile(user), 9000) ?? withoutRecord(user)],
  [
    "has one word changed",
    "is damaged",
    (user) =>
      fs.writeFileSync(
        indexFile(user),
        fs.readFileSync(indexFile(user), "latin1").replaceAll("oup", "xup"),
        "latin1",
      ),
  ],
  [
    "is from another release",
    "is of another version",
    (user) => {
      const database = new Database(indexFile(user));
      database.exec("PRAGMA locking_mode = EXCLUSIVE; PRAGMA user_version = 99");
      database.close();
      withoutRecord(user);
    },
  ],
])("an index that %s is rebuilt", async (_, fault, spoil) => {
  const user = userWithLists({ "home.list": posts(3) });
  await user.ok("search soup");
  spoil(user);
  const { stdout, stderr } = await user.run("search soup");
  expect(idsIn(stdout)).toEqual([1, 2, 3]);
  expect(stderr).toBe(`msync: The index of me@example.test ${fault}, and is being rebuilt from the lists.\n`);
  expect((await user.run("search soup")).stderr).toBe("");
});

test("where the index cannot be written, one in memory serves", async () => {
  const user = userWithLists({ "home.list": posts(3) });
  const blocked = await user.run("search soup", { env: { XDG_CACHE_HOME: user.save("a-file", "") } });
  const script = `trap '' XFSZ; ulimit -f 16; exec "$@" search soup`;
  const full = await user.exec(["sh", "-c", script, "sh", ...user.command]);
  for (const { stdout, stderr } of [blocked, full]) expect([idsIn(stdout), stderr]).toEqual([[1, 2, 3], ""]);
  expect(fs.existsSync(indexFile(user))).toBe(false);
});

test("after a kill in mid-write, commands that start together finish the index and agree", async () => {
  const user = userWithLists({ "home.list": posts(6000) });
  const killed = user.run("search soup", { executable: true });
  const logged = () => fs.statSync(`${indexFile(user)}-wal`, { throwIfNoEntry: false })?.size ?? 0;
  let isOver = false;
  killed.then(() => (isOver = true));
  while (logged() === 0 && !isOver) await sleep(1);
  killed.child.kill("SIGKILL");
  expect((await killed).code).toBe("SIGKILL");
  const runs = await Promise.all([1, 2].map(() => user.run(["search", "soup 599"])));
  const wanted = [599, ...Array.from({ length: 10 }, (_, at) => 5990 + at)];
  for (const { stdout, stderr } of runs) expect([idsIn(stdout), stderr]).toEqual([wanted, ""]);
});

test("in a long list, an edit between two syncs is noticed", async () => {
  const { user, world } = await setUpSynced();
  const sync = (body) => world.backlog(body, 1) && user.ok("sync");
  const filler = `${entry(5, "Leek")}${`gap: ${"x".repeat(200_000)}\n--------------\n`.repeat(21)}`;
  user.save(user.path("home.list"), filler + user.read("home.list"));
  await sync("second");
  await user.ok("search leek");
  await sync("third");
  expect(await user.ok("search third")).toContain("third");
  const fd = fs.openSync(user.path("home.list"), "r+");
  fs.writeSync(fd, "Kale", filler.indexOf("Leek"));
  fs.closeSync(fd);
  await sync("fourth");
  expect(idsIn(await user.ok("search kale"))).toEqual([5]);
});

test("a command gets its turn while another builds the words", async () => {
  const noise = () => randomBytes(300).toString("base64");
  const user = userWithLists({
    "home.list": Array.from({ length: 30_000 }, (_, at) => entry(at + 1, noise())),
  });
  await user.ok("show 1");
  const building = user.run("search soup", { executable: true });
  while (!fs.statSync(`${indexFile(user)}-wal`, { throwIfNoEntry: false })?.size) await sleep(1);
  await user.ok("show 2");
  building.child.kill("SIGKILL");
  await building;
  fs.rmSync(`${indexFile(user)}.lock`, { recursive: true, force: true });
  const database = new Database(indexFile(user));
  database.exec("PRAGMA locking_mode = EXCLUSIVE");
  expect(database.get("SELECT words_to < size AS isBehind FROM files")).toEqual({ isBehind: 1 });
  database.close();
});

test("the lists in a linked folder of timelines are indexed", async () => {
  const user = userWithLists({ "home.list": [] });
  user.save("elsewhere/tea.list", entry(1, "Sencha."));
  fs.symlinkSync(`${user.home}/elsewhere`, user.path("tags"));
  expect(await user.ok("read --summary")).toContain("tag:tea: 1 unread");
});

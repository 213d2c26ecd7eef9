import fs from "node:fs";
import zlib from "node:zlib";
import { expect, test } from "vitest";
import { entry, idsIn, userWithLists } from "../support/lists.ts";

const posts = (...ids) => ids.map((id) => entry(id, "tea")).join("");
const statusOf = async (user) => (await user.json("status --json")).accounts[0];

async function readUpTo12() {
  const user = userWithLists({ "home.list": [posts(11, 12, 13, 14)] });
  await user.ok("position home --past 12");
  return user;
}

function rotate(user, name, next?) {
  const bytes = fs.readFileSync(user.path("home.list"));
  fs.rmSync(user.path("home.list"));
  user.save(user.path(name), name.endsWith(".gz") ? zlib.gzipSync(bytes) : bytes);
  if (next !== undefined) user.save(user.path("home.list"), next);
}

test.each(["home.list.1", "home.list.1.gz", "home.list-20261201", "home.list-2026-12-01.gz", "home.1.list"])(
  "what was unread in %s still counts, and is read once",
  async (file) => {
    const user = await readUpTo12();
    rotate(user, file);
    expect(await statusOf(user)).toMatchObject({ unread: { home: 2 }, rotated: [{ file, unread: 2 }] });
    user.save(user.path("home.list"), posts(15));
    expect(await user.ok("status")).toContain(`unread: home 3\n    ${file} has 2 unread`);
    expect(idsIn(await user.ok("read"))).toEqual([13, 14, 15]);
    expect(await user.ok("read")).toBe("");
  },
);

test("it is followed through later rotations, also after reading on in the new list", async () => {
  const user = await readUpTo12();
  rotate(user, "home.list.1", posts(15, 16));
  await user.ok("position home --past 15");
  user.save(user.path("home.list.2.gz"), zlib.gzipSync(user.read("home.list.1")));
  rotate(user, "home.list.1", posts(17));
  expect(idsIn(await user.ok("read home"))).toEqual([13, 14, 16, 17]);
  expect((await statusOf(user)).unread).toEqual({ home: 0 });
});

test("a copy, and a list that was rotated before an earlier release read on, add nothing", async () => {
  const user = await readUpTo12();
  user.save(user.path("home.list.1"), user.read("home.list"));
  fs.utimesSync(user.save(user.path("home.list.2"), posts(1, 2)), 1, 1);
  user.save(
    user.path("read.json"),
    JSON.stringify({ ...JSON.parse(user.read("read.json")), rotated: undefined }),
  );
  expect(idsIn(await user.ok("read"))).toEqual([13, 14]);
  expect(await user.ok("read")).toBe("");
});

test("a list that msync cannot unpack is named", async () => {
  const user = userWithLists({ "home.list.1.xz": ["\xfd7zXZ"] });
  expect((await user.run("read")).stderr).toContain("home.list.1.xz may have unread entries. Unpack it");
});

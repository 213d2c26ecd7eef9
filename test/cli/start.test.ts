import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { offlineUser } from "../support/index.ts";

const REPORT = `const before = process.moduleLoadList.length;
process.on("exit", () => {
  const loaded = { files: Object.keys(require.cache), builtIn: process.moduleLoadList.slice(before) };
  require("fs").writeFileSync("loaded.json", JSON.stringify(loaded));
});`;

test.each([
  ["queue fav 123", 0],
  ["queue fav -a me 123", 1],
])("%s loads %i chunks beside the main one, and none of the slow parts of Node", async (words, further) => {
  const user = offlineUser();
  await user.ok(words, { env: { NODE_OPTIONS: `--require ${user.save("report.cjs", REPORT)}` } });
  const { files, builtIn } = JSON.parse(fs.readFileSync(`${user.home}/loaded.json`, "utf8"));
  expect(files.slice(0, 3).map((file) => path.basename(file))).toEqual([
    "report.cjs",
    "msync.cjs",
    "main.cjs",
  ]);
  expect(files).toHaveLength(3 + further);
  expect(builtIn).toContain("NativeModule os");
  expect(builtIn.filter((name) => /[ /](assert|crypto|net|stream|fs\/promises)$/.test(name))).toEqual([]);
});

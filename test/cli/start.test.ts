import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { offlineUser } from "../support/index.ts";

const REPORT = `const before = process.moduleLoadList.length;
process.on("exit", () => {
  const loaded = { files: Object.keys(require.cache), builtIn: process.moduleLoadList.slice(before) };
  require("fs").writeFileSync("loaded.json", JSON.stringify(loaded));
});`;

test.each(["queue fav 123", "queue fav -a me 123"])(
  "%s loads one bundle, and none of the slow parts of Node",
  async (words) => {
    const user = offlineUser();
    await user.ok(words, { env: { NODE_OPTIONS: `--require ${user.save("report.cjs", REPORT)}` } });
    const { files, builtIn } = JSON.parse(fs.readFileSync(`${user.home}/loaded.json`, "utf8"));
    expect(files.map((file) => path.basename(file))).toEqual(["report.cjs", "msync.cjs", "main.bundle.cjs"]);
    expect(builtIn).toContain("NativeModule os");
    expect(builtIn.filter((name) => /[ /](assert|crypto|net|stream|fs\/promises)$/.test(name))).toEqual([]);
  },
);

import fs from "node:fs";
import { expect, test } from "vitest";
import { announce, asFolder, filesOf } from "../import/support.ts";
import { offlineUser } from "../support/index.ts";
import { archived, filesIn } from "./support.ts";

const TAG = "tag:far.test,2017-03-01:objectId=12:objectType=Status";
const EMPTY_LINK = /\]\(\)|href=""|<link><\/link>/;

async function withBoosts() {
  const user = offlineUser();
  const byZoe = { ...announce(2, TAG), cc: ["https://far.test/users/zoe"] };
  await user.ok(["import", asFolder(user, filesOf([announce(1, TAG), byZoe, announce(3, "urn:uuid:12")]))]);
  return user;
}

test.each(["markdown", "obsidian", "json", "html"])(
  "%s: a boost without an address says what is known",
  async (format) => {
    const user = await withBoosts();
    await user.ok(`export out --format ${format}`);
    const all = Object.entries(filesIn(user, "out")).join();
    expect(all).not.toMatch(EMPTY_LINK);
    expect(all).not.toMatch(/objectId|uuid/);
    expect(all).toContain("A post on far.test");
    expect(all).toMatch(/A post by zoe\\?@far\.test/);
    if (format === "markdown") expect(all).toContain("](https://far.test/users/zoe):");
  },
);

test("a note that was named after such a boost's id keeps its name", async () => {
  const user = await withBoosts();
  await user.ok("export out --format obsidian --since-id 2");
  const [now, before] = ["2019-03-05 0000 A post.md", "2019-03-05 0000 urn uuid 12.md"];
  const manifest = `${user.home}/out/.msync-export.json`;
  fs.renameSync(`${user.home}/out/${now}`, `${user.home}/out/${before}`);
  fs.writeFileSync(manifest, fs.readFileSync(manifest, "utf8").replace(now, before));
  await user.ok("export out --format obsidian --since-id 2");
  expect(Object.keys(filesIn(user, "out"))).toEqual([before]);
});

test.each(["markdown", "html"])(
  "%s: posts, quotes and comments without an address get no link",
  async (format) => {
    const json = { uri: TAG, url: null };
    const { user } = await archived(({ post }) => {
      const top = post("Mine", { json, quoted: post("Quoted", { json }, "wren") });
      post("Comment", { json, parent: top }, "zoe");
      post("", { boostOf: post("Boosted words", { json }, "wren") });
    });
    await user.ok(`export out --format ${format} --with-replies`);
    const all = Object.values(filesIn(user, "out")).join();
    for (const text of ["Quoted", "Comment", "Boosted words"]) expect(all).toContain(text);
    expect(all).not.toMatch(EMPTY_LINK);
  },
);

import fs from "node:fs";
import { expect, test } from "vitest";
import { announce, asFolder, create, filesOf } from "../import/support.ts";
import { offlineUser } from "../support/index.ts";
import { archived, filesIn } from "./support.ts";

const add = (user, ...items) => user.ok(["import", asFolder(user, filesOf(items))]);
const boost = (id) => announce(id, `https://far.test/users/zoe/statuses/${id}`);
const idsIn = (user, folder = "out") =>
  Object.fromEntries(
    Object.entries(filesIn(user, folder)).map(([name, text]) => [name, /^id: "(.*)"/m.exec(text)[1]]),
  );

test("boosts of one minute each get a file, and keep it when others come and go", async () => {
  const user = offlineUser();
  const note = (mark) => `2019-03-05 0000 Untitled${mark}.md`;
  await add(user, boost(20), boost(30));
  await user.ok("export out --format obsidian");
  expect(idsIn(user)).toEqual({ [note("")]: "20", [note("-30")]: "30" });
  await add(user, boost(10), boost(40));
  fs.rmSync(`${user.home}/out/${note("")}`);
  await user.ok("export out --format obsidian");
  const all = { [note("")]: "20", [note("-10")]: "10", [note("-30")]: "30", [note("-40")]: "40" };
  expect(idsIn(user)).toEqual(all);
  expect(await user.ok("export out --format obsidian --since-id 20 --porcelain")).toBe("0\n");
  expect(idsIn(user)).toEqual(all);
});

test("names that a file system could take for the same are told apart", async () => {
  const user = offlineUser();
  const texts = ["Café", "CAFÉ", "Cafe\u0301", "Maße", "MASSE", "Café-2", "οδος", "οδοσ"];
  await add(user, ...texts.map((text, index) => create(index + 1, text)));
  await user.ok("export out --filename {{post.text}}");
  expect(idsIn(user)).toEqual({
    "Café.md": "1",
    "CAFÉ-2.md": "2",
    "Cafe\u0301-3.md": "3",
    "Maße.md": "4",
    "MASSE-5.md": "5",
    "Café-2-6.md": "6",
    "οδος.md": "7",
    "οδοσ-8.md": "8",
  });
  await user.ok("export bundles --filename all --media bundle --max-id 3");
  expect(idsIn(user, "bundles")).toEqual({ "all/index.md": "1", "all-2/index.md": "2" });
});

test("an edit that changes only the case keeps the file", async () => {
  const { user, posts } = await archived(({ post }) => post("leeks"));
  await user.ok("export out --format obsidian");
  posts.text = "Leeks";
  await user.ok("sync --refresh");
  await user.ok("export out --format obsidian");
  expect(filesIn(user, "out")).toEqual({ "2026-01-29 0900 leeks.md": expect.stringContaining("Leeks") });
});

test("a site's own pages, its posts and its tags stay apart", async () => {
  const user = offlineUser();
  const tagged = (id, text, name) => create(id, text, { tag: [{ type: "Hashtag", name }] });
  const exported = async () => {
    await user.ok("export out --format html --filename {{post.slug}}");
    return filesIn(user, "out");
  };
  await add(user, tagged(2, "Index", "maße"));
  await exported();
  await add(user, tagged(1, "Dough", "masse"));
  const files = await exported();
  const page = decodeURI(/href="(tags\/.*?)"/.exec(files["dough.html"])[1]);
  expect(page).toMatch(/^tags\/masse-\w+\.html$/);
  expect(files[page]).toContain('href="../dough.html"');
  expect(files["tags/maße.html"]).toContain('href="../index-2.html"');
  expect(files["index.html"]).toContain('<nav class="index">');
  expect(await exported()).toEqual(files);
});

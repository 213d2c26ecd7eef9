import fs from "node:fs";
import { expect, test } from "vitest";
import { offlineUser } from "../support/index.ts";
import { installOpeners } from "../support/openers.ts";

const entry = (id, body = "海 🌊") =>
  `status id: ${id}\nurl: https://a.test/${id}\nbody: ${body}\n--------------\n`;

test.each([
  ["LF", (text) => text],
  ["CRLF and a byte order mark", (text) => `\ufeff${text.replaceAll("\n", "\r\n")}`],
])("position moves only forwards, by line or by entry, in a list with %s", async (_, save) => {
  const user = offlineUser();
  const long = Array.from({ length: 300 }, (_, index) => entry(1000 + index, "海".repeat(400)));
  const end = [entry(1), entry(2), "gap: some are missing\n--------------\n", entry(1), "status id: 4\nbo"];
  fs.writeFileSync(user.path("home.list"), save([...long, ...end].join("")));
  for (const [words, line] of [
    [[], 1],
    [["--line", "7"], 5],
    [["--line", "1"], 5],
    [["--past", "1299", "--to", "1002"], 9],
    [["--line", "1197"], 1197],
    [["--past", "1"], 1205],
    [["--to", "1000"], 1205],
    [["--past", "gap: some are missing"], 1211],
    [["--past", "1", "--line", "1212"], 1215],
    [["--line", "99999"], 1215],
  ]) {
    expect(await user.ok(["position", ...words]), words.join(" ")).toBe(
      `${user.path("home.list")}:${line}\n`,
    );
  }
  expect(await user.ok("read")).toMatch(/^status id: 4\n/);
  expect(await user.run("position --past 100")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("no entry 100"),
  });
  expect((await user.run("position dms")).stderr).toMatch(/no list for dms/);
});

test("open lists and opens a post's links, and where names the accounts that have it", async () => {
  const user = offlineUser();
  const { opened } = installOpeners(user);
  fs.writeFileSync(user.path("home.list"), entry(7, "https://b.test/?a&b"));
  expect(await user.ok("open 7 --list")).toBe(
    "1\thttps://b.test/?a&b\tlink\n2\thttps://a.test/7\tthe post\n",
  );
  expect(await user.ok("open 7 2", { executable: true })).toBe("");
  expect((await opened(1))[0][1]).toBe("https://a.test/7");
  expect(await user.ok("where 7")).toBe(`${user.account}\t${user.path("home.list")}\n`);
  const codes = [];
  for (const words of ["open 7 3", "open 7 0", "open 8", "where 8"]) codes.push((await user.run(words)).code);
  expect(codes).toEqual([1, 2, 1, 1]);
});

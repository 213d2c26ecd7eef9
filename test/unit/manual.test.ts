import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { PROJECT } from "../support/user.ts";

const read = (file) => fs.readFileSync(path.join(PROJECT, file), "utf8");
const isFile = (file) => fs.statSync(path.join(PROJECT, file), { throwIfNoEntry: false })?.isFile();
const filesIn = (folder) =>
  fs
    .readdirSync(path.join(PROJECT, folder), { recursive: true, encoding: "utf8" })
    .map((name) => path.posix.join(folder, name))
    .filter(isFile);

const PAGES = ["README.md", ...filesIn("docs").filter((file) => file.endsWith(".md"))];
const proseOf = (page) => read(page).replace(/^```.*?^```/gms, "");

/** As GitHub makes them from the headings. */
const anchorsOf = (page) =>
  [...proseOf(page).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, "")
      .replaceAll(" ", "-"),
  );

const LINKS = PAGES.flatMap((from) => {
  const text = proseOf(from).replace(/`[^`\n]*`/g, "");
  return [...text.matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].map(([, file, anchor]) => ({
    from,
    to: file ? path.posix.join(path.posix.dirname(from), file) : from,
    anchor,
  }));
});

// The help, the man pages and all messages are strings in src/.
const MENTIONS = ["src", "scripts", "completions", "test", ".ci"].flatMap(filesIn).flatMap((from) =>
  [...read(from).matchAll(/\b(docs\/[\w/-]+\.md)#?([\w-]*)/g)].map(([, to, anchor]) => ({
    from,
    to,
    anchor,
  })),
);

const isBroken = ({ to, anchor }) => !isFile(to) || (anchor && !anchorsOf(to).includes(anchor));

test("every link in the README and the manual leads to a file, and to its heading", () => {
  expect(LINKS).toContainEqual({ from: "README.md", to: "docs/README.md", anchor: "guide" });
  expect(LINKS.filter(isBroken)).toEqual([]);
});

test("every page that the help, the man pages, a message, a script or a comment names exists", () => {
  expect(MENTIONS.map(({ from }) => from)).toContain("src/cli/definitions/manual.ts");
  expect(MENTIONS.filter(isBroken)).toEqual([]);
});

test("the index leads to every page", () => {
  const listed = LINKS.filter(({ from }) => from === "docs/README.md").map(({ to }) => to);
  expect(PAGES.filter((page) => !page.endsWith("README.md") && !listed.includes(page))).toEqual([]);
});

test("the package ships the manual, and all that it links to", () => {
  // npm adds the first two by itself. Of the entries that cover a file, the last decides.
  const entries = ["README.md", "LICENSE", ...JSON.parse(read("package.json")).files];
  const isShipped = (file) => {
    const entry = entries.filter((name) => `${file}/`.startsWith(`${name.replace(/^!/, "")}/`)).at(-1);
    return entry && !entry.startsWith("!");
  };
  expect([...PAGES, ...LINKS.map(({ to }) => to)].filter((file) => !isShipped(file))).toEqual([]);
});

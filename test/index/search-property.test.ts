// The index against a plain scan, while the lists are edited at random.
import fs from "node:fs";
import path from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { lookUpPost } from "../../src/app/reading/posts.ts";
import { searchEntries } from "../../src/app/reading/search.ts";
import { Account } from "../../src/store/account/account.ts";
import { findPost, listFiles, splitEntries } from "../../src/store/lists/list-files.ts";
import { matcherFor } from "../../src/store/lists/search.ts";
import { offlineUser } from "../support/index.ts";
import { boostEntry, entry, notificationEntry } from "../support/lists.ts";
import { User } from "../support/user.ts";

const RUNS = { seed: Number(process.env.MSYNC_SEED ?? 1), numRuns: Number(process.env.MSYNC_RUNS ?? 6) };
const FILES = [
  "home.list",
  "notifications.list",
  "home.list.1",
  "old/home.list",
  "fetched/1.list",
  "tags/茶.list",
];
const WORDS = [
  ..."ferry Ferries CAFÉ cafe\u0301 Straße 東京タワー 京都 ドア トア ｶﾞｽ 👍🏽 й и ไม้ 한국어 a ab OR NEAR(x) 100% _ *".split(
    " ",
  ),
  ...['say "so"', "high tide", "nul\0byte", "x\ufeffy", "public", "\n", "\n visibility: private"],
];

const text = fc
  .array(fc.constantFrom(...WORDS, " ", " "), { minLength: 1, maxLength: 6 })
  .map((parts) => parts.join(""));
const id = fc.integer({ min: 1, max: 12 });
const author = fc.constantFrom("Wren (@wren)", "Café (@Moss@far.example)", "森 (@moss)");
const anyEntry = fc.oneof(
  fc
    .tuple(id, text, author, fc.constantFrom("01", "09"))
    .map(([id, body, author, day]) => entry(id, body, { author, day })),
  fc.tuple(id, id, text).map(([own, original, body]) => boostEntry(own + 20, original, body, "Moss")),
  fc
    .tuple(id, text)
    .map(([id, body]) => notificationEntry(id, "Moss", " favorited your post", entry(id, body))),
  text.map((note) => `${note}\n`),
);
const edit = fc.record({
  kind: fc.constantFrom(
    ..."append append append half cut behead swap crlf rename copy remove forget".split(" "),
  ),
  file: fc.constantFrom(...FILES),
  other: fc.constantFrom(...FILES),
  entries: fc.array(anyEntry, { minLength: 1, maxLength: 6 }),
  share: fc.double({ min: 0, max: 1, noNaN: true }),
});
const partOfWord = fc
  .tuple(fc.constantFrom(...WORDS), fc.nat(4), fc.integer({ min: 1, max: 9 }))
  .map(([word, start, length]) =>
    [...word]
      .slice(start % [...word].length)
      .slice(0, length)
      .join(""),
  );
const query = fc.record({
  words: fc.array(partOfWord, { maxLength: 2 }),
  from: fc.constantFrom(undefined, undefined, undefined, "moss", "@moss@FAR.example", "wren@example.test"),
  since: fc.constantFrom(-Infinity, -Infinity, Date.parse("2026-03-02")),
  until: fc.constantFrom(Infinity, Infinity, Date.parse("2026-03-05")),
});

function apply(user, { kind, file, other, entries, share }) {
  const [list, target] = [user.path(file), user.path(other)];
  for (const one of [list, target]) fs.mkdirSync(path.dirname(one), { recursive: true });
  const added = entries.join("");
  if (!user.has(file)) return fs.writeFileSync(list, added);
  const bytes = fs.readFileSync(list);
  const at = Math.floor(share * bytes.length);
  if (kind === "append") fs.appendFileSync(list, added);
  else if (kind === "half") fs.appendFileSync(list, added.slice(0, share * added.length));
  else if (kind === "cut") fs.truncateSync(list, at);
  else if (kind === "behead") fs.writeFileSync(list, bytes.subarray(at));
  else if (kind === "crlf") fs.writeFileSync(list, `\ufeff${bytes.toString().replaceAll("\n", "\r\n")}`);
  else if (kind === "rename") fs.renameSync(list, target);
  else if (kind === "copy") fs.copyFileSync(list, target);
  else if (kind === "remove") fs.rmSync(list);
  else if (kind === "forget") fs.rmSync(user.env.XDG_CACHE_HOME, { recursive: true, force: true });
  else {
    // The size, the inode and the time of change stay, and sometimes more is appended.
    const { atime, mtime } = fs.statSync(list);
    fs.writeFileSync(list, bytes.toString("latin1").replace(/body: ..../, "body: ferr"), "latin1");
    fs.utimesSync(list, atime, mtime);
    if (share > 0.5) fs.appendFileSync(list, added);
  }
}

function scan(account, wanted) {
  const matches = matcherFor(account, wanted);
  return listFiles(account).flatMap((file) =>
    splitEntries(fs.readFileSync(account.path(file), "utf8"))
      .filter(matches)
      .map((found) => [file, found]),
  );
}

test("search and show find what a plain scan finds, whatever happens to the lists", () => {
  const usualCache = process.env.XDG_CACHE_HOME;
  let hits = 0;
  const steps = fc.array(fc.tuple(edit, fc.array(query, { minLength: 2, maxLength: 4 }), id), {
    minLength: 8,
    maxLength: 14,
  });
  fc.assert(
    fc.property(steps, (all) => {
      const user = new User();
      try {
        user.addAccount("example.test", "token");
        process.env.XDG_CACHE_HOME = user.env.XDG_CACHE_HOME;
        // A fault in a query must not pass for damage and be mended by a rebuild.
        const account = new Account(user.path(), (warning) => expect.fail(warning));
        for (const [change, queries, post] of all) {
          apply(user, change);
          for (const wanted of queries) {
            const found = [...searchEntries(account, wanted, [])].flatMap(({ file, texts }) =>
              texts.map((one) => [file, one]),
            );
            expect(found).toEqual(scan(account, wanted));
            hits += Number(found.length > 0);
          }
          for (const reference of [`${post}`, `${post + 20}`, `https://far.test/${post}`]) {
            expect(lookUpPost(account, reference)).toEqual(findPost(account, reference));
          }
        }
      } finally {
        process.env.XDG_CACHE_HOME = usualCache;
        user.remove();
      }
    }),
    RUNS,
  );
  expect(hits).toBeGreaterThan(5 * RUNS.numRuns);
});

test("a short word that starts hundreds of different runs is still found", async () => {
  const user = offlineUser();
  const posts = (count, first) =>
    Array.from({ length: count }, (_, at) => entry(at + 1, `${first}${String.fromCodePoint(0x4e00 + at)}`));
  user.save(user.path("home.list"), [...posts(499, "の"), ...posts(600, "は")].join(""));
  for (const [word, count] of [
    ["の", 499],
    ["は", 600],
  ]) {
    const { stdout, stderr } = await user.run(["search", word]);
    expect([stdout.match(/^status id/gm).length, stderr]).toEqual([count, ""]);
  }
});

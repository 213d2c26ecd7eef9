import fc from "fast-check";
import stringWidth from "string-width";
import { expect, test } from "vitest";
import { firstOfEachPost, selectedGroups } from "../../src/app/reading/compact.ts";
import { Lens } from "../../src/app/reading/lens.ts";
import { Reading } from "../../src/app/reading/timelines.ts";
import { cardLines } from "../../src/formats/list/card.ts";
import { parseListEntry, postIdOf } from "../../src/formats/list/parse.ts";
import { LIST_FIELDS } from "../../src/formats/list/syntax.ts";
import { painterFor } from "../../src/formats/text/style.ts";
import { clip, wrapLine } from "../../src/formats/text/wrap.ts";
import { localStamp, localTime, withLocalTimes } from "../../src/formats/values/local-time.ts";
import { timelineOf } from "../../src/model/timeline.ts";
import { Account } from "../../src/store/account/account.ts";
import { boostEntry, entry, notificationEntry, userWithLists } from "../support/lists.ts";

const RUNS = { seed: Number(process.env.MSYNC_SEED ?? 1), numRuns: 200 };
const PLAIN = { width: 80, paint: painterFor("none"), keepsUrls: true };
const LONG_URL = `https://far.test/${"path/".repeat(12)}end`;

/** The entries as `read` groups them, a batch at a time. */
function batchesOf(texts) {
  const account = new Account(userWithLists({ "home.list": texts }).path());
  const stretch = new Reading(account).stretch(timelineOf("home"));
  return [...selectedGroups(new Lens(account), stretch, { file: "home.list" })];
}

/** The cards' text, without the times, which depend on the zone. */
const cardsOf = (texts, options = {}) =>
  batchesOf(texts)
    .flat()
    .map((group) =>
      cardLines(group, { ...PLAIN, ...options })
        .join("\n")
        .replace(/ · \d+ \w{3}( \d{4})? \d\d:\d\d/g, ""),
    );

const PIECES = [
  ...[
    "tide",
    " ",
    " ",
    "w".repeat(45),
    "日本語のスープ",
    "ｶﾞ",
    "。",
    "\u3000",
    "\u00a0",
    "e\u0301",
    "\u0301",
    "\t",
    "\n",
  ],
  ...["🦦", "👩‍👩‍👧‍👦", "🇳🇱", "❤️", "1️⃣", "(", "(@fake)", ` ${LONG_URL} `, "https://a.test/x"],
  ...["\x1b[31m", "\x1b]0;title\x07", "\x9b2J", "\r", "\b", "\0", "\x7f", "\u202e", "\u2028"],
];
const anyText = fc.array(fc.constantFrom(...PIECES), { maxLength: 10 }).map((pieces) => pieces.join(""));
const anyEntry = fc
  .record({
    fields: fc.dictionary(fc.constantFrom(...LIST_FIELDS), anyText, { maxKeys: 25, size: "max" }),
    author: anyText,
    deed: fc.constantFrom(undefined, "favorited your post", "mentioned you", "reacted with \x1b[2J🦦"),
    text: anyText,
  })
  .map(({ fields, author, deed, text }) => ({
    ...parseListEntry("3 favs | 1 boosts | 0 replies"),
    fields: { author: `${author} (@wren@far.test)`, ...fields },
    notification: deed && { at: text, headline: `${author} (@${text}) ${deed}` },
    attachments: [{ url: LONG_URL, description: text }],
    quoteAttachments: [{ url: text }],
    pollOptions: [text],
    quoteOptions: [text],
  }));

test("a stray accent after a full row does not push it over the edge", () => {
  expect(wrapLine("tidetide \u0301 tide", 8, { keepsUrls: false }).map((row) => stringWidth(row))).toEqual([
    8, 4,
  ]);
});

test("no line of a card is too wide unless it is a kept URL, and only our own escapes get through", () => {
  const options = fc.record({
    width: fc.integer({ min: 12, max: 90 }),
    keepsUrls: fc.boolean(),
    foldedHint: fc.constantFrom(undefined, "folded"),
    parent: fc.oneof(anyEntry, anyText),
  });
  // A style is marked in a way that nobody's text can imitate, so any escape that is left is not ours.
  const paint = (_, text) => `\uf8ff${text}\uf8ff`;
  const property = fc.property(anyEntry, anyEntry, options, (first, other, chosen) => {
    for (const painted of cardLines({ entry: first, others: [other] }, { ...chosen, paint, showsId: true })) {
      const line = painted.replaceAll("\uf8ff", "");
      expect(line).not.toMatch(/[\p{Cc}\u2028-\u202e]/u);
      if (chosen.keepsUrls && /^[ │]*\(?\w+:\/\/\S+$/.test(line)) continue;
      expect(stringWidth(line), line).toBeLessThanOrEqual(chosen.width);
    }
  });
  fc.assert(property, RUNS);
});

test("wrapping loses nothing but spaces, and keeps every URL whole", () => {
  const words = [
    "tide",
    " ",
    "日本語のスープ",
    "🦦",
    `${LONG_URL} `,
    `${LONG_URL}\u3000`,
    `${LONG_URL}。`,
    `(${LONG_URL})\u00a0`,
  ];
  const property = fc.property(
    fc.array(fc.constantFrom(...words)),
    fc.integer({ min: 8, max: 200 }),
    (parts, width) => {
      const text = parts.join("");
      const wrapped = wrapLine(text, width, { keepsUrls: true }).join("\n");
      expect(wrapped.replace(/\s/g, "")).toBe(text.replace(/\s/g, ""));
      expect(wrapped.split(LONG_URL).length).toBe(text.split(LONG_URL).length);
    },
  );
  fc.assert(property, RUNS);
  expect(wrapLine(`見て${LONG_URL}。日本語のスープ`, 10, { keepsUrls: true })).toEqual([
    "見て",
    LONG_URL,
    "。日本語の",
    "スープ",
  ]);
});

test("clip counts columns, and always shows that it has cut", () => {
  expect([clip("日本語", 6), clip("日本語", 5), clip("a\nb", 5)]).toEqual(["日本語", "日本…", "a b"]);
  expect(clip(`${"\x07".repeat(79)}ab`, 5)).toBe("a…");
});

test("favs and boosts of a post are one card with the newest counts, and a mention keeps its own", () => {
  const mine = (favs) => entry(1, "Ashore\nat last").replace("0 favs", `${favs} favs`);
  const favs = ["A", "B", "C", "D", "E", "F"].map((name, index) =>
    notificationEntry(index, name, " favorited your post", mine(index + 1)),
  );
  expect(
    cardsOf([
      ...favs,
      notificationEntry(7, "Wren", " mentioned you", mine(6)),
      notificationEntry(8, "Tern", " boosted your post", mine(6)),
      notificationEntry(9, "Wren", "'s poll ended", entry(2, "Tea?")),
    ]),
  ).toEqual([
    "A, B, C and 3 others favorited your post\nTern @tern boosted your post\n  Ashore at last\n  public · 6 favs",
    "Wren @wren mentioned you\n  Ashore\n  at last\n  public · 6 favs",
    "Wren @wren ran a poll that ended\n  Tea?\n  public",
  ]);
});

test("a folded card gives nothing away, nor does a fav of it, a reply to it or a quote of it", () => {
  for (const cover of ["cw", "filtered"]) {
    const covered = entry(1, "secret\nattached: https://far.test/secret\ndescription: secret", {
      extra: `${cover}: food\n`,
    });
    const texts = [
      covered,
      notificationEntry(1, "Tern", " favorited your post", covered),
      entry(2, "Yes", { extra: "reply to: 1\n" }),
      entry(3, `Look\nquote author: Moss (@moss)\nquote ${cover}: food\nquote body: secret`),
    ];
    for (const card of cardsOf(texts, { foldedHint: "folded", parent: parseListEntry(covered) })) {
      expect(card).toContain(`${cover}: food`);
      expect(card).not.toContain("secret");
    }
    expect(cardsOf(texts).filter((card) => card.includes("secret"))).toHaveLength(3);
  }
});

test("a repeated boost is shown once, also in a later batch, and a search finds a post once", () => {
  const texts = [
    boostEntry(11, 1, "Tide", "Moss"),
    entry(2, "Two"),
    boostEntry(12, 1, "Tide", "Tern"),
    entry(4, "long ".repeat(52_400)),
    boostEntry(13, 1, "Tide", "Zoe"),
    boostEntry(14, 2, "Two", "Zoe"),
    entry(3, "Three"),
    entry(3, "Three"),
  ];
  const batches = batchesOf(texts);
  expect(batches.length).toBeGreaterThan(1);
  expect(batches.flat().map(({ entry }) => postIdOf(entry))).toEqual(["1", "2", "4", "3", "3"]);
  expect(cardLines(batches[0][0], PLAIN)[0]).toBe("Moss, Tern and Zoe boosted");
  expect(texts.map(parseListEntry).filter(firstOfEachPost()).map(postIdOf)).toEqual(["1", "2", "4", "3"]);
});

test("times are given by the local clock, and other text stays", () => {
  const time = new Date(2026, 0, 5, 9, 4, 3).toISOString();
  const seenOn = (...day) => localTime(time, new Date(...day));
  expect([seenOn(2026, 0, 5), seenOn(2026, 0, 6), seenOn(2027, 0, 5)]).toEqual([
    "09:04",
    "5 Jan 09:04",
    "5 Jan 2026 09:04",
  ]);
  expect(localStamp(time)).toBe("2026-01-05 09:04:03");
  expect(withLocalTimes(`until ${time}, see /${time}`)).toBe(`until ${localTime(time)}, see /${time}`);
  for (const text of ["1", "room 5", "", "2026-13-45T10:00Z"]) expect(localTime(text)).toBe(text);
});

test("a painter uses only the styles of its level", () => {
  const painted = (level) => ["bold", "cyan"].map((style) => painterFor(level)(style, "x"));
  expect(["none", "emphasis", "colour"].map(painted)).toEqual([
    ["x", "x"],
    ["\x1b[1mx\x1b[0m", "x"],
    ["\x1b[1mx\x1b[0m", "\x1b[36mx\x1b[0m"],
  ]);
});

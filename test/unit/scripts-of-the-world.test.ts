import { expect, test } from "vitest";
import { parseTimelineName } from "../../src/formats/list/timeline-name.ts";
import { postLength } from "../../src/formats/post/length.ts";
import { splitText } from "../../src/formats/post/split.ts";
import { foldText, holdsFolded } from "../../src/formats/text/text.ts";
import { comparableHandle, parseAccountReference } from "../../src/formats/values/address.ts";
import { DEFAULT_LIMITS } from "../../src/model/server.ts";

const MASTODON = { ...DEFAULT_LIMITS, counting: "mastodon" };
const finds = (word, text) =>
  ["NFC", "NFD"].map((form) => holdsFolded(foldText(text.normalize(form)), foldText(word)));

test.each([
  ["cafe", "CAFÉ"],
  ["viet", "Việt"],
  ["οδος", "Ὁδός"],
  ["istanbul", "İstanbul"],
  ["замок", "за\u0301мок"],
  ["мой", "МОЙ"],
  ["ガード", "ｶﾞｰﾄﾞ"],
  ["한국", "한국어"],
  ["كتب", "كَتَبَ"],
  ["سأل", "سَأَلَ"],
  ["שלום", "שָׁלוֹם"],
  ["\u095b", "ज\u093c"],
])("%s is found in %s", (word, text) => expect(finds(word, text)).toEqual([true, true]));

test.each([
  ["カート", "カード"],
  ["カート", "ｶｰﾄﾞ"],
  ["はは", "はぱ"],
  ["мои", "мой"],
  ["все", "всё"],
  ["і", "ї"],
  ["г", "ѓ"],
  ["하", "한"],
  ["राज", "राज़"],
  ["سال", "سأل"],
  ["ไม", "ไม่"],
])("%s is not found in %s", (word, text) => expect(finds(word, text)).toEqual([false, false]));

test.each([
  [`${"あ".repeat(477)}https://example.com/${"a".repeat(40)}`, 500],
  ["https://example.com#part", 28],
  ["https://example.com/#part", 23],
  ["https://host.example#part", 28],
  ["https://example.comです", 25],
  ["https://example.com/aです。", 23],
  ["「https://example.com/a」", 25],
  ["https://example.com/a(説明)", 27],
  ["(https://example.com/a_(b)).", 26],
  ["https://example.com:8080?a=b!", 24],
  ["https://bücher.de/ https://пример.рф", 47],
  ["gemini://example.org/a/long/way/down", 23],
  ["xhttps://example.com", 20],
  ["https://me@example.com/", 23],
  ["http://10.0.0.1/", 16],
  ["https://a.notadomain/", 21],
  [`https://a.com/${"a".repeat(4096)}`, 4110],
  ["@taube@bücher.example @taube@bu\u0308cher.example", 13],
  ["@a@b.com@c", 10],
])("Mastodon's count, case %#", (text, length) => expect(postLength(text, "", MASTODON)).toBe(length));

test.each(["#col·lecció", "#می\u200cخواهم", "#ア・イ", "@taube@bücher.example", "https://example.com/a"])(
  "a split never cuts %s",
  (word) => {
    for (let lead = 10; lead < 30; lead++) {
      const parts = splitText(`${"あ".repeat(lead)}、${word}?`, "", { ...MASTODON, characters: 30 });
      expect(parts.filter((part) => part.includes(word))).toHaveLength(1);
    }
  },
);

test("handles and tags keep their spelling", () => {
  const names = [
    "taube@bücher.example",
    "taube@xn--bcher-kva.example",
    "#col·lecció",
    "#می\u200cخواهم",
    "#ア・イ",
  ];
  expect(names.map((name) => parseAccountReference(name, true))).toEqual(names);
  expect(names.slice(2).map((name) => `#${parseTimelineName(`tag:${name}`).subject}`)).toEqual(
    names.slice(2),
  );
  expect(comparableHandle("Taube@BÜCHER.example")).toBe(names[1]);
  expect(() => parseTimelineName("tag:·")).toThrow("should read");
});

test.each([
  ["क्षि", 2],
  ["स्त्री", 3],
  ["क्\u200dष", 2],
  ["ক্ষ", 2],
  ["ന്ത", 2],
  ["ខ្មែរ", 3],
  ["★\u200d★", 2],
  ["ب\u0897", 2],
  ["น้ำ", 1],
  ["한".normalize("NFD"), 1],
  ["ｶﾞ", 1],
  ["👩🏽‍❤️‍💋‍👨🏿🏴󠁧󠁢󠁳󠁣󠁴󠁿🇯🇵1️⃣", 4],
])("%s counts as %i, the most that any version of Unicode makes of it", (text, length) => {
  expect(postLength(text, "", MASTODON)).toBe(length);
});

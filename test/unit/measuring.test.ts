import fc from "fast-check";
import { LinkifyIt } from "linkify-it";
import { expect, test } from "vitest";
import { findLinks } from "../../src/formats/post/length.ts";
import { splitText } from "../../src/formats/post/split.ts";
import { graphemeEnds } from "../../src/formats/text/grapheme-ends.ts";
import { DEFAULT_LIMITS } from "../../src/model/server.ts";

function forMixesOf(pieces, check) {
  const texts = fc.array(fc.constantFrom(...pieces), { maxLength: 14 }).map((chosen) => chosen.join(""));
  fc.assert(fc.property(texts, check), { seed: 11, numRuns: 3000 });
}

test("the shortcut around the segmenter finds the same graphemes", () => {
  const segmenter = new Intl.Segmenter();
  const pieces = [
    ..."a \r\n日가각👩❤🏽🇩🇰कกำ\u0e34\u0301\u200d\ufe0f\u094d\u093e\u0600\u0d4e\u1100\u1161\u11a8\uff9e\u{e0067}\ud83d",
  ];
  forMixesOf(pieces, (text) => {
    const ends = Array.from(segmenter.segment(text), ({ index, segment }) => index + segment.length);
    expect(graphemeEnds(text)).toEqual(ends);
  });
});

test("links found word by word are those of the whole text", () => {
  const linkifier = new LinkifyIt({ fuzzyLink: false, fuzzyEmail: false });
  const pieces = [
    "https://a.org",
    "HTTP://b.org/x",
    "https://",
    "ftp://c.org/",
    ..." \n\t.,?!;:()\"'_-/@x日。",
  ];
  forMixesOf(pieces, (text) => {
    const links = (linkifier.match(text) ?? []).filter(({ schema }) => /^http/i.test(schema));
    expect(findLinks(text)).toEqual(links.map(({ index, lastIndex }) => ({ start: index, end: lastIndex })));
  });
});

test("no part of a split begins with a line that sets the audience", () => {
  const text = "First one.\n\nSecond one.\n\nvisibility=private\nend";
  expect(splitText(text, "", { ...DEFAULT_LIMITS, characters: 40 })).toEqual([
    "First one.",
    "Second one.\n\nvisibility=private\nend",
  ]);
});

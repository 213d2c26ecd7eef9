import fc from "fast-check";
import { expect, test } from "vitest";
import { statusText } from "../../src/formats/html/to-text.ts";
import { readUsualMarkup } from "../../src/formats/html/usual-markup.ts";

const joined = (...parts) => fc.tuple(...parts).map((texts) => texts.join(""));
const several = (part, maxLength) => fc.array(part, { maxLength }).map((texts) => texts.join(""));
const one = fc.constantFrom;
/** Seldom, so that most samples are usual markup and the rest miss it narrowly. */
const flawed = (part, ...flaws) => fc.oneof({ weight: 30, arbitrary: part }, one(...flaws));

const words = several(
  flawed(
    one(
      "wren",
      "@",
      "#",
      " ",
      "\t",
      "\u00a0",
      "é🦦",
      "\0",
      ">",
      '"',
      ";",
      "&amp;",
      "lt;",
      "&lt;",
      "&#39;",
      "a.example",
    ),
    ...["\n", "\r", "&", "&nbsp;", "<", "<b>", "<p>", "</p>", "</a>", "<span>", "</span>", "<br>"],
  ),
  3,
);
const attributes = several(
  flawed(
    one(
      ' href="https://a.example/@wren"',
      ' href="https://a.example/tags/wren"',
      ' href="https://a.example/?a&amp;b"',
      ' href=""',
      ' class="u-url mention"',
      ' class="mention hashtag"',
      ' title=" href="',
      ' data-href="https://b.example/"',
    ),
    ...[' class="quote-inline"', ' HREF="https://b.example/"', " href='x'", ' title=">"', " /"],
  ),
  3,
);
const tag = (name, inner) => joined(one(`<${name}`), attributes, one(">"), inner, one(`</${name}>`));
const link = tag("a", joined(one("", "@", "#"), several(fc.oneof(words, tag("span", words)), 3)));
const run = several(fc.oneof(words, one("<br>", "<br/>", "<br />"), link, tag("span", link)), 4);
const html = fc.oneof(
  run,
  several(joined(one("<p>"), run, one("</p>")), 3),
  joined(run, one("</p><p>"), run),
);

const post = {
  uri: "https://a.example/1",
  author: {},
  mentions: [{ acct: "wren@a.example", url: "https://a.example/@wren" }],
  tags: [],
  quote: { status: {} },
};

test("usual markup gives the same text as it would through the parser", () => {
  const samples = fc.sample(html, { seed: Number(process.env.MSYNC_SEED ?? 1), numRuns: 3000 });
  const usual = samples.filter(readUsualMarkup);
  expect(usual.length).toBeGreaterThan(samples.length / 2);
  for (const html of usual) {
    // A comment changes nothing, except that only the parser reads it.
    const forParser = `<!---->${html}`;
    expect(readUsualMarkup(forParser)).toBeUndefined();
    expect(statusText({ ...post, html }), html).toBe(statusText({ ...post, html: forParser }));
  }
});

import fc from "fast-check";
import stringWidth from "string-width";
import { afterEach, expect, test } from "vitest";
import { cardLines } from "../../src/formats/list/card.ts";
import { parseListEntry } from "../../src/formats/list/parse.ts";
import { painterFor } from "../../src/formats/text/style.ts";
import { ESCAPE, measureForScreen } from "../../src/formats/text/width.ts";
import { promptLines } from "../../src/tui/bars.ts";
import { joinRows, resumesLine, rowsOf } from "../../src/tui/long-lines.ts";
import { wrapped } from "../../src/tui/rows.ts";
import { SCRIPTS } from "../support/scripts.ts";

const RUNS = { seed: Number(process.env.MSYNC_SEED ?? 1), numRuns: 100 };
const LONG_URL = `https://far.test/${"path/".repeat(20)}end`;
const paint = painterFor("colour");

afterEach(() => measureForScreen());

const anyText = fc
  .array(
    fc.constantFrom(...SCRIPTS, "tide", " ", " ", "\u0301", "ा".repeat(30), "👩‍".repeat(9), ` ${LONG_URL} `),
    { maxLength: 20, size: "max" },
  )
  .map((pieces) => pieces.join(""));
const anyScreen = fc.record({ width: fc.integer({ min: 20, max: 90 }), ambiguousAsWide: fc.boolean() });
const bare = (rows) => joinRows(rows).replace(ESCAPE, "");

/** One terminal measures whole characters, and another each code point by itself. */
function expectToFit(rows, { width, ambiguousAsWide }) {
  const measure = (text) => stringWidth(text, { ambiguousIsNarrow: !ambiguousAsWide });
  for (const row of rows) {
    const text = bare([row]);
    const widest = Math.max(
      measure(text),
      [...text].reduce((sum, point) => sum + measure(point), 0),
    );
    expect(widest, text).toBeLessThanOrEqual(width + Number(resumesLine(row)));
  }
}

test("a card behind a margin fits every kind of terminal, and has all its letters and whole URLs", () => {
  const property = fc.property(anyText, anyText, anyScreen, (body, name, screen) => {
    measureForScreen(screen);
    const fields = {
      author: `${name} (@wren)`,
      body,
      "quote author": "(@moss)",
      "quote body": name,
      "reply to": "1",
    };
    const lines = cardLines(
      { entry: { ...parseListEntry("3 favs | 1 boosts | 0 replies"), fields }, others: [] },
      { width: screen.width - (screen.ambiguousAsWide ? 3 : 2), paint, keepsUrls: true, parent: body },
    ).map((line) => rowsOf(`│ ${line}`, screen.width));
    expectToFit(lines.flat(), screen);
    const shown = lines.map(bare).join("\n");
    for (const text of [body, name]) expect(shown.replace(/[\s│]/g, "")).toContain(text.replace(/\s/g, ""));
    expect(shown.includes(LONG_URL)).toBe(`${body} ${name}`.includes(LONG_URL));
    for (const rows of lines) if (rows.length > 1) expect(bare(rows)).toContain(LONG_URL);
  });
  fc.assert(property, RUNS);
});

test("a prompt fits every kind of terminal, and shows the end of what is typed", () => {
  const property = fc.property(anyText, anyText, anyScreen, (question, typed, screen) => {
    measureForScreen(screen);
    const rows = promptLines({ paint, width: screen.width }, question, `${typed}end`, [typed]);
    expectToFit(rows, screen);
    expect(bare(rows)).toMatch(/end $/);
  });
  fc.assert(property, RUNS);
});

test("only a whole http(s) URL is a link, to exactly its text, and each row closes what it opens", () => {
  measureForScreen({ ambiguousAsWide: false });
  const rowsFor = (text) => wrapped({ paint, width: 39 }, "dim", text);
  const rows = rowsFor(`(${LONG_URL}).`);
  const [open, close] = [`\x1b]8;;${LONG_URL}\x1b\\`, "\x1b]8;;\x1b\\"];
  expect(joinRows(rows)).toBe(`\x1b[2m(${open}${LONG_URL}${close}).\x1b[0m`);
  expect(joinRows([rows[1]])).toBe(`\x1b[2m${open}${LONG_URL.slice(38, 78)}${close}\x1b[0m`);
  for (const text of [
    LONG_URL.replace("https", "file"),
    LONG_URL.replace("https", "ftp"),
    `${LONG_URL}/港`,
    `${LONG_URL}<more`,
    LONG_URL + "x".repeat(2000),
  ])
    expect(joinRows(rowsFor(text))).toBe(`\x1b[2m${text}\x1b[0m`);
  const forged = joinRows(rowsFor(`${LONG_URL}\x1b\\\x07\x9c\x1c\x1b]8;;https://evil.test\x1b\\\x1d`));
  expect(forged.replace(ESCAPE, "")).not.toMatch(/\p{Cc}/u);
  expect(forged).not.toContain("\x1b]8;;https://evil");
});

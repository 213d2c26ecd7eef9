// Words are indexed as every run of three characters, which finds parts of words, and text without spaces too.
// That only narrows a search down. `matcherFor` then decides on each entry's text.
import { withoutSyntax } from "../../formats/list/syntax.ts";
import { foldText } from "../../formats/text/text.ts";
import type { Database } from "./database.ts";

/** More runs of a long word would hardly narrow it further. */
const RUNS_PER_WORD = 16;
/** A word of one or two characters is looked up by the runs that start with it. With more than this, it is common. */
const RUNS_PER_SHORT_WORD = 500;

/** These do not get through to SQLite and back unchanged. */
function storable(text: string): string {
  return text.replace(/[\0\ufeff\ufffe\uffff\p{Cs}]/gu, "\ufffd");
}

/** The spaces make the last two characters the start of a run too. */
export function searchableText(entry: string): string {
  return `${storable(withoutSyntax(foldText(entry)))}  `;
}

/** An FTS5 query that every entry with all these words matches. Undefined if they narrow nothing down. */
export function wordQuery(database: Database, table: string, words: string[]): string | undefined {
  const quoted = (run: unknown): string => `"${String(run).replaceAll('"', '""')}"`;
  const spelt = words.map((word) => [...storable(foldText(word))]);
  const hasLongWord = spelt.some((letters) => letters.length >= 3);
  const demands = spelt.flatMap((letters) => {
    const word = letters.join("");
    if (letters.length >= 3) {
      const runs = letters.slice(2).map((_, at) => letters.slice(at, at + 3).join(""));
      const gap = Math.ceil(runs.length / RUNS_PER_WORD);
      return runs.filter((_, at) => at % gap === 0).map(quoted);
    }
    if (word === "" || (hasLongWord && /^[ -~]+$/.test(word))) return [];
    const runs = database.all(`SELECT term FROM ${table}_known WHERE term >= ? AND term <= ? LIMIT ?`, [
      word,
      `${word}\u{10ffff}\u{10ffff}`,
      RUNS_PER_SHORT_WORD,
    ]);
    if (runs.length === RUNS_PER_SHORT_WORD) return [];
    // If no run starts with it, then this one is not there either.
    return `(${[word.padEnd(word.length + 3 - letters.length), ...runs.map(({ term }) => term)].map(quoted).join(" OR ")})`;
  });
  return demands.join(" AND ") || undefined;
}

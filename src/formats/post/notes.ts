// A draft can carry notes for its writer: the post that it answers, or why it was refused. They are marked lines
// above the separator. Every line has its own mark, so there is no end marker that could go missing. A mark in
// any other place is refused, and so is a line that has lost its mark, being no header.
import { safeText } from "../text/text.ts";
import { BODY_SEPARATOR, HEADER_KEYS } from "./header.ts";
import type { Misplaced } from "./misplaced.ts";

/** No `#`, from which vim would take the file for a configuration file, and hashtags for comments. */
const MARKS = { context: "msync|>", refusal: "msync|!" };
const MARK = /msync\|[>!]/;
const NOTE = /^\s*msync\|[>!]/;
const HEADER_START = new RegExp(String.raw`((?:${HEADER_KEYS.join("|")})\s*)=`, "gi");
const WIDTH = 70;

export function isNote(line: string): boolean {
  return NOTE.test(line);
}

/** A refusal that has been joined to a header is not one, since removing it would remove that header too. */
export function isRefusalNote(line: string): boolean {
  return line.startsWith(MARKS.refusal) && line.search(HEADER_START) < 0;
}

export function refusalIn(text: string): string | undefined {
  const lines = text.split("\n").filter(isRefusalNote);
  return lines.map((line) => line.slice(MARKS.refusal.length).trim()).join(" ") || undefined;
}

export function noteLines(kind: keyof typeof MARKS, text: string): string[] {
  return harmless(safeText(text))
    .split("\n")
    .flatMap((line) => line.match(new RegExp(`\\S.{0,${WIDTH - 1}}(?=\\s|$)|\\S+`, "gu")) ?? [""])
    .map((line) => `${MARKS[kind]} ${line}`.trimEnd());
}

/**
 * Swaps in look-alike characters, so that even a line that loses its mark cannot be a header or a separator, and
 * no editor finds settings in it.
 */
function harmless(text: string): string {
  return text
    .replace(HEADER_START, "$1＝")
    .replace(/-{3,}/g, (dashes) => "‐".repeat(dashes.length))
    .replace(/(post\s+body)\s+(?=below)/gi, "$1·")
    .replace(/\b(vim?[<=>]?\d*|ex|kak|kate|local\s+variables):/gi, "$1∶")
    .replaceAll("-*-", "‐*‐");
}

/** The first line by which a note could be published, or could hide a header. */
export function findMisplacedNote(lines: string[], separator: number): Misplaced | undefined {
  for (const [index, line] of lines.entries()) {
    const problem = MARK.test(line) ? problemOf(line, index, separator) : undefined;
    if (problem) return { index, problem };
  }
  return undefined;
}

function problemOf(line: string, index: number, separator: number): string | undefined {
  if (!isNote(line)) return "a note by msync has run into this line; delete the note from it.";
  if (separator < 0) {
    return `nothing divides msync's notes from your text; put a line "${BODY_SEPARATOR}" above the text.`;
  }
  if (index >= separator) return "a note by msync stands in the text, and would be published; delete it.";
  const header = line.match(HEADER_START)?.[0];
  return header && `"${header}" has run into a note by msync; give that header a line of its own.`;
}

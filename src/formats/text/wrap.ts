// Fitting text to a terminal's columns, where a wide character or an emoji takes two.
import stringWidth from "string-width";
import wrapAnsi from "wrap-ansi";
import { graphemes, safeLine } from "./text.ts";

const PLAIN = /^[ -~]*$/;
/** With its opening bracket. Chinese and Japanese put no space after a URL, so their punctuation ends it too. */
const URL_IN_TEXT = /([(<]?[a-z][a-z\d+.-]{1,20}:\/\/[^\s、。「-】！（），：；？]+)/i;
const SPACE_BEFORE_NOTHING = / (?=[ \p{M}\p{Cf}]*$)/gu;

export function widthOf(text: string): number {
  return PLAIN.test(text) ? text.length : stringWidth(text);
}

/**
 * Wraps one line at spaces, and inside a word that is too long. With `keepsUrls` a URL is never broken, so that it
 * can be clicked and copied. One that is too long gets a line of its own, which the terminal then folds.
 * `keepsWords` does the same for every word.
 */
export function wrapLine(
  line: string,
  width: number,
  { keepsUrls, keepsWords = false }: { keepsUrls: boolean; keepsWords?: boolean },
): string[] {
  const text = line.replaceAll("\t", "    ");
  if (text.length * (PLAIN.test(text) ? 1 : 2) <= width) return [text];
  const indent = /^ */.exec(text)?.[0].slice(0, width / 2) ?? "";
  const room = Math.max(2, width - indent.length);
  // wrap-ansi puts a word without width, such as a stray accent, on a row that is full, and with it its space.
  const fitted = (row: string): string => (widthOf(row) > room ? row.replace(SPACE_BEFORE_NOTHING, "") : row);
  const wrap = (part: string): string[] =>
    part.trim() === "" ? [] : wrapAnsi(part, room, { hard: !keepsWords }).split("\n").map(fitted);
  const lines: string[] = [];
  let pending = "";
  const guardsUrls = keepsUrls && !keepsWords && text.includes("://");
  for (const word of guardsUrls ? text.split(/( +)/) : [text]) {
    const isAtRisk = guardsUrls && word.includes("://") && widthOf(word) > room;
    // Other text and URLs alternate.
    for (const [index, part] of (isAtRisk ? word.split(URL_IN_TEXT) : [word]).entries()) {
      if (index % 2 === 1) lines.push(...wrap(pending), part);
      pending = index % 2 === 1 ? "" : pending + part;
    }
  }
  const all = lines.concat(wrap(pending));
  return all.length > 0 ? all.map((part) => indent + part) : [""];
}

/** The start of a text on one line, with an ellipsis if it is wider than `width`. */
export function clip(text: string, width: number): string {
  const start = text.slice(0, 16 * Math.max(width, 1));
  const line = safeLine(start);
  if (start === text && widthOf(line) <= width) return line;
  let [kept, room] = ["", width - 1];
  for (const character of graphemes(line)) {
    room -= widthOf(character);
    if (room < 0) break;
    kept += character;
  }
  return width > 0 ? `${kept}…` : "";
}

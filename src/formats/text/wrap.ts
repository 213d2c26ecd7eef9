// Fitting text to a terminal's columns, where a wide character or an emoji takes two.
import wrapAnsi from "wrap-ansi";
import { graphemes, safeLine } from "./text.ts";
import { isMeasuringForScreen, PLAIN, widthOf } from "./width.ts";

export { widthOf };

/** With its opening bracket. Chinese and Japanese put no space after a URL, so their punctuation ends it too. */
const URL_IN_TEXT = /([(<]?[a-z][a-z\d+.-]{1,20}:\/\/[^\s、。「-】！（），：；？]+)/i;
const SPACE_BEFORE_NOTHING = / (?=[ \p{M}\p{Cf}]*$)/gu;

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
  const wrap = (part: string): string[] => {
    if (part.trim() === "") return [];
    if (isMeasuringForScreen()) return fillRows(part, room);
    return wrapAnsi(part, room, { hard: !keepsWords }).split("\n").map(fitted);
  };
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

/** wrap-ansi's job, which it can only do by Unicode's widths. */
function fillRows(text: string, width: number): string[] {
  const rows: string[] = [];
  let [row, room] = ["", width];
  for (const [, spaces = "", word = ""] of text.trim().matchAll(/( *)([^ ]+)/g)) {
    const size = widthOf(word);
    // A word that no row can hold, such as a Japanese sentence, starts where it stands.
    const [first = "", ...others] =
      spaces.length + size <= room
        ? [word]
        : size <= width
          ? ["", word]
          : cutToFit(word, room - spaces.length, width);
    if (first) row += spaces + first;
    room -= spaces.length + size;
    for (const piece of others) {
      if (row) rows.push(row);
      [row, room] = [piece, width - widthOf(piece)];
    }
  }
  return [...rows, row];
}

/** Cuts between characters: a first piece within `room`, which may be empty, and the others within `width`. */
export function cutToFit(text: string, room: number, width: number): string[] {
  const pieces = [""];
  let left = room;
  // A pile of marks or joined emoji can be wider than a whole row.
  for (const character of graphemes(text).flatMap((one) => (widthOf(one) > width ? [...one] : one))) {
    const size = widthOf(character);
    if (size > left) {
      pieces.push("");
      left = width;
    }
    pieces[pieces.length - 1] += character;
    left -= size;
  }
  return pieces;
}

/** The start of a text on one line, with an ellipsis if it is wider than `width`. */
export function clip(text: string, width: number): string {
  const start = text.slice(0, 16 * Math.max(width, 1));
  const line = safeLine(start);
  if (start === text && widthOf(line) <= width) return line;
  let [kept, room] = ["", width - widthOf("…")];
  for (const character of graphemes(line)) {
    room -= widthOf(character);
    if (room < 0) break;
    kept += character;
  }
  return width >= widthOf("…") ? `${kept}…` : "";
}

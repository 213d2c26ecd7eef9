// A line that is wider than the screen, which is one with a long URL. The terminal has to wrap it itself, or it would
// copy the URL in pieces. But views scroll by rows, so here the line is cut into rows that `Screen` can join again.
import { isSafeToOpen, urlsIn } from "../app/reading/openable.ts";
import { ESCAPE, PLAIN, widthOf } from "../formats/text/width.ts";
import { cutToFit } from "../formats/text/wrap.ts";

// Control characters, which other people's text cannot hold. What follows the first and what precedes the second are
// the escapes that a row needs only when the other row is out of view.
const [BREAKS_OFF, RESUMES] = ["\x1c", "\x1d"];
const SEAM = new RegExp(`${BREAKS_OFF}[^${RESUMES}]*${RESUMES}|[${BREAKS_OFF}${RESUMES}]`, "g");
const RESET = "\x1b[0m";
/** Terminals ignore a link that is much longer. */
const LONGEST_LINK = 2000;

const linkTo = (url: string): string => `\x1b]8;;${url}\x1b\\`;
const LINK_END = linkTo("");

/**
 * The rows of a finished line, with all its margins, for a view that is `width` wide. Nothing may be put before them
 * afterwards: those after the first take the whole screen, the column of the marks included.
 */
export function rowsOf(line: string, width: number): string[] {
  if (widthOf(line) <= width) return [line];
  const rows: string[] = [];
  let [row, room, style, link] = ["", width, "", ""];
  for (const [index, part] of withLink(line).split(ESCAPE).entries()) {
    // Text and escapes alternate.
    if (index % 2 === 1) {
      if (part.endsWith("m")) style = part === RESET ? "" : style + part;
      else link = part === LINK_END ? "" : part;
      row += part;
      continue;
    }
    for (const [at, piece] of cutToFit(part, room, width + 1).entries()) {
      if (at > 0) {
        rows.push(row + BREAKS_OFF + (link && LINK_END) + (style && RESET));
        [row, room] = [style + link + RESUMES, width + 1];
      }
      row += piece;
      room -= widthOf(piece);
    }
  }
  return [...rows, row];
}

export function resumesLine(row: string): boolean {
  return row.includes(RESUMES);
}

export function breaksOff(row: string): boolean {
  return row.includes(BREAKS_OFF);
}

/** Some or all rows of one line, as the terminal is to get them. */
export function joinRows(rows: string[]): string {
  return rows.join("").replace(SEAM, "");
}

/** An OSC 8 link leads exactly where its text says. The escape can only carry ASCII. */
function withLink(line: string): string {
  const text = line.replace(ESCAPE, "");
  const [url = ""] = urlsIn(text);
  // Where it is unclear where the URL ends, a link might lead to a part of it.
  const isWhole = /^[.,:;!?'")\]>]*$/.test(text.slice(text.indexOf(url) + url.length));
  const isLinked =
    isWhole &&
    PLAIN.test(url) &&
    url.length <= LONGEST_LINK &&
    isSafeToOpen({ kind: "link", label: "", target: url });
  return isLinked ? line.replace(url, () => linkTo(url) + url + LINK_END) : line;
}

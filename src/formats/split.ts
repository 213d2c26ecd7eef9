import { MsyncError } from "../model/errors.ts";
import type { Limits } from "../model/server.ts";
import { findLinks, postLength, type Span } from "./length.ts";
import { mayBeginBody } from "./post-misplaced.ts";
import { excerpt, graphemes } from "./text.ts";

const LEADING_MENTIONS = /^(?:@[\p{L}\p{N}_][\p{L}\p{N}_.@:-]*\s+)+/u;
/** Where a text may break, best first: paragraphs, sentences, lines, words. */
const BREAKS = [/\n\s*\n/g, /[.!?…]["'”’)\]]*(?=\s)|[。！？][」』）]*/g, /\n/g, /\s+/g];

/** Cuts a text into posts that each fit, with the leading mentions repeated in every one. */
export function splitText(text: string, warning: string, limits: Limits): string[] {
  if (postLength(text, warning, limits) <= limits.characters) return [text];
  const mentions = LEADING_MENTIONS.exec(text)?.[0] ?? "";
  const prefix = mentions && `${mentions.trim().split(/\s+/).join(" ")} `;
  const fits = (part: string): boolean => postLength(prefix + part, warning, limits) <= limits.characters;
  const parts: string[] = [];
  for (let rest = text.slice(mentions.length).trim(); rest !== ""; ) {
    const end = longestPart(rest, fits, limits.characters);
    if (end === undefined) {
      throw new MsyncError(
        `it cannot be split at "${excerpt(rest, 30)}": with its warning and mentions, that alone is over ${limits.characters} characters.`,
      );
    }
    parts.push(prefix + rest.slice(0, end).trimEnd());
    rest = rest.slice(end).trimStart();
  }
  return parts;
}

function longestPart(text: string, fits: (part: string) => boolean, limit: number): number | undefined {
  // Only the stretch that can fit is examined, which keeps a long text from taking quadratic time.
  let size = limit * 2;
  while (size < text.length && fits(text.slice(0, size))) size *= 2;
  const window = text.slice(0, size * 2);
  if (window.length === text.length && fits(text)) return text.length;

  const whole: Span[] = [...findLinks(window), ...spansOf(window, /[@#][\w.@-]{1,200}/g)];
  let offset = 0;
  const boundaries = graphemes(window).map((character) => {
    offset += character.length;
    return offset;
  });
  const allowed = new Set(
    boundaries.filter((at) => at < window.length && !whole.some(({ start, end }) => start < at && at < end)),
  );
  // A part that began with such a line would be refused as a misplaced header.
  const leavesText = (at: number): boolean =>
    mayBeginBody(window.slice(at).trimStart().split("\n", 1)[0] ?? "");
  for (const ends of [
    ...BREAKS.map((pattern) => spansOf(window, pattern).map(({ end }) => end)),
    boundaries,
  ]) {
    const best = lastThatHolds(
      ends.filter((at) => allowed.has(at) && leavesText(at)),
      (at) => fits(window.slice(0, at)),
    );
    if (best !== undefined) return best;
  }
  return undefined;
}

function spansOf(text: string, pattern: RegExp): Span[] {
  return [...text.matchAll(pattern)].map((match) => ({
    start: match.index,
    end: match.index + match[0].length,
  }));
}

function lastThatHolds(sorted: number[], holds: (value: number) => boolean): number | undefined {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (holds(sorted[middle] as number)) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return sorted[low - 1];
}

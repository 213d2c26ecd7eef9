import { MsyncError } from "../../model/errors.ts";
import type { Limits } from "../../model/server.ts";
import { graphemeEnds } from "../text/grapheme-ends.ts";
import { excerpt } from "../text/text.ts";
import { TAG_CHARACTER } from "../values/address.ts";
import { findLinks, postLength } from "./length.ts";
import { findMastodonLinks, type Span } from "./mastodon-links.ts";
import { mayBeginBody } from "./misplaced.ts";

const LEADING_MENTIONS = /^(?:@[\p{L}\p{N}_][\p{L}\p{M}\p{N}_.@:-]*\s+)+/u;
/** Mentions, tags, and the links that `findLinks` misses because a letter comes straight before them. */
const UNBREAKABLE = new RegExp(
  String.raw`@[\w.-]{1,100}(?:@[\p{L}\p{M}\p{N}.-]{1,100})?|[#＃]${TAG_CHARACTER}{1,100}|(?<=[^\p{ASCII}])https?://[!-~]+`,
  "gu",
);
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
    const end = longestPart(rest, fits, limits);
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

function longestPart(text: string, fits: (part: string) => boolean, limits: Limits): number | undefined {
  // Only the stretch that can fit is examined, which keeps a long text from taking quadratic time.
  let size = limits.characters * 2;
  while (size < text.length && fits(text.slice(0, size))) size *= 2;
  const window = text.slice(0, size * 2);
  if (window.length === text.length && fits(text)) return text.length;

  const boundaries = graphemeEnds(window);
  const allowed = new Uint8Array(window.length);
  for (const at of boundaries.slice(0, -1)) allowed[at] = 1;
  const discounted = limits.counting === "mastodon" ? findMastodonLinks(window) : [];
  for (const { start, end } of [...findLinks(window), ...discounted, ...spansOf(window, UNBREAKABLE)]) {
    allowed.fill(0, start + 1, end);
  }
  // The next part must not begin with a line that looks like a header, or its file would be refused.
  const leavesText = (at: number): boolean =>
    mayBeginBody(window.slice(at).trimStart().split("\n", 1)[0] ?? "");
  for (const pattern of [...BREAKS, undefined]) {
    const ends = pattern ? spansOf(window, pattern).map(({ end }) => end) : boundaries;
    const candidates = ends.filter((at) => allowed[at]);
    const fitting = countThatHold(candidates, (at) => fits(window.slice(0, at)));
    const best = candidates.slice(0, fitting).findLast(leavesText);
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

/** How many leading values satisfy `holds`, by binary search. Once it is false, it must stay false. */
function countThatHold(sorted: number[], holds: (value: number) => boolean): number {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (holds(sorted[middle] as number)) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return low;
}

// Shortens a text so that no word, link, hashtag or character is broken.

import { graphemes } from "../../../formats/text/text.ts";

export const ELLIPSIS = /\s*(?:[[(]\s*(?:…|\.{3})\s*[\])]|…+|\.{3,})\s*$/;
/** Scripts that are written without spaces. */
const UNSPACED =
  /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}、。，]/u;
/** A link, a hashtag, or a run of ASCII such as an e-mail address. */
const UNBREAKABLE = /[a-z]+:\/\/[^\s、。，）]+|#[\p{L}\p{M}\p{N}_]+|[!-~]+/giu;
const ENDS_IN_LINK = /:\/\/[^\s、。，）]+$/;
const LOOSE_END = /[\s,;:.…、。，：；([{“‘«„「『（–—-]+$/u;
/** A dot after a short or capitalised word, or before a small letter, may belong to an abbreviation. */
const SENTENCE_END = /(?:(?<=[\p{Ll}\p{Lo}\p{M}]{4})\.|[!?।؟])(?= \P{Ll})|[。！？]/gu;

let segmenter: Intl.Segmenter | undefined;

export function segmentsOf(text: string): Intl.SegmentData[] {
  segmenter ??= new Intl.Segmenter(undefined, { granularity: "word" });
  return [...segmenter.segment(text)];
}

/** The first whole words among `length` of the characters, with an ellipsis. */
export function shortened(characters: string[], length: number): string {
  if (length >= characters.length) return characters.join("");
  const start = characters.slice(0, length).join("");
  if (characters[length] === " ") return withEllipsis(start);
  const space = start.lastIndexOf(" ") + 1;
  const following = characters.slice(length, length + 20).join("");
  return withEllipsis(start.slice(0, space + lastBreak(start.slice(space), following)));
}

/** Like `shortened`, but ends with a sentence if one ends in the last third. */
export function opening(text: string, length: number): string {
  const characters = graphemes(text.slice(0, length * 16));
  if (characters.length <= length) return text;
  const start = characters.slice(0, length - 2).join("");
  const last = [...start.matchAll(SENTENCE_END)].at(-1);
  if (!last || last.index < (start.length * 2) / 3) return shortened(characters, length - 2);
  return withEllipsis(start.slice(0, last.index + 1));
}

/** Where the last whole word ends in a run without spaces. */
function lastBreak(run: string, following: string): number {
  if (!UNSPACED.test(run)) return 0;
  const whole = run + following;
  const kept = [...whole.matchAll(UNBREAKABLE)];
  const isFree = (at: number): boolean =>
    at <= run.length && !kept.some(({ index, 0: part }) => index < at && at < index + part.length);
  return segmentsOf(whole).findLast(({ index }) => isFree(index))?.index ?? 0;
}

/** A server would take an ellipsis that touches a link for part of it. */
function withEllipsis(start: string): string {
  if (ENDS_IN_LINK.test(start.trimEnd())) return `${start.trimEnd().replace(/[.,;:]$/, "")} …`;
  const words = start.replace(LOOSE_END, "");
  return words && words + (ENDS_IN_LINK.test(words) || /[!?]$/.test(words) ? " …" : "…");
}

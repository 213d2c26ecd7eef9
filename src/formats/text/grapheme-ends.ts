import { remembering } from "./remembering.ts";
import { graphemes } from "./text.ts";

/**
 * Every character that Unicode's rules can join to a neighbour in one grapheme: marks, format characters,
 * skin tones, halves of flags, Hangul letters that are not yet syllables, and a few letters that act as
 * marks. Matching too much only costs time, so the rare scripts beyond the first plane are all included.
 */
const JOINER =
  /[\r\p{M}\p{Cf}\p{Cn}\p{Cs}\p{Grapheme_Extend}\p{Emoji_Modifier}\p{Regional_Indicator}\u0d4e\u0e33\u0eb3\u1100-\u11ff\ua960-\ua97f\ud7b0-\ud7ff\u{10000}-\u{1cfff}]/u;
/**
 * Marks that join only the character before them. Scripts that stack consonants are left out, since their
 * marks can also join the next one.
 */
const TRAILER = /(?![\u0900-\u0dff\u1000-\u1cff\ua800-\uabff\u{10000}-\u{1cfff}])[\p{M}\p{Emoji_Modifier}]/u;
const [UNKNOWN, ALONE, TRAILS, BINDS] = [0, 1, 2, 3];
let kinds: Uint8Array | undefined;

function kindOf(codePoint: number): number {
  if (codePoint < 0x7f) return codePoint === 0x0d ? BINDS : ALONE;
  kinds ??= new Uint8Array(0x110000);
  if (kinds[codePoint] === UNKNOWN) {
    const character = String.fromCodePoint(codePoint);
    kinds[codePoint] = TRAILER.test(character) ? TRAILS : JOINER.test(character) ? BINDS : ALONE;
  }
  return kinds[codePoint] as number;
}

function isFlagHalf(codePoint: number | undefined): boolean {
  return codePoint !== undefined && codePoint >= 0x1f1e6 && codePoint <= 0x1f1ff;
}

const graphemeLengths = remembering((stretch) => graphemes(stretch).map(({ length }) => length));

/**
 * The offset after each grapheme. `Intl.Segmenter` is slow, so it is used only where characters may join. An
 * ordinary character (`ALONE`) always starts a new grapheme, unless a joiner (`BINDS`) comes before it. The
 * text is cut at those sure breaks, and only the pieces with a joiner or a mark (`TRAILS`) go to the
 * segmenter.
 */
export function graphemeEnds(text: string): number[] {
  const ends: number[] = [];
  let start = 0;
  let hasJoiner = false;
  const closeStretch = (end: number): void => {
    if (hasJoiner) {
      for (const length of graphemeLengths(text.slice(start, end))) {
        start += length;
        ends.push(start);
      }
    } else if (end > start) {
      ends.push(end);
    }
    start = end;
    hasJoiner = false;
  };
  for (let at = 0, isBound = false; at < text.length; ) {
    const codePoint = text.codePointAt(at) as number;
    // A whole flag behaves like a single letter.
    const isFlag = isFlagHalf(codePoint) && isFlagHalf(text.codePointAt(at + 2));
    const kind = isFlag ? ALONE : kindOf(codePoint);
    if (kind === ALONE && !isBound) closeStretch(at);
    hasJoiner ||= kind !== ALONE;
    if (kind !== TRAILS) isBound = kind === BINDS;
    at += isFlag ? 4 : codePoint > 0xffff ? 2 : 1;
  }
  closeStretch(text.length);
  return ends;
}

/**
 * The characters that join the one before them in some versions of Unicode and not in others: a consonant that is
 * stacked under another (joined since 15.1), a symbol other than an emoji after a joiner (until 16), and the marks
 * that have been added since 14, which older versions do not know.
 */
const DISPUTED = new RegExp(
  [
    String.raw`(?<=[\p{M}\u200c\u200d])(?![\u0e33\u0eb3\uff9e\uff9f]|\p{Emoji})[\p{L}\p{So}\p{Sm}\p{Cn}]`,
    String.raw`(?<=[\u{113d1}\u{11f02}]).`,
    // Beyond the first plane these are rare scripts, where counting too many does little harm.
    String.raw`[\u0897\u0cf3\u0ece\u1acf-\u1aff\u{10000}-\u{1cfff}\u{1e000}-\u{1efff}]`,
  ].join("|"),
  "gu",
);

/** The most graphemes that any server counts, whichever version of Unicode it has. */
export function countGraphemes(text: string): number {
  if (/^[\n -~]*$/.test(text)) return text.length;
  const ends = graphemeEnds(text);
  const starts = new Set([0, ...ends]);
  return ends.length + [...text.matchAll(DISPUTED)].filter(({ index }) => !starts.has(index)).length;
}

// How many columns a text takes in a terminal.
//
// Terminals disagree: 👍🏽 takes two columns in some and four in others. Printed text goes by Unicode's answer, as a
// line that turns out wider just runs on into the next. On a full screen it would lose its end, so there each
// character counts for the most that a terminal gives it.
import { eastAsianWidth } from "get-east-asian-width";
import stringWidth from "string-width";
import { lazyPattern } from "./lazy-pattern.ts";
import { remembering } from "./remembering.ts";

export const PLAIN = /^[ -~]*$/;
// biome-ignore lint/suspicious/noControlCharactersInRegex: our own escapes for styles and links take no room
export const ESCAPE = /(\x1b\[[\d;]*m|\x1b\]8;[^\x1b]*\x1b\\)/g;
/** The emoji selector and the keycap widen what they follow. */
const takesNoRoom = lazyPattern(String.raw`(?![\ufe0f\u20e3])[\p{Mn}\p{Me}\p{Cc}]`, "u");
/** What may be an emoji newer than our tables, half a flag, or a circled number that glibc takes for wide. */
const mayBeWide = lazyPattern(String.raw`[\p{Cn}\p{Regional_Indicator}\u3248-\u324f]`, "u");

let mostColumnsOf: ((character: string) => number) | undefined;

/**
 * Has this process measure for a full screen from now on, or without an argument for printing again. `ambiguousAsWide`
 * is for a terminal that gives two columns to Greek, Cyrillic, `…` and the like, as East Asian ones can.
 */
export function measureForScreen(terminal?: { ambiguousAsWide: boolean }): void {
  mostColumnsOf =
    terminal &&
    remembering((character) => {
      if (takesNoRoom().test(character)) return 0;
      return mayBeWide().test(character) ? 2 : eastAsianWidth(character.codePointAt(0) ?? 0, terminal);
    });
}

export function isMeasuringForScreen(): boolean {
  return mostColumnsOf !== undefined;
}

export function widthOf(text: string): number {
  if (PLAIN.test(text)) return text.length;
  if (!mostColumnsOf) return stringWidth(text);
  let width = 0;
  for (const character of text.replace(ESCAPE, "")) width += mostColumnsOf(character);
  return width;
}

// How the parts of a card are fitted to a terminal. `card.ts` says what the parts are.
import type { Paint, Style } from "../text/style.ts";
import { safeLine, safeText } from "../text/text.ts";
import { clip, widthOf, wrapLine } from "../text/wrap.ts";
import type { ListEntry } from "./parse.ts";

export type Attachment = ListEntry["attachments"][number];

export interface CardOptions {
  width: number;
  paint: Paint;
  /** See `wrapLine`. */
  keepsUrls: boolean;
  /** Hides what is behind a warning or a filter, and says this in its place. */
  foldedHint?: string;
  showsId?: boolean;
  /** For a reply: its parent's entry, or a few words to show while there is none. Without it there is no such line. */
  parent?: ListEntry | string;
  /** What the user has done to the post, or has queued for it. */
  marks?: string[];
  /** The lines of a picture, ready for the terminal. They replace nothing: the description is still shown. */
  pictureOf?(attachment: Attachment): string[] | undefined;
}

export type Piece = [style: Style | undefined, text: string | undefined | false];

export const INDENT = "  ";

/** Collects lines that are safe for a terminal and fit its width. */
export class Card {
  readonly lines: string[] = [];

  constructor(readonly options: CardOptions) {}

  text(style: Style | undefined, text: string | undefined | false, margin: string = INDENT): void {
    if (!text) return;
    const { width, paint } = this.options;
    for (const line of safeText(text).split("\n")) {
      for (const part of wrapLine(line, width - widthOf(margin), this.options)) {
        this.lines.push(part === "" ? margin.trimEnd() : margin + paint(style, part));
      }
    }
  }

  oneLine(style: Style, text: string): void {
    const { width, paint, keepsUrls } = this.options;
    const clipped = clip(text, width - INDENT.length);
    // Half a URL would look like a whole one.
    const shown = keepsUrls ? clipped.replace(/\w+:\/\/\S*…$/, "…") : clipped;
    if (shown) this.lines.push(INDENT + paint(style, shown));
  }

  /** Puts pieces side by side, and goes on to the next line with one that does not fit. */
  flow(pieces: Piece[], gap: string, firstMargin = ""): void {
    const { width, paint } = this.options;
    let room = -1;
    let margin = firstMargin;
    for (const [style, text] of pieces) {
      if (!text) continue;
      const whole = safeLine(text);
      room -= widthOf(gap) + widthOf(whole);
      if (room >= 0) {
        this.lines.push(this.lines.pop() + paint(gap === " " ? undefined : "dim", gap) + paint(style, whole));
        continue;
      }
      for (const part of wrapLine(whole, width - INDENT.length, this.options)) {
        this.lines.push(margin + paint(style, part));
        room = width - margin.length - widthOf(part);
        margin = INDENT;
      }
    }
  }
}

import { ESCAPE } from "../formats/text/width.ts";
import { breaksOff, joinRows, resumesLine } from "./long-lines.ts";
import { type Terminal, WRAP_OFF, WRAP_ON } from "./terminal.ts";

/** One row of the screen. The mark is the first column, which shows what is selected or unread. */
export interface Row {
  mark: string;
  text: string;
}

export const BLANK: Row = { mark: " ", text: "" };

/** What is written in one go: a row, or those rows of a long line that are in view. */
interface Line extends Row {
  top: number;
  height: number;
}

const STARTS_IN_CELL_BEFORE = /^[\p{M}\p{Cf}\p{Grapheme_Extend}\p{Emoji_Modifier}\u1160-\u11ff]/u;
const ENDS_IN_ACCENT = /\p{M}$/u;

/**
 * Sends the terminal only what has changed, for the sake of slow ssh links. Moving the selection rewrites one
 * column, and scrolling has the terminal move the lines that stay.
 *
 * terminal-kit's own screen buffer holds one code point in each cell, and would break up emoji and accents.
 */
export class Screen {
  private shown: (Row | undefined)[] = [];

  constructor(private readonly terminal: Terminal) {}

  forget(): void {
    this.shown = [];
  }

  /** The first and the last row stay in place while those between them scroll. */
  draw(rows: Row[]): void {
    const { str } = this.terminal.kit;
    const lines = linesOf(rows);
    // A row of a long line is the same as before only if all of the line that is in view is.
    const wanted = lines.flatMap(({ mark, text, height }) =>
      Array.from({ length: height }, (_, at) => ({ mark, text: height > 1 ? `${at}\n${text}` : text })),
    );
    let output = this.shown.length === rows.length ? this.scroll(wanted) : `${str.clear()}`;
    if (this.shown.length !== rows.length) this.shown = rows.map(() => BLANK);
    for (const line of lines) output += this.update(line, wanted);
    this.shown = wanted;
    this.terminal.write(output);
  }

  private update({ mark, text, top, height }: Line, wanted: Row[]): string {
    const { str } = this.terminal.kit;
    const old = this.shown.slice(top, top + height);
    const bare = text.replace(ESCAPE, "");
    if (old.every((row, at) => row?.text === wanted[top + at]?.text)) {
      if (old[0]?.mark === mark) return "";
      if (mark && old[0]?.mark && !STARTS_IN_CELL_BEFORE.test(bare))
        return `${str.moveTo(1, top + 1)}${mark}`;
    }
    // Whole rows are erased, which also ends their being wrapped. That comes first: erasing after a text that fills
    // its row would take the last character too.
    const erased = old.map(
      (row, at) => `${str.moveTo(1, top + at + 1)}${isBlank(row) ? "" : str.eraseLineAfter()}`,
    );
    // tmux would join whatever is written next to a joiner at the end.
    const whole = mark + text + (bare.endsWith("\u200d") ? " " : "");
    // Without wrapping the cursor stays on the last column, and an accent there would land on the letter before.
    const wraps = height > 1 || ENDS_IN_ACCENT.test(bare);
    return erased.reverse().join("") + (wraps ? WRAP_ON + whole + WRAP_OFF : whole);
  }

  /** Finds the shift that leaves the least to write, and has the terminal make it. */
  private scroll(rows: Row[]): string {
    const [old, body] = [this.shown.slice(1, -1), rows.slice(1, -1)];
    const saving = (shift: number): number =>
      body.reduce((sum, { text }, index) => sum + (old[index + shift]?.text === text ? text.length : 0), 0);
    // A scroll takes about thirty bytes itself.
    let [best, most] = [0, saving(0) + 30];
    for (let shift = 1 - body.length; shift < body.length; shift++) {
      const saved = saving(shift);
      if (saved > most) [best, most] = [shift, saved];
    }
    if (best === 0) return "";
    const moved = body.map((_, index) => old[index + best] ?? BLANK);
    // When tmux inserts rows, it can forget that one of those it moves was wrapped.
    const trusted = moved.map((row) => (best < 0 && row.text.includes("\n") ? undefined : row));
    this.shown = [this.shown[0], ...trusted, this.shown.at(-1)];
    const { str } = this.terminal.kit;
    const move = best > 0 ? str.deleteLine(best) : str.insertLine(-best);
    return `${str.scrollingRegion(2, rows.length - 1)}${str.moveTo(1, 2)}${move}${str.resetScrollingRegion()}`;
  }
}

function isBlank(row: Row | undefined): boolean {
  return row?.text === "" && row.mark === " ";
}

function linesOf(rows: Row[]): Line[] {
  const starts = rows.flatMap(({ text }, at) =>
    resumesLine(text) && breaksOff(rows[at - 1]?.text ?? "") ? [] : at,
  );
  return starts.map((top, index) => {
    const texts = rows.slice(top, starts[index + 1]).map(({ text }) => text);
    const { mark, text } = rows[top] ?? BLANK;
    return { mark: resumesLine(text) ? "" : mark, text: joinRows(texts), top, height: texts.length };
  });
}

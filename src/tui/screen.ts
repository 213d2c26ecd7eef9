import type { Terminal } from "./terminal.ts";

/** One line of the screen. The mark is the first column, which shows what is selected or unread. */
export interface Row {
  mark: string;
  text: string;
}

export const BLANK: Row = { mark: " ", text: "" };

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
    let output = this.shown.length === rows.length ? this.scroll(rows) : `${str.clear()}`;
    if (this.shown.length !== rows.length) this.shown = rows.map(() => BLANK);
    rows.forEach(({ mark, text }, index) => {
      const old = this.shown[index];
      if (old?.text === text && old.mark === mark) return;
      // The line is erased first. Erasing after a text that fills it would take its last character too.
      const rest = old?.text === text ? "" : `${old?.text === "" ? "" : str.eraseLineAfter()}${text}`;
      output += `${str.moveTo(1, index + 1)}${mark}${rest}`;
    });
    this.shown = rows;
    this.terminal.write(output);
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
    this.shown = [this.shown[0], ...body.map((_, index) => old[index + best] ?? BLANK), this.shown.at(-1)];
    const { str } = this.terminal.kit;
    const move = best > 0 ? str.deleteLine(best) : str.insertLine(-best);
    return `${str.scrollingRegion(2, rows.length - 1)}${str.moveTo(1, 2)}${move}${str.resetScrollingRegion()}`;
  }
}

import { createInterface } from "node:readline/promises";
import { isatty } from "node:tty";
import { safeLine } from "../../formats/text/text.ts";
import { withLocalTimes } from "../../formats/values/local-time.ts";
import { printRaw } from "./print.ts";

const CLEAR_LINE = "\r\x1b[K";
const REDRAW_MS = 80;

export function canPrompt(): boolean {
  return isatty(0) && isatty(2);
}

/** Undefined when the user ends the input instead of answering. */
export async function prompt(question: string): Promise<string | undefined> {
  const reader = createInterface({ input: process.stdin, output: process.stderr });
  const closed = new Promise<undefined>((resolve) => reader.once("close", () => resolve(undefined)));
  const answer = await Promise.race([reader.question(question).catch(() => undefined), closed]);
  reader.close();
  return answer?.trim();
}

export function isTerminal(fd: number): boolean {
  return isatty(fd) && process.env.TERM !== "dumb";
}

export function usesColour(): boolean {
  return isTerminal(1) && !process.env.NO_COLOR;
}

export function terminalWidth(): number {
  return (isatty(1) && process.stdout.columns) || Number(process.env.COLUMNS) || 80;
}

export function terminalHeight(): number {
  return (isatty(1) && process.stdout.rows) || Number(process.env.LINES) || 24;
}

/** A message with its times by the local clock on a terminal. In a pipe they stay in UTC, for scripts. */
export function withShownTimes(message: string): string {
  return isTerminal(1) ? withLocalTimes(message) : message;
}

/** One line on stderr that is redrawn in place. It does nothing off a terminal. */
export class ProgressLine {
  private text = "";
  private timer?: NodeJS.Timeout;
  private isDrawn = false;

  constructor(private readonly isEnabled: boolean = isTerminal(2)) {}

  show(text: string): void {
    if (!this.isEnabled) return;
    this.text = text;
    if (!this.isDrawn) {
      this.draw();
    } else {
      this.timer ??= setTimeout(() => this.draw(), REDRAW_MS);
    }
  }

  clear(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    if (this.isDrawn) printRaw(CLEAR_LINE, "stderr");
    this.isDrawn = false;
  }

  private draw(): void {
    this.timer = undefined;
    this.isDrawn = true;
    // With line wrapping off, a long text cannot spill onto a second line that would stay behind.
    printRaw(`${CLEAR_LINE}\x1b[?7l${safeLine(this.text)}\x1b[?7h`, "stderr");
  }
}

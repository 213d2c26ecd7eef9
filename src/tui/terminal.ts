import os from "node:os";
import terminalKit from "terminal-kit";
import { measureForScreen } from "../formats/text/width.ts";
import { WholeKeys } from "./input.ts";

/** A key by terminal-kit's name, such as `j`, `UP` or `CTRL_C`. `text` is what it types, if anything. */
export interface Key {
  name: string;
  text?: string;
}

export interface TerminalEvents {
  /** All keys so far have been dealt with. */
  onIdle(): void;
  /** The screen has to be drawn anew: it was resized, or another program has used it. */
  onDisturbed(): void;
  /** The last chance to save something. */
  onExit(): void;
}

// terminal-kit has no names for these two modes. With wrapping off, a line that is too wide after all cannot spill
// into the next.
export const [WRAP_ON, WRAP_OFF] = ["\x1b[?7h", "\x1b[?7l"];
const MODES_ON = `${WRAP_OFF}\x1b[?2004h`;
const MODES_OFF = `${WRAP_ON}\x1b[?2004l`;
/** Characters that take one column or two, as the terminal is set. */
const AMBIGUOUS = "α…│▌";
/** Writes them on the second row, asks where the cursor has got to, and erases them. Nothing waits for the answer. */
const WIDTH_QUESTION = `\x1b[2;1H${AMBIGUOUS}\x1b[6n\x1b[2K`;

/** The terminal while the reader has it. However the program ends, it is given back as it was. */
export class Terminal {
  readonly kit: terminalKit.Terminal;
  private isTaken = false;
  private isLent = false;
  private readonly keys: Key[] = [];
  private wake?: () => void;

  constructor(private readonly events: TerminalEvents) {
    const { generic, appId, safe, isSSH } = guessTerminal();
    const stdin = new WholeKeys(
      process.stdin,
      (text) => this.receive({ name: "PASTE", text }),
      (column) => this.learnWidths(column),
    );
    const options = {
      stdin,
      stdout: process.stdout,
      stderr: process.stderr,
      generic,
      appId: safe ? appId : undefined,
      isSSH,
    };
    this.kit = terminalKit.createTerminal(
      options as unknown as Parameters<typeof terminalKit.createTerminal>[0],
    );
    this.kit.on("key", (name: string, _: string[], { isCharacter }: { isCharacter: boolean }) =>
      this.receive({ name, text: isCharacter ? name : undefined }),
    );
    this.kit.on("resize", events.onDisturbed);
    this.kit.grabInput({});
    this.guardExits();
    measureForScreen({ ambiguousAsWide: false });
    this.take();
    this.write(WIDTH_QUESTION);
  }

  get size(): { columns: number; rows: number } {
    return { columns: process.stdout.columns || 80, rows: process.stdout.rows || 24 };
  }

  get isOurs(): boolean {
    return this.isTaken;
  }

  write(text: string): void {
    if (text && this.isTaken) process.stdout.write(text);
  }

  async nextKey(): Promise<Key> {
    for (;;) {
      const key = this.keys.shift();
      if (key) return key;
      this.events.onIdle();
      await new Promise<void>((resolve) => {
        this.wake = resolve;
      });
    }
  }

  /** Gives the terminal to another program for a while. Keys that were typed ahead are dropped, as they were meant for it. */
  async lend<Result>(work: () => Promise<Result>): Promise<Result> {
    this.giveBack();
    this.isLent = true;
    try {
      return await work();
    } finally {
      this.isLent = false;
      this.keys.length = 0;
      this.take();
    }
  }

  /** Ctrl-Z. The call returns when the shell resumes us, or at once where there is no shell that could. */
  suspend(): void {
    if (process.platform === "win32") return;
    this.giveBack();
    process.kill(0, "SIGTSTP");
    this.take();
  }

  giveBack(): void {
    if (!this.isTaken) return;
    this.kit.styleReset();
    this.kit.hideCursor(false);
    this.write(MODES_OFF);
    this.kit.fullscreen(false);
    this.isTaken = false;
    process.stdin.pause().setRawMode(false);
  }

  private take(): void {
    process.stdin.setRawMode(true).resume();
    this.isTaken = true;
    this.kit.fullscreen(true);
    this.kit.hideCursor();
    this.write(MODES_ON);
    this.events.onDisturbed();
  }

  private learnWidths(cursorColumn: number): void {
    if (cursorColumn <= AMBIGUOUS.length + 1) return;
    measureForScreen({ ambiguousAsWide: true });
    this.events.onDisturbed();
  }

  private receive(key: Key): void {
    this.keys.push(key);
    this.wake?.();
  }

  private guardExits(): void {
    // Before the handler in main.ts, whose message would vanish with the screen.
    process.prependListener("uncaughtException", () => this.giveBack());
    process.on("exit", () => {
      // In this order, since giving back a terminal that has gone ends the process at once.
      this.events.onExit();
      this.giveBack();
    });
    const exitBy = (signal: keyof typeof os.constants.signals): never =>
      process.exit(128 + os.constants.signals[signal]);
    for (const signal of ["SIGHUP", "SIGTERM"] as const) process.on(signal, () => exitBy(signal));
    // While another program has the terminal, the keys that send these are that program's.
    for (const signal of ["SIGINT", "SIGQUIT"] as const)
      process.on(signal, () => this.isLent || exitBy(signal));
    // The terminal has gone, as when ssh is cut.
    process.stdout.on("error", () => exitBy("SIGHUP"));
    process.stdin.on("error", () => exitBy("SIGHUP")).on("end", () => exitBy("SIGHUP"));
  }
}

/** terminal-kit's type declarations leave this function out. */
function guessTerminal(): { generic: string; appId?: string; safe: boolean; isSSH: boolean } {
  return (terminalKit as unknown as { guessTerminal: typeof guessTerminal }).guessTerminal();
}

import { PassThrough, type Readable } from "node:stream";
import { StringDecoder } from "node:string_decoder";

// biome-ignore-start lint/suspicious/noControlCharactersInRegex: keys are escape sequences
const UNFINISHED_ESCAPE = /\x1b(\[[\d;?]*|O)?$/;
const ONE_KEY = /\x1b\[[\d;?]*[ -/]*[@-~]|\x1bO.|[\s\S]/gu;
/** Only on the second row: on the first it could not be told from F3 with a modifier. */
const CURSOR_REPORT = /^\x1b\[2;(\d+)R$/;
// biome-ignore-end lint/suspicious/noControlCharactersInRegex: keys are escape sequences
const [PASTE_START, PASTE_END] = ["\x1b[200~", "\x1b[201~"];
/** How long a lone escape may be the start of a key such as an arrow, before it counts as the Escape key. */
const ESCAPE_WAIT_MS = 80;
/** Once more of a sequence has come, the rest surely follows, however slow the link. */
const SEQUENCE_WAIT_MS = 2000;

/**
 * Hands the keyboard's bytes on one whole key at a time. Over ssh a key can arrive in two pieces, which
 * terminal-kit would take for other keys, or hang on if it is half a character. Pasted text goes to `onPaste`
 * instead: taken as keys, its letters would fav and boost.
 */
export class WholeKeys extends PassThrough {
  private readonly decoder = new StringDecoder("utf8");
  private pending = "";
  private pasted?: string;
  private timer?: NodeJS.Timeout;

  constructor(
    keyboard: Readable,
    private readonly onPaste: (text: string) => void,
    private readonly onCursorReport: (column: number) => void,
  ) {
    super({ objectMode: true });
    keyboard.on("data", (bytes: Buffer) => this.split(this.decoder.write(bytes)));
  }

  private split(text: string): void {
    clearTimeout(this.timer);
    const all = this.pending + text;
    this.pending = UNFINISHED_ESCAPE.exec(all)?.[0] ?? "";
    for (const key of all.slice(0, all.length - this.pending.length).match(ONE_KEY) ?? []) this.pass(key);
    if (this.pending === "" || this.pasted !== undefined) return;
    this.timer = setTimeout(
      () => this.giveUpWaiting(),
      this.pending.length > 1 ? SEQUENCE_WAIT_MS : ESCAPE_WAIT_MS,
    );
  }

  private giveUpWaiting(): void {
    if (this.pending.length === 1) this.pass(this.pending);
    this.pending = "";
  }

  private pass(key: string): void {
    if (key === PASTE_START) {
      this.pasted = "";
    } else if (key === PASTE_END) {
      this.onPaste(this.pasted ?? "");
      this.pasted = undefined;
    } else if (this.pasted === undefined) {
      const column = CURSOR_REPORT.exec(key)?.[1];
      if (column) this.onCursorReport(Number(column));
      else this.write(Buffer.from(key));
    } else {
      this.pasted += key;
    }
  }
}

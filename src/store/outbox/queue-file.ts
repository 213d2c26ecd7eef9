import fs from "node:fs";
import { isQueueComment, parseQueueLine } from "../../formats/account/queue-line.ts";
import type { QueueEntry } from "../../model/queue.ts";
import type { Account } from "../account/account.ts";
import { readUserText, replaceFile, stampOf, withFile } from "../disk/files.ts";

interface Row {
  text: string;
  entry?: QueueEntry;
  /** Where it starts in the file, once this object has written that. */
  offset?: number;
}

/** A file of one disk block costs no more to rewrite than to change. */
const SHORT_FILE_BYTES = 4096;
/** Starts a line that is being blanked. Nobody types DEL, so what a kill leaves of it is not taken for a comment. */
const STRUCK = "#\x7f";
const BLANKED = new RegExp(`^# {4,}$|^${STRUCK}`);

/** One entry for each distinct line, in order of first appearance. `sync.queue` may hold a line twice. */
export function withoutRepeats<Entry extends QueueEntry>(entries: Entry[]): Entry[] {
  return [...new Map(entries.map((entry) => [entry.line, entry])).values()];
}

/**
 * The contents of `sync.queue`. Comments and lines that are not understood are kept in place. Change it only
 * inside `Account.locked`.
 */
export class QueueFile {
  readonly file: string;
  private rows: Row[];
  /** How often each line occurs. It is counted on first use, because `queue fav` never needs it. */
  private counts?: Map<string, number>;
  private stamp: string;
  private isChanged = false;
  /** The rows that have gone since the last save. Undefined if that is not all that has changed. */
  private removed?: Row[];
  private hasBlanks: boolean;

  constructor(private readonly account: Account) {
    this.file = account.path("sync.queue");
    this.stamp = stampOf(this.file);
    const text = readUserText(this.file) ?? "";
    const lines = text === "" ? [] : text.replace(/\n$/, "").split("\n");
    this.rows = lines
      .filter((line) => !BLANKED.test(line))
      .map((line) => ({ text: line, entry: parseQueueLine(line) }));
    this.hasBlanks = this.rows.length < lines.length;
  }

  /** Whether this is still what the disk holds, so that a long queue need not be parsed again. */
  get isCurrent(): boolean {
    return !this.isChanged && this.stamp === stampOf(this.file);
  }

  get entries(): QueueEntry[] {
    return this.rows.map(({ entry }) => entry).filter((entry) => entry !== undefined);
  }

  /** Every line other than comments and blank lines, with entries in their standard spelling. */
  get lines(): string[] {
    return this.rows
      .filter(({ text }) => !isQueueComment(text))
      .map(({ text, entry }) => entry?.line ?? text.trim());
  }

  get unknownLines(): string[] {
    return this.rows
      .filter(({ text, entry }) => !entry && !isQueueComment(text))
      .map(({ text }) => text.trim());
  }

  has(line: string): boolean {
    if (!this.counts) {
      this.counts = new Map();
      for (const entry of this.entries) this.count(entry, 1);
    }
    return this.counts.has(line);
  }

  append(entry: QueueEntry): void {
    this.rows.push({ text: entry.line, entry });
    this.count(entry, 1);
    this.removed = undefined;
    this.isChanged = true;
  }

  /** Gives a line another spelling, in its place. */
  replace(line: string, entry: QueueEntry): void {
    this.rows = this.rows.map((row) => (row.entry?.line === line ? { text: entry.line, entry } : row));
    this.counts = this.removed = undefined;
    this.isChanged = true;
  }

  removeFirst(line: string): void {
    const index = this.rows.findIndex(({ entry }) => entry?.line === line);
    if (index >= 0) this.forget(this.rows.splice(index, 1));
  }

  removeWhere(matches: (entry: QueueEntry) => boolean): void {
    const removed = new Set(this.rows.filter(({ entry }) => entry && matches(entry)));
    this.rows = this.rows.filter((row) => !removed.has(row));
    this.forget([...removed]);
  }

  save(): void {
    if (!this.isChanged) return;
    const span = (this.rows.at(-1)?.offset ?? 0) - (this.rows[0]?.offset ?? 0);
    if (this.removed && this.account.isSyncing && span > SHORT_FILE_BYTES) this.blankOut(this.removed);
    else this.rewrite();
  }

  /** Removes what `blankOut` has left. A sync does this when it ends. */
  closeGaps(): void {
    if (this.hasBlanks) this.rewrite();
  }

  private rewrite(): void {
    replaceFile(this.file, this.rows.map(({ text }) => `${text}\n`).join(""));
    let offset = 0;
    for (const row of this.rows) {
      row.offset = offset;
      offset += Buffer.byteLength(row.text) + 1;
    }
    this.noteSaved(false);
  }

  /**
   * Rewriting a long queue for each entry would write bytes in the square of its length. The mark is flushed first,
   * so that a power cut cannot leave half a line that means something else.
   */
  private blankOut(rows: Row[]): void {
    withFile(this.file, "r+", (fd) => {
      for (const { offset } of rows) fs.writeSync(fd, STRUCK, offset);
      // Other processes notice the change by the size, where the file's time is too coarse.
      fs.writeSync(fd, "#    \n", fs.fstatSync(fd).size);
      fs.fsyncSync(fd);
      for (const { text, offset } of rows) fs.writeSync(fd, "#".padEnd(Buffer.byteLength(text)), offset);
    });
    this.noteSaved(true);
  }

  private noteSaved(hasBlanks: boolean): void {
    [this.stamp, this.removed, this.hasBlanks, this.isChanged] = [stampOf(this.file), [], hasBlanks, false];
  }

  private forget(rows: Row[]): void {
    this.removed = this.removed?.concat(rows);
    for (const { entry } of rows) if (entry) this.count(entry, -1);
    this.isChanged ||= rows.length > 0;
  }

  private count({ line }: QueueEntry, change: number): void {
    const count = (this.counts?.get(line) ?? 0) + change;
    if (count > 0) this.counts?.set(line, count);
    else this.counts?.delete(line);
  }
}

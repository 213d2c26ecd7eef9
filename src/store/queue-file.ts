import { isQueueComment, parseQueueLine } from "../formats/queue-line.ts";
import type { QueueEntry } from "../model/queue.ts";
import type { Account } from "./account.ts";
import { readUserText, replaceFile } from "./files.ts";

interface Row {
  text: string;
  entry?: QueueEntry;
}

/** `sync.queue`. Lines that are not entries stay where they are. Change it under the short lock. */
export class QueueFile {
  private rows: Row[];
  private readonly file: string;
  private readonly original: string;

  constructor(account: Account) {
    this.file = account.path("sync.queue");
    this.original = readUserText(this.file) ?? "";
    const lines = this.original === "" ? [] : this.original.replace(/\n$/, "").split("\n");
    this.rows = lines.map((text) => ({ text, entry: parseQueueLine(text) }));
  }

  get entries(): QueueEntry[] {
    return this.rows.flatMap(({ entry }) => entry ?? []);
  }

  /** Every line but the comments, entries in their clean form. */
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
    return this.rows.some(({ entry }) => entry?.line === line);
  }

  /** The entry that has the last word on a target. */
  lastAbout({ kind, target }: QueueEntry): QueueEntry | undefined {
    return this.rows.findLast(({ entry }) => entry?.kind === kind && entry.target === target)?.entry;
  }

  append(entry: QueueEntry): void {
    this.rows.push({ text: entry.line, entry });
  }

  removeFirst(line: string): void {
    const index = this.rows.findIndex(({ entry }) => entry?.line === line);
    if (index >= 0) this.rows.splice(index, 1);
  }

  removeWhere(matches: (entry: QueueEntry) => boolean): QueueEntry[] {
    const removed = this.entries.filter(matches);
    this.rows = this.rows.filter(({ entry }) => !entry || !matches(entry));
    return removed;
  }

  save(): void {
    const text = this.rows.map((row) => `${row.text}\n`).join("");
    if (text !== this.original) replaceFile(this.file, text);
  }
}

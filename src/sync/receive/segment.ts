import fs from "node:fs";
import { escapeFileName } from "../../formats/file-name.ts";
import { LoopGuard, type Page } from "../../mastodon/paging.ts";
import type { PageQuery } from "../../model/state.ts";
import type { Account } from "../../store/account.ts";
import { readJson, replaceFile } from "../../store/files.ts";
import type { Entry } from "./entries.ts";
import type { Ledger } from "./ledger.ts";

const FORMAT_VERSION = 1;
/** Entries per append: few enough to keep the state small, many enough to keep the writes few. */
const BATCH = 400;

interface Saved {
  format_version: number;
  cursor?: string;
  entries: Entry[];
  next?: PageQuery;
  pages: number;
}

function keyOf(entry: Entry): string | undefined {
  return entry.id ?? entry.parts[0]?.key;
}

/**
 * Entries read from the top of a feed downwards, which cannot be written until they join what is written.
 * An interrupted walk is put aside in `spool/`, so that a link too short for the whole still gets there.
 * The cursor has not moved over it, so losing that file costs only bytes.
 */
export class Segment {
  /** Newest first. */
  entries: Entry[] = [];
  /** Undefined at the end of the feed. */
  next: PageQuery | undefined = {};
  pages = 0;
  isResumed = false;
  private readonly keys = new Set<string | undefined>();
  private readonly guard = new LoopGuard();
  private readonly file: string;

  constructor(
    account: Account,
    name: string,
    private readonly ledger: Ledger,
  ) {
    this.file = account.path("spool", `${escapeFileName(name)}.json`);
    const saved = readJson(this.file) as Saved | undefined;
    if (
      saved?.format_version !== FORMAT_VERSION ||
      saved.cursor !== ledger.state.cursor ||
      !Array.isArray(saved.entries)
    )
      return;
    this.add({ items: saved.entries, next: saved.next, isFull: true });
    this.pages = saved.pages;
    this.isResumed = true;
  }

  get bottom(): string | undefined {
    return this.entries.findLast(({ id }) => id !== undefined)?.id;
  }

  add(page: Page<Entry>): void {
    const before = this.entries.length;
    for (const entry of page.items) {
      if (!this.keys.has(keyOf(entry))) this.entries.push(entry);
      this.keys.add(keyOf(entry));
    }
    this.next = this.guard.follow(page, this.entries.length > before);
    if (page.items.length > 0) this.pages++;
  }

  putAside(): void {
    const { entries, next, pages } = this;
    const saved: Saved = {
      format_version: FORMAT_VERSION,
      cursor: this.ledger.state.cursor,
      entries,
      next,
      pages,
    };
    if (entries.length > 0) replaceFile(this.file, JSON.stringify(saved));
  }

  /** Writes `entries`, oldest first, and is done with the segment. */
  flush(entries: Entry[]): void {
    this.entries = [];
    fs.rmSync(this.file, { force: true });
    for (let end = entries.length; end > 0; end -= BATCH)
      this.ledger.write(entries.slice(Math.max(0, end - BATCH), end).reverse());
  }
}

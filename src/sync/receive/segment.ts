import fs from "node:fs";
import path from "node:path";
import { escapeFileName } from "../../formats/account/file-name.ts";
import { LoopGuard, type Page } from "../../mastodon/paging.ts";
import type { PageQuery } from "../../model/state.ts";
import type { CollectionMark } from "../../model/timeline-state.ts";
import type { Account } from "../../store/account/account.ts";
import { ifPresent, makeFolder, parseJson, readRange, withFile } from "../../store/disk/files.ts";
import { firstPageMark } from "./collection-marks.ts";
import type { Entry } from "./entries.ts";
import type { Ledger } from "./ledger.ts";

const FORMAT_VERSION = 1;
/** Entries in memory, and entries per append: few enough for the state, many enough to keep the writes few. */
const BATCH = 400;

/** The line that follows each batch of entries in the spool file. */
interface Checkpoint {
  format_version: number;
  cursor?: string;
  next?: PageQuery;
  pages: number;
  mark?: CollectionMark;
}

/** An entry that waits in a segment: in memory, or at a place in the spool file. */
export interface Parked {
  id?: string;
  /** As in the state's `recent`. */
  key?: string;
  place: Entry | [offset: number, length: number];
}

/**
 * Entries read from the top of a feed downwards, which cannot be written until they join what is written.
 * A long or interrupted walk goes to `spool/`, so that memory stays flat and a link too short for the whole
 * still gets there. The cursor has not moved over them, so losing that file costs only bytes.
 */
export class Segment {
  /** Newest first. */
  entries: Parked[] = [];
  /** Undefined at the end of the feed. */
  next: PageQuery | undefined = {};
  pages = 0;
  /** For bookmarks and favourites: how far up the first page reached. */
  mark?: CollectionMark;
  private wasLastPageShort = false;
  readonly isResumed: boolean;
  private spooled = 0;
  private readonly keys = new Set<string | undefined>();
  private readonly guard = new LoopGuard();
  private readonly file: string;

  constructor(
    account: Account,
    name: string,
    private readonly ledger: Ledger,
  ) {
    this.file = account.path("spool", `${escapeFileName(name)}.jsonl`);
    this.isResumed = this.resume();
    if (!this.isResumed) fs.rmSync(this.file, { force: true });
  }

  get bottom(): string | undefined {
    return this.entries.findLast(({ id }) => id !== undefined)?.id;
  }

  /** Servers without Link headers mark the end of a feed only by a short page. */
  get seemsComplete(): boolean {
    return !this.next || (this.wasLastPageShort && !this.mark);
  }

  add(page: Page<Entry>): void {
    const before = this.entries.length;
    if (before === 0) this.mark = firstPageMark(page);
    this.wasLastPageShort = !page.isFull;
    for (const entry of page.items) this.park(entry, entry);
    this.next = this.guard.follow(page, this.entries.slice(before));
    if (page.items.length > 0) this.pages++;
    if (this.entries.length - this.spooled >= BATCH) this.putAside();
  }

  putAside(): void {
    if (this.entries.length === 0) return;
    const batch = this.entries.slice(this.spooled);
    const checkpoint: Checkpoint = {
      format_version: FORMAT_VERSION,
      cursor: this.ledger.state.cursor,
      next: this.next,
      pages: this.pages,
      mark: this.mark,
    };
    const lines = [...batch.map(({ place }) => place), checkpoint].map(
      (record) => `${JSON.stringify(record)}\n`,
    );
    makeFolder(path.dirname(this.file));
    withFile(this.file, "a", (fd) => {
      let offset = fs.fstatSync(fd).size;
      fs.writeFileSync(fd, lines.join(""));
      batch.forEach((parked, index) => {
        parked.place = [offset, Buffer.byteLength(lines[index] ?? "")];
        offset += parked.place[1];
      });
    });
    this.spooled = this.entries.length;
  }

  /** Writes `entries`, oldest first, and is done with the segment. */
  flush(entries: Parked[]): void {
    this.entries = [];
    for (let end = entries.length; end > 0; end -= BATCH) {
      this.ledger.write(this.load(entries.slice(Math.max(0, end - BATCH), end)).reverse());
    }
    fs.rmSync(this.file, { force: true });
  }

  private park(entry: Entry, place: Parked["place"]): void {
    const key = entry.id ?? entry.parts[0]?.key;
    if (!this.keys.has(key)) this.entries.push({ id: entry.id, key: entry.parts[0]?.key, place });
    this.keys.add(key);
  }

  private load(batch: Parked[]): Entry[] {
    const read = (fd: number): Entry[] =>
      batch.map(({ place }) =>
        Array.isArray(place) ? JSON.parse(readRange(fd, ...place).toString()) : place,
      );
    return this.spooled > 0 ? withFile(this.file, "r", read) : batch.map(({ place }) => place as Entry);
  }

  /** Takes the file up only if it is whole and the cursor is still where it was. */
  private resume(): boolean {
    const bytes = ifPresent(() => fs.readFileSync(this.file));
    if (bytes?.at(-1) !== 0x0a) return false;
    let last: Checkpoint | Entry | undefined;
    for (let offset = 0, end = 0; offset < bytes.length; offset = end) {
      end = bytes.indexOf("\n", offset) + 1;
      last = parseJson(bytes.toString("utf8", offset, end)) as typeof last;
      if (!last) break;
      if ("parts" in last) this.park(last, [offset, end - offset]);
    }
    if (
      !last ||
      "parts" in last ||
      last.format_version !== FORMAT_VERSION ||
      last.cursor !== this.ledger.state.cursor
    ) {
      this.entries = [];
      this.keys.clear();
      return false;
    }
    [this.next, this.pages, this.spooled] = [last.next, last.pages, this.entries.length];
    this.mark = last.mark;
    return true;
  }
}

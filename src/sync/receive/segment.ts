import fs from "node:fs";
import path from "node:path";
import { escapeFileName } from "../../formats/account/file-name.ts";
import { LoopGuard, type Page } from "../../mastodon/paging.ts";
import type { PageQuery } from "../../model/state.ts";
import type { CollectionMark } from "../../model/timeline-state.ts";
import type { Account } from "../../store/account/account.ts";
import { ifPresent, makeFolder, parseJson, readRange, withFile } from "../../store/disk/files.ts";
import { firstPageMark } from "./collection-marks.ts";
import type { Entry } from "./parts.ts";

const FORMAT_VERSION = 1;
/**
 * How many entries go to the list in one append. An append passes through `state.json`, so it must not be huge; but
 * each one costs several writes.
 */
export const BATCH = 400;

/** The line that follows each batch of entries in the spool file. It tells a later sync where to go on. */
interface Checkpoint {
  format_version: number;
  cursor?: string;
  next?: PageQuery;
  pages: number;
  mark?: CollectionMark;
  readAt?: number;
}

/** An entry that waits in a segment: in memory, or at a place in the spool file. */
export interface Parked {
  id?: string;
  /** The key of its first part, by which the state's `recent` would remember it. */
  key?: string;
  place: Entry | [offset: number, length: number];
}

/**
 * The entries that have been read from the top of a feed downwards. They cannot be written until all that lies
 * between them and the floor is written. The segment only stores them; the walks decide what to do with them.
 *
 * Before the walk waits for another page, they go to a file in `spool/`. That keeps memory flat, and lets
 * several short connections add up to one long walk. The cursor has not moved over these entries, so if the
 * file is lost, they are simply fetched again.
 */
export class Segment {
  /** Newest first. */
  entries: Parked[] = [];
  /** The query for the page below these entries. It is undefined at the end of the feed. */
  next: PageQuery | undefined = {};
  /** How many pages have been read. Small ones count as fractions. */
  pages = 0;
  /** For bookmarks and favourites: the highest mark that the first page showed. */
  mark?: CollectionMark;
  /** When the first page was read, by the server's clock. */
  readAt?: number;
  private wasLastPageShort = false;
  /** It began with the entries that an earlier sync left in the spool file. */
  readonly isResumed: boolean;
  /** How many of the entries, counted from the newest, are in the spool file. */
  private spooled = 0;
  /** The checkpoint at the end of the spool file. */
  private saved?: string;
  private readonly keys = new Set<string | undefined>();
  private readonly guard = new LoopGuard();
  private readonly file: string;

  constructor(
    account: Account,
    name: string,
    private readonly currentCursor: () => string | undefined,
  ) {
    this.file = account.path("spool", `${escapeFileName(name)}.jsonl`);
    this.isResumed = this.resume();
    if (!this.isResumed) fs.rmSync(this.file, { force: true });
  }

  get bottom(): string | undefined {
    return this.entries.findLast(({ id }) => id !== undefined)?.id;
  }

  /** Whether the feed seems to end here. A server without `Link` headers shows that only by a short page. */
  get seemsComplete(): boolean {
    return !this.next || (this.wasLastPageShort && !this.mark);
  }

  add(page: Page<Entry> & { share: number }): void {
    const before = this.entries.length;
    if (before === 0) this.mark = firstPageMark(page);
    this.wasLastPageShort = !page.isFull;
    for (const entry of page.items) this.park(entry, entry);
    this.next = this.guard.follow(page, this.entries.slice(before));
    if (page.items.length > 0) this.pages += page.share;
  }

  /** Moves the entries that are still in memory to the spool file. */
  putAside(): void {
    if (this.entries.length === 0) return;
    const batch = this.entries.slice(this.spooled);
    const checkpoint: Checkpoint = {
      format_version: FORMAT_VERSION,
      cursor: this.currentCursor(),
      next: this.next,
      pages: this.pages,
      mark: this.mark,
      readAt: this.readAt,
    };
    if (batch.length === 0 && JSON.stringify(checkpoint) === this.saved) return;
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
    this.saved = JSON.stringify(checkpoint);
  }

  /** Hands `entries` to `write` in batches, oldest first, and then deletes the spool file. */
  drain(entries: readonly Parked[], write: (batch: Entry[]) => void): void {
    this.entries = [];
    for (let end = entries.length; end > 0; end -= BATCH) {
      write(this.load(entries.slice(Math.max(0, end - BATCH), end)).reverse());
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

  /** Loads the spool file, but only if it was written to its end and the cursor has not moved since. */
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
      last.cursor !== this.currentCursor()
    ) {
      this.entries = [];
      this.keys.clear();
      return false;
    }
    [this.next, this.pages, this.spooled] = [last.next, last.pages, this.entries.length];
    [this.mark, this.readAt] = [last.mark, last.readAt];
    this.saved = JSON.stringify(last);
    return true;
  }
}

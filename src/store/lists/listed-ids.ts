import fs from "node:fs";
import { SEPARATOR } from "../../formats/list/syntax.ts";
import { identityOf } from "../../model/ids.ts";
import type { Timeline } from "../../model/timeline.ts";
import { ifPresent } from "../disk/files.ts";

/** Most callers want only the last entry, so reading starts small. */
const FIRST_BLOCK_BYTES = 16 * 1024;
const MAX_BLOCK_BYTES = 96 * 1024;
const BOUNDARY = `\n${SEPARATOR}`;
// The text is read as Latin-1, in which a byte order mark is these three letters.
const STATUS_ID = /^(?:ï»¿)?status id: (\S+)/m;
const NOTIFICATION_ID = /^(?:ï»¿)?notification id: (\S+)/m;
/**
 * A list file is not strictly in the feed's order, so a search of it goes at least this many entries back.
 */
export const SEARCH_DEPTH = 100_000;

/** The ids of a list's entries, from the last to the first. Only as much is read as the caller takes. */
export function* idsFromEnd(file: string, { row }: Timeline): Generator<string> {
  const stat = ifPresent(() => fs.statSync(file));
  if (!stat?.isFile()) return;
  const idLine = row.items === "notifications" ? NOTIFICATION_ID : STATUS_ID;
  const buffer = Buffer.allocUnsafe(MAX_BLOCK_BYTES);
  const fd = fs.openSync(file, "r");
  try {
    let unfinished = "";
    for (let end = stat.size, size = FIRST_BLOCK_BYTES; end > 0; end -= size, size = MAX_BLOCK_BYTES) {
      const start = Math.max(0, end - size);
      const block = buffer.toString("latin1", 0, fs.readSync(fd, buffer, 0, end - start, start));
      const entries = (block + unfinished).split(BOUNDARY);
      // The first piece is the end of an entry that starts in the previous block, which is read next. An id
      // is near the start of its entry, so the end of a very long entry can be dropped.
      unfinished = start > 0 ? (entries.shift() ?? "").slice(0, MAX_BLOCK_BYTES) : "";
      for (const entry of entries.reverse()) {
        // Only the first id line counts. The original C++ msync writes a post's text unescaped, so the text
        // can imitate one.
        const id = idLine.exec(entry)?.[1];
        if (id !== undefined) yield id;
      }
    }
  } finally {
    fs.closeSync(fd);
  }
}

const CHUNK_LENGTH = 1 << 16;

/**
 * The set of entries in a list file, kept as hashes. Each takes eight bytes of memory, about a fiftieth of
 * its size on disk.
 */
export class ListedIds {
  private readonly chunks: Float64Array[] = [];

  /** Reads `ids` until it has gone `SEARCH_DEPTH` back and has met an entry from before the cursor. */
  constructor(ids: Iterable<string>, isBeforeCursor: (identity: string) => boolean) {
    let chunk: number[] = [];
    let count = 0;
    let hasMetCursor = false;
    for (const id of ids) {
      const identity = identityOf(id);
      if (chunk.push(fingerprint(identity)) === CHUNK_LENGTH) {
        this.chunks.push(Float64Array.from(chunk).sort());
        chunk = [];
      }
      hasMetCursor ||= isBeforeCursor(identity);
      if (++count >= SEARCH_DEPTH && hasMetCursor) break;
    }
    this.chunks.push(Float64Array.from(chunk).sort());
  }

  has(identity: string): boolean {
    const wanted = fingerprint(identity);
    return this.chunks.some((chunk) => holds(chunk, wanted));
  }
}

function holds(sorted: Float64Array, wanted: number): boolean {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((sorted[middle] as number) < wanted) low = middle + 1;
    else high = middle;
  }
  return sorted[low] === wanted;
}

/** A hash of 53 bits, all that a number holds. Node's own hashes take seconds for millions of ids. */
function fingerprint(text: string): number {
  let [low, high] = [1, 2];
  for (let index = 0; index < text.length; index++) {
    const unit = text.charCodeAt(index);
    low = Math.imul(low ^ unit, 0x9e3779b1);
    low ^= low >>> 15;
    high = Math.imul(high ^ unit, 0x85ebca6b);
    high ^= high >>> 13;
  }
  return (high >>> 11) * 2 ** 32 + (low >>> 0);
}

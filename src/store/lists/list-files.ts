import fs from "node:fs";
import path from "node:path";
import { type ListEntry, parseListEntry, postIdOf } from "../../formats/list/parse.ts";
import { SEPARATOR } from "../../formats/list/syntax.ts";
import { postAt } from "../../formats/values/web-address.ts";
import type { Account } from "../account/account.ts";
import { References } from "../account/references.ts";
import { ifPresent, readRange, withFile } from "../disk/files.ts";

const BLOCK_BYTES = 256 * 1024;
const NO_LISTS_HERE = /^(\..*|archive|hooks|media|proposals|queuedmedia|queuedposts|spool|unsent)$/;
const OWN_FOLDERS = ["lists", "tags", "users", "fetched"];
const BOUNDARY = `\n${SEPARATOR}`;
const ENTRY_END = new RegExp(`\\n${SEPARATOR}-*[ \\t\\r]*(?:\\n|$)`, "g");

const WHOLE_END = new RegExp(`\\n${SEPARATOR}-*[ \\t\\r]*\\n$`);

/** Every list in the account's folder, relative to it, also those the user has renamed or filed away. */
export function listFiles(account: Account, folder = ""): string[] {
  const children = ifPresent(() => fs.readdirSync(account.path(folder), { withFileTypes: true })) ?? [];
  const files = children.filter(
    (child) =>
      !child.isDirectory() &&
      /^[^.].*\.list(?!\.(bak|swp|gz|xz|zst|bz2|zip)$)([.-][\w.-]+)?$/.test(child.name),
  );
  // Other links are not followed, since they may lead anywhere, or in a circle.
  const isOwnFolder = (child: fs.Dirent): boolean =>
    child.isSymbolicLink() && OWN_FOLDERS.includes(path.posix.join(folder, child.name));
  const folders = children.filter(
    (child) => isOwnFolder(child) || (child.isDirectory() && !NO_LISTS_HERE.test(child.name)),
  );
  return [
    ...files.map(({ name }) => path.posix.join(folder, name)).sort(),
    ...folders.flatMap(({ name }) => listFiles(account, path.posix.join(folder, name))),
  ];
}

/** Whole entries, a few hundred kilobytes at a time, and the offset at which they end. */
export interface Block {
  bytes: Buffer;
  end: number;
}

export function* readBlocks(file: string, from = 0, usualSize: number = BLOCK_BYTES): Generator<Block> {
  const fd = ifPresent(() => fs.openSync(file, "r"));
  if (fd === undefined) return;
  try {
    for (let start = from, size = usualSize; ; ) {
      const bytes = readRange(fd, start, size);
      // A text without any separator is cut somewhere, rather than read into memory whole.
      const length =
        bytes.length < size
          ? bytes.length
          : lengthOfWholeEntries(bytes) || (size > 64 * BLOCK_BYTES ? size : 0);
      if (bytes.length === 0) return;
      size = length === 0 ? size * 2 : usualSize;
      start += length;
      if (length > 0) yield { bytes: bytes.subarray(0, length), end: start };
    }
  } finally {
    fs.closeSync(fd);
  }
}

/** The whole entries in about `usualSize` bytes before `end`, for going through a list backwards. */
export function blockBefore(file: string, end: number, usualSize: number = BLOCK_BYTES): Block {
  for (let size = usualSize; ; size *= 2) {
    const start = Math.max(0, end - size);
    const bytes =
      ifPresent(() => withFile(file, "r", (fd) => readRange(fd, start, end - start))) ?? Buffer.alloc(0);
    const boundary = bytes.indexOf(BOUNDARY);
    const first = boundary < 0 ? 0 : bytes.indexOf("\n", boundary + 1) + 1;
    if (start === 0 || size > 64 * BLOCK_BYTES) return { bytes, end };
    if (first > 0 && first < bytes.length) return { bytes: bytes.subarray(first), end };
  }
}

function lengthOfWholeEntries(bytes: Buffer): number {
  const lastLineEnd = bytes.lastIndexOf("\n");
  const boundary = lastLineEnd > 0 ? bytes.lastIndexOf(BOUNDARY, lastLineEnd - 1) : -1;
  return boundary < 0 ? 0 : bytes.indexOf("\n", boundary + 1) + 1;
}

export function countEntries(bytes: Buffer): number {
  const boundary = Buffer.from(BOUNDARY);
  let count = 0;
  for (let at = bytes.indexOf(boundary); at >= 0; at = bytes.indexOf(boundary, at + boundary.length)) count++;
  return count;
}

/** Each entry's text with its separator line. */
export function splitEntries(text: string): string[] {
  const entries: string[] = [];
  let start = text.startsWith("\ufeff") ? 1 : 0;
  for (const match of text.matchAll(ENTRY_END)) {
    const end = match.index + match[0].length;
    entries.push(text.slice(start, end));
    start = end;
  }
  return text.slice(start).trim() === ""
    ? entries
    : [...entries, `${text.slice(start).trimEnd()}\n${SEPARATOR}\n`];
}

export interface PlacedEntry {
  text: string;
  /** The offsets in the file between which it stands. */
  start: number;
  end: number;
}

/** The entries of a block that begins at `offset`. */
export function placeEntries(bytes: Buffer, offset: number): PlacedEntry[] {
  // Latin-1 keeps one character to a byte, whatever an editor has left in the file.
  const ends = [...bytes.toString("latin1").matchAll(ENTRY_END)].map(
    (match) => match.index + match[0].length,
  );
  return [...ends, bytes.length].flatMap((end, index) => {
    const start = ends[index - 1] ?? 0;
    return splitEntries(bytes.toString("utf8", start, end)).map((text) => ({
      text,
      start: offset + start,
      end: offset + end,
    }));
  });
}

export function* entriesFrom(file: string, from: number): Generator<PlacedEntry> {
  for (const { bytes, end } of readBlocks(file, from)) yield* placeEntries(bytes, end - bytes.length);
}

/** Where an entry stands. `file` is relative to the account's folder. */
export interface Place {
  file: string;
  start: number;
  end: number;
}

/** The text of the entry at each place. It is empty where the list no longer reaches. */
export function textsOf(account: Account, places: Place[]): string[] {
  const texts: string[] = [];
  for (let first = places[0]; first; first = places[texts.length]) {
    const { file } = first;
    const fd = ifPresent(() => fs.openSync(account.path(file), "r"));
    try {
      for (let place: Place | undefined = first; place?.file === file; place = places[texts.length]) {
        const bytes = fd === undefined ? "" : readRange(fd, place.start, place.end - place.start);
        texts.push(splitEntries(bytes.toString())[0] ?? "");
      }
    } finally {
      if (fd !== undefined) fs.closeSync(fd);
    }
  }
  return texts;
}

/** Whether more text would start a new entry. */
export function endsWithSeparator(text: string): boolean {
  return WHOLE_END.test(text);
}

export interface FoundEntry {
  file: string;
  text: string;
  entry: ListEntry;
}

/** The entries that mention `needle` and pass `matches`, oldest first within each file. */
export function* findEntries(
  account: Account,
  files: string[],
  needle: string,
  matches: (entry: ListEntry) => boolean,
): Generator<FoundEntry> {
  for (const file of files) {
    for (const { bytes } of readBlocks(account.path(file))) {
      if (!bytes.includes(needle)) continue;
      for (const text of splitEntries(bytes.toString()).filter((candidate) => candidate.includes(needle))) {
        const entry = parseListEntry(text);
        if (matches(entry)) yield { file, text, entry };
      }
    }
  }
}

/** A text that is in the entry of the post, whichever of its ids and addresses the reference is. */
export function needleOf(reference: string): string {
  return postAt(reference)?.id ?? reference.replace(/^https?:\/\/[^/]*|\/+$/gi, "");
}

export function namesOf({ fields }: ListEntry): (string | undefined)[] {
  return [fields["status id"], fields["original id"], fields.url, fields["boost of"]];
}

/** The entry for a status id or URL. It scans the lists, since queueing must not wait for the index to be built. */
export function findPost(account: Account, reference: string): FoundEntry | undefined {
  const references = new References(account);
  const isIt = (entry: ListEntry): boolean => references.isPost(reference, namesOf(entry));
  return plainestOf(findEntries(account, listFiles(account), needleOf(reference), isIt));
}

/** The post's own entry is preferred to a boost or a notification, and a later one to an earlier one. */
export function plainestOf<Found extends FoundEntry>(entries: Iterable<Found>): Found | undefined {
  let best: Found | undefined;
  const rank = ({ entry }: Found): number =>
    Number(!entry.notification) + Number(!entry.fields["boosted by"]);
  for (const found of entries) if (!best || rank(found) >= rank(best)) best = found;
  return best;
}

export interface ListedPoll {
  statusId: string;
  options: string[];
  multiple: boolean;
  endsAt?: string;
}

/** The poll with this id, or of the post with this id. */
export function findPoll(account: Account, id: string): ListedPoll | undefined {
  const byPollId = (): FoundEntry | undefined =>
    [
      ...findEntries(account, listFiles(account), `poll id: ${id}`, ({ fields }) => fields["poll id"] === id),
    ].at(-1);
  const post = findPost(account, id);
  const entry = (post?.entry.fields["poll id"] ? post : byPollId())?.entry;
  const statusId = entry && postIdOf(entry);
  if (!entry || !statusId) return undefined;
  const { fields, pollOptions } = entry;
  return {
    statusId,
    options: pollOptions,
    multiple: fields["multiple choice"] !== undefined,
    endsAt: fields["expires at"] ?? fields["expired at"],
  };
}

/** The bytes just before an offset. While they stay the same, the list has only been appended to. */
export function tailOf(file: string, offset: number): string {
  const start = Math.max(0, offset - 500);
  return (
    ifPresent(() => withFile(file, "r", (fd) => readRange(fd, start, offset - start).toString("latin1"))) ??
    ""
  );
}

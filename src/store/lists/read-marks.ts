import fs from "node:fs";
import { hashOf } from "../../formats/account/file-name.ts";
import { parseListEntry } from "../../formats/list/parse.ts";
import { MsyncError } from "../../model/errors.ts";
import type { Account } from "../account/account.ts";
import { ifPresent, modifiedAt, readJson, readRange, replaceFile, withFile } from "../disk/files.ts";
import { markedEntries, markOf } from "./entry-marks.ts";
import { blockBefore, countEntries, readBlocks, splitEntries } from "./list-files.ts";
import { type RotatedList, rotatedEntries, rotatedLists } from "./rotated.ts";

/** Where `read` stopped in a list, with enough about the place to find it again after an edit. */
export interface ReadMark {
  offset: number;
  /** The hash of the bytes just before the offset. */
  check: string;
  /** The ids of the last entries read. */
  ids: string[];
  /** The same place in the pruned list that is about to replace this one. */
  next?: Pick<ReadMark, "offset" | "check">;
}

/** The part of a list that one `read` marked as read. */
export interface Batch {
  from: ReadMark;
  to: ReadMark;
}

/** `read.json`. Earlier releases know only the marks, and drop the rest when they write it. */
interface Stored {
  format_version?: number;
  marks?: Record<string, ReadMark>;
  /** The last batch of each list. */
  batches?: Record<string, Batch>;
  /** The lists that the last `read` marked. */
  last_read?: string[];
  /** How many entries at the end of each rotated list are unread, by `rotatedKey`. */
  rotated?: Record<string, number>;
}

const FORMAT_VERSION = 1;
const MENTIONS_KEY = "#mentions";
const CHECKED_BYTES = 2000;
const REMEMBERED_IDS = 50;
const BYTES_OF_REMEMBERED = 32 * 1024;

function readStored(account: Account): Stored {
  const stored = readJson(account.path("read.json")) as Stored | undefined;
  if (Number(stored?.format_version) > FORMAT_VERSION) {
    throw new MsyncError(
      `${account.path("read.json")} has format version ${stored?.format_version}. Upgrade msync.`,
    );
  }
  return stored ?? {};
}

function readMarks(account: Account): Record<string, ReadMark> {
  return readStored(account).marks ?? {};
}

function change(account: Account, changesTo: (stored: Stored) => Stored): void {
  account.locked(() => {
    const stored = readStored(account);
    // A mark that moves on into the new list no longer tells how far the rotated one was read.
    const counted = countRotated(account, stored).filter(({ head, unread }) => head && unread !== null);
    stored.rotated = Object.fromEntries(counted.map((part) => [rotatedKey(part), part.unread ?? 0]));
    const changed = { format_version: FORMAT_VERSION, ...stored, ...changesTo(stored) };
    replaceFile(account.path("read.json"), `${JSON.stringify(changed)}\n`);
  });
}

export function storedMark(account: Account, key: string): ReadMark | undefined {
  return readMarks(account)[key];
}

function bytesBefore(file: string, offset: number): Buffer {
  const start = Math.max(0, offset - CHECKED_BYTES);
  return (
    ifPresent(() => withFile(file, "r", (fd) => readRange(fd, start, offset - start))) ?? Buffer.alloc(0)
  );
}

function idOf(text: string): string {
  const { fields } = parseListEntry(text);
  return fields["notification id"] ?? fields["status id"] ?? "";
}

/**
 * What a list's position is stored under. The mentions have one of their own, since passing a mention must not mark
 * the favs before it as read.
 */
export function markKey(file: string, isMentionsOnly: boolean | undefined): string {
  return isMentionsOnly ? file + MENTIONS_KEY : file;
}

function listOf(key: string): string {
  return key.endsWith(MENTIONS_KEY) ? key.slice(0, -MENTIONS_KEY.length) : key;
}

/** The offset at which the unread entries start. That of the mentions is never behind that of their list. */
export function unreadOffset(account: Account, key: string): number {
  const marks = readMarks(account);
  return Math.max(...[...new Set([key, listOf(key)])].map((one) => offsetOf(account, key, marks[one])));
}

/** The same, by this key's own mark alone. */
export function ownOffset(account: Account, key: string): number {
  return offsetOf(account, key, storedMark(account, key));
}

/** The entries behind that offset that are read all the same. What is read in a list is read among its mentions too. */
export function readBehind(account: Account, key: string): Set<string> {
  return markedEntries(account, key, listOf(key));
}

/** Where a mark stands in the list as it is now. */
function offsetOf(account: Account, key: string, mark: ReadMark | undefined): number {
  const list = account.path(listOf(key));
  if (!mark || !fs.existsSync(list)) return 0;
  if (hashOf(bytesBefore(list, mark.offset)) === mark.check) return mark.offset;
  if (mark.next && hashOf(bytesBefore(list, mark.next.offset)) === mark.next.check) return mark.next.offset;
  let offset = 0;
  for (const { bytes, end } of readBlocks(list)) {
    if (!mark.ids.some((id) => bytes.includes(id))) continue;
    // Latin-1 keeps one character to a byte, whatever an editor has left in the file.
    const entries = splitEntries(bytes.toString("latin1").replace(/^ï»¿/, "\n\n\n"));
    const last = entries.findLastIndex((text) => mark.ids.includes(idOf(text)));
    if (last >= 0) offset = Math.min(end, end - bytes.length + entries.slice(0, last + 1).join("").length);
  }
  return offset;
}

export function countUnread(account: Account, file: string): number {
  const marked = readBehind(account, file);
  let count = 0;
  for (const { bytes } of readBlocks(account.path(file), unreadOffset(account, file))) {
    count +=
      marked.size === 0
        ? countEntries(bytes)
        : splitEntries(bytes.toString()).filter((text) => !markOf(marked, text)).length;
  }
  return count;
}

export interface UnreadRotated extends RotatedList {
  /** Null if msync cannot look into it. */
  unread: number | null;
}

export function unreadRotated(account: Account): UnreadRotated[] {
  return countRotated(account, readStored(account)).filter(({ unread }) => unread !== 0);
}

function countRotated(account: Account, { marks, rotated }: Stored): UnreadRotated[] {
  const changedAt = (file: string): number => modifiedAt(account.path(file)) ?? 0;
  const count = (part: RotatedList): number | null => {
    const isOld = changedAt(part.file) < changedAt("read.json");
    const [entries, ids] = [rotatedEntries(account, part), marks?.[part.list]?.ids ?? []];
    if (!entries) return isOld ? 0 : null;
    const last = entries.findLastIndex(
      (text) => ids.some((id) => text.includes(id)) && ids.includes(idOf(text)),
    );
    // Earlier releases kept no record of what was read in lists that have long been rotated.
    return last < 0 && ids.length > 0 && isOld && !rotated ? 0 : entries.length - last - 1;
  };
  return rotatedLists(account).map((part) => ({
    ...part,
    unread: rotated?.[rotatedKey(part)] ?? count(part),
  }));
}

function rotatedKey({ list, head }: RotatedList): string {
  return `${list} ${head}`;
}

export function saveRotated(account: Account, parts: UnreadRotated[]): void {
  if (parts.length === 0) return;
  const counts = Object.fromEntries(parts.map((part) => [rotatedKey(part), part.unread ?? 0]));
  change(account, ({ rotated }) => ({ rotated: { ...rotated, ...counts } }));
}

/** The mark for having read up to `offset`, where `entries` were the last shown. */
export function markAt(
  account: Account,
  file: string,
  offset: number,
  entries: string[],
  earlier?: ReadMark,
): ReadMark {
  const ids = [
    ...((earlier ?? readMarks(account)[file])?.ids ?? []),
    ...entries.slice(-REMEMBERED_IDS).map(idOf),
  ];
  return {
    offset,
    check: hashOf(bytesBefore(account.path(file), offset)),
    ids: ids.filter(Boolean).slice(-REMEMBERED_IDS),
  };
}

function saveMarks(account: Account, marks: Record<string, ReadMark>): void {
  change(account, (stored) => ({ marks: { ...stored.marks, ...marks } }));
}

/** Marks the batches as read, by list, and remembers them. A position that has moved on meanwhile stays. */
export function saveBatches(account: Account, batches: Record<string, Batch>): void {
  if (Object.keys(batches).length === 0) return;
  change(account, (stored) => {
    const marks = { ...stored.marks };
    for (const [file, { to }] of Object.entries(batches)) {
      if (offsetOf(account, file, to) >= offsetOf(account, file, marks[file])) marks[file] = to;
    }
    return { marks, batches: { ...stored.batches, ...batches }, last_read: Object.keys(batches) };
  });
}

export function filesOfLastRead(account: Account): string[] {
  return readStored(account).last_read ?? [];
}

/** The offsets between which a list's last batch now stands, if anything is left of it. */
export function lastBatch(account: Account, file: string): { start: number; end: number } | undefined {
  const batch = readStored(account).batches?.[file];
  const [start, end] = [offsetOf(account, file, batch?.from), offsetOf(account, file, batch?.to)];
  return start < end ? { start, end } : undefined;
}

/** Marks a list as read up to `offset`, which has to be the end of an entry. It never moves the position back. */
export function advanceMark(account: Account, key: string, offset: number): void {
  account.locked(() => {
    if (offset > unreadOffset(account, key)) setMark(account, key, offset, readMarks(account)[key]);
  });
}

/** Without the `earlier` mark, whose ids would lead forward again after an edit, it can move the position back. */
export function setMark(account: Account, key: string, offset: number, earlier?: ReadMark): void {
  const file = listOf(key);
  const { bytes } = blockBefore(account.path(file), offset, BYTES_OF_REMEMBERED);
  const entries = splitEntries(bytes.toString());
  saveMarks(account, {
    [key]: markAt(account, file, offset, entries, earlier ?? { offset: 0, check: "", ids: [] }),
  });
}

/** A shorter copy of a list, which `swap` puts in the list's place. */
interface Replacement {
  copy: string;
  offsetInCopy(offset: number): number;
  swap(): void;
}

/**
 * Takes all marks of a list over to its replacement. The two files cannot change at once, so before the swap each
 * mark is saved with its place in both. Call it under the short lock.
 */
export function moveMarks(account: Account, file: string, { copy, offsetInCopy, swap }: Replacement): void {
  const changeEach = (changed: (mark: ReadMark) => ReadMark, more: (stored: Stored) => Stored): void =>
    change(account, (stored) => {
      const [marks, batches] = [{ ...stored.marks }, { ...stored.batches }];
      for (const key of [file, markKey(file, true)]) {
        const [mark, batch] = [marks[key], batches[key]];
        if (mark) marks[key] = changed(mark);
        if (batch) batches[key] = { from: changed(batch.from), to: changed(batch.to) };
      }
      return { marks, batches, ...more(stored) };
    });
  const placeIn = (list: string, offset: number) => ({ offset, check: hashOf(bytesBefore(list, offset)) });
  const inBoth = (mark: ReadMark): ReadMark => {
    const offset = offsetOf(account, file, mark);
    // After a later edit the place is found by these ids, so they must not all be those of removed entries.
    const { bytes } = blockBefore(copy, offsetInCopy(offset), BYTES_OF_REMEMBERED);
    const keptIds = splitEntries(bytes.toString()).map(idOf).filter(Boolean).slice(-REMEMBERED_IDS);
    const ids = [...new Set([...keptIds, ...mark.ids.slice(-REMEMBERED_IDS)])];
    return { ...placeIn(account.path(file), offset), ids, next: placeIn(copy, offsetInCopy(offset)) };
  };
  const known = rotatedLists(account).map(rotatedKey);
  changeEach(inBoth, () => ({}));
  swap();
  // A mere copy of the list no longer starts like it, and must not pass for a rotated list with unread entries.
  const copies = rotatedLists(account).filter((part) => !known.includes(rotatedKey(part)));
  changeEach(
    ({ next, ...mark }) => ({ ...mark, ...next }),
    ({ rotated }) => ({
      rotated: { ...rotated, ...Object.fromEntries(copies.map((part) => [rotatedKey(part), 0])) },
    }),
  );
}

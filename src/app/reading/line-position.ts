// The reading position as an editor sees it, in lines and ids. It is stored as an offset in bytes, which an
// editor cannot work out: its buffer may be stale or edited, and has its own line ends and encoding.
import fs from "node:fs";
import { parseListEntry } from "../../formats/list/parse.ts";
import { SEPARATOR } from "../../formats/list/syntax.ts";
import { listFileOf } from "../../formats/list/timeline-name.ts";
import { MsyncError } from "../../model/errors.ts";
import type { Timeline } from "../../model/timeline.ts";
import type { Account } from "../../store/account/account.ts";
import { type PlacedEntry, placeEntries, readBlocks, tailOf } from "../../store/lists/list-files.ts";
import { advanceMark, countUnread } from "../../store/lists/read-marks.ts";
import { markKeyOf, unreadEntries } from "./timelines.ts";

export interface LinePosition {
  path: string;
  /** Of the first unread entry. If all is read, it is where the next entry will start. */
  line: number;
  /** The first unread entry's name, as `Destination` takes it. */
  entry: string | null;
  unread: number;
}

/** An entry is named by its notification id, else its status id, else its first line. */
export interface Destination {
  /** All before this entry is read. */
  to?: string;
  /** This entry is read too. Together with `to`, the earlier place counts. */
  past?: string;
  /** Alone, all before this line's entry is read. With a name, it chooses among the entries of that name. */
  line?: number;
}

const WHOLE_ENTRY_END = new RegExp(`\\n${SEPARATOR}-*\\s*$`);

export function linePosition(account: Account, timeline: Timeline): LinePosition {
  const { file, path } = existingList(account, timeline);
  const [first] = unreadEntries(account, timeline);
  const offset = first?.start ?? fs.statSync(path).size;
  let line = 1;
  for (const { bytes, end } of readBlocks(path)) {
    line += countLineEnds(bytes.subarray(0, offset - (end - bytes.length)));
    if (end >= offset) break;
  }
  const unread = timeline.isMentionsOnly
    ? [...unreadEntries(account, timeline)].length
    : countUnread(account, file);
  return { path, line, entry: first ? entryName(first.text) : null, unread };
}

/** A destination that is behind the position leaves it where it is. */
export function movePosition(account: Account, timeline: Timeline, { to, past, line }: Destination): void {
  const { path } = existingList(account, timeline);
  const offsets: number[] = [];
  if (to !== undefined) offsets.push(entryNamed(path, to, line).start);
  if (past !== undefined) offsets.push(endOf(path, entryNamed(path, past, line)));
  if (offsets.length === 0 && line !== undefined) offsets.push(offsetAtLine(path, line));
  if (offsets.length > 0) advanceMark(account, markKeyOf(timeline), Math.min(...offsets));
}

function existingList(account: Account, timeline: Timeline): { file: string; path: string } {
  const file = listFileOf(timeline);
  if (!fs.existsSync(account.path(file))) {
    throw new MsyncError(`${account.name} has no list for ${timeline.name} yet. Turn it on, and sync.`);
  }
  return { file, path: account.path(file) };
}

function entryName(text: string): string {
  const { fields } = parseListEntry(text);
  return fields["notification id"] ?? fields["status id"] ?? (text.trim().split("\n")[0] ?? "").trim();
}

/** Of several, the last that starts by `line`, or else the first, so that in doubt less counts as read. */
function entryNamed(path: string, name: string, line = 0): PlacedEntry {
  let found: PlacedEntry | undefined;
  for (const entry of numberedEntries(path, (bytes) => bytes.includes(name))) {
    if (found && entry.line > line) break;
    if (entry.text.includes(name) && entryName(entry.text) === name) found = entry;
  }
  if (!found) throw new MsyncError(`${path} has no entry ${name}, so the position stays where it is.`);
  return found;
}

function offsetAtLine(path: string, line: number): number {
  let last: PlacedEntry | undefined;
  const size = fs.statSync(path).size;
  for (const entry of numberedEntries(path, (_, nextLine, end) => nextLine > line || end >= size)) {
    if (entry.nextLine > line) return entry.start;
    last = entry;
  }
  return last ? endOf(path, last) : 0;
}

/** An entry without its separator may be one that a sync is still writing, so it stays unread. */
function endOf(path: string, { start, end }: PlacedEntry): number {
  return WHOLE_ENTRY_END.test(tailOf(path, end)) ? end : start;
}

/** Only the blocks that are wanted get split into entries. The others just have their lines counted. */
function* numberedEntries(
  path: string,
  isWanted: (bytes: Buffer, nextLine: number, end: number) => boolean,
): Generator<PlacedEntry & { line: number; nextLine: number }> {
  let blockLine = 1;
  for (const { bytes, end } of readBlocks(path)) {
    const start = end - bytes.length;
    let line = blockLine;
    blockLine += countLineEnds(bytes);
    if (!isWanted(bytes, blockLine, end)) continue;
    for (const entry of placeEntries(bytes, start)) {
      const nextLine = line + countLineEnds(bytes.subarray(entry.start - start, entry.end - start));
      yield { ...entry, line, nextLine };
      line = nextLine;
    }
  }
}

function countLineEnds(bytes: Buffer): number {
  let count = 0;
  for (let at = bytes.indexOf(10); at >= 0; at = bytes.indexOf(10, at + 1)) count++;
  return count;
}

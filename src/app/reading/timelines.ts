// This folder is what a user can read offline, all of it from the `.list` files. This file goes through a
// timeline and keeps the reading position, `posts.ts` finds one post or its thread, and `search.ts` finds words.
// `overview.ts` sums up what is unread. `compact.ts` prepares entries for a terminal, with `hiding.ts`,
// `folding.ts` and `lens.ts`, and `sidelights.ts` finds what is shown beside them.

import fs from "node:fs";
import { markedDeleted } from "../../formats/list/editions.ts";
import { isMention } from "../../formats/list/grouping.ts";
import { parseListEntry } from "../../formats/list/parse.ts";
import { listFileOf } from "../../formats/list/timeline-name.ts";
import { shellWord } from "../../formats/text/text.ts";
import type { RotatedView } from "../../model/results.ts";
import { MENTIONS, type Timeline } from "../../model/timeline.ts";
import type { Account } from "../../store/account/account.ts";
import { Settings } from "../../store/account/settings.ts";
import { ifPresent } from "../../store/disk/files.ts";
import { DeletedPosts } from "../../store/lists/deleted-posts.ts";
import { changeEntryMarks, markOf } from "../../store/lists/entry-marks.ts";
import {
  type Block,
  entriesFrom,
  type PlacedEntry,
  placeEntries,
  readBlocks,
  splitEntries,
} from "../../store/lists/list-files.ts";
import {
  type Batch,
  filesOfLastRead,
  lastBatch,
  markAt,
  markKey,
  readBehind,
  saveBatches,
  saveRotated,
  storedMark,
  type UnreadRotated,
  unreadOffset,
  unreadRotated,
} from "../../store/lists/read-marks.ts";
import { rotatedEntries } from "../../store/lists/rotated.ts";
import { matchTimeline, timelinesOnDisk } from "../../store/lists/timeline-choice.ts";

const ROTATED_BATCH = 500;

export function chooseTimeline(account: Account, name: string): Timeline {
  return matchTimeline(name, timelinesOnDisk(account));
}

/** The named timelines, or with no names all that have a list. */
export function chooseTimelines(account: Account, names: string[]): Timeline[] {
  return names.length > 0 ? names.map((name) => chooseTimeline(account, name)) : timelinesOnDisk(account);
}

/** Whether an entry of the timeline's list is shown under the name that the user gave. */
export function isShownIn(timeline: Timeline, text: string): boolean {
  return !timeline.isMentionsOnly || isMention(parseListEntry(text));
}

export function markKeyOf(timeline: Timeline): string {
  return markKey(listFileOf(timeline), timeline.isMentionsOnly);
}

/** The unread entries in the timeline's list. */
export function* unreadEntries(account: Account, timeline: Timeline): Generator<PlacedEntry> {
  const key = markKeyOf(timeline);
  const marked = readBehind(account, key);
  for (const entry of entriesFrom(account.path(listFileOf(timeline)), unreadOffset(account, key))) {
    if (isShownIn(timeline, entry.text) && !markOf(marked, entry.text)) yield entry;
  }
}

function shownAmong(timeline: Timeline, bytes: Buffer): string[] {
  return splitEntries(bytes.toString()).filter((text) => isShownIn(timeline, text));
}

/** Gives a function that marks an entry's text if its post is deleted. */
export function deletionMarker(account: Account): (text: string) => string {
  const deleted = new DeletedPosts(account);
  const hasAny = deleted.refresh();
  return (text) => (hasAny && deleted.has(parseListEntry(text)) ? markedDeleted(text) : text);
}

export function isOff(account: Account, timeline: Timeline): boolean {
  return Settings.read(account).pullOrder(timeline) === "dont_sync";
}

export function hasList(account: Account, timeline: Timeline): boolean {
  return fs.existsSync(account.path(listFileOf(timeline)));
}

export function hasUnread(account: Account, timeline: Timeline): boolean {
  const [first] = unreadEntries(account, timeline);
  return first !== undefined || rotatedToRead(account, timeline).length > 0;
}

/** The mentions have no position in a rotated list, so there they are read with the other notifications. */
function rotatedToRead(account: Account, timeline: Timeline): UnreadRotated[] {
  if (timeline.isMentionsOnly) return [];
  return unreadRotated(account).filter(({ list, unread }) => unread && list === listFileOf(timeline));
}

/** The rotated lists of these timelines that have unread entries, or may have. */
export function rotatedOf(account: Account, timelines: Timeline[]): RotatedView[] {
  return unreadRotated(account).flatMap(({ list, file, unread }) => {
    const timeline = timelines.find((one) => listFileOf(one) === list);
    return timeline ? { timeline: timeline.name, file, unread } : [];
  });
}

export function describeRotated({ timeline, file, unread }: RotatedView): string {
  const command = `"msync read ${shellWord(timeline)}"`;
  return unread === null
    ? `${file} may have unread entries. Unpack it, and ${command} shows them.`
    : `${file} has ${unread} unread, which ${command} shows.`;
}

/** It changes when a prune or an editor replaces the list. Offsets from before then mean nothing. */
function inodeOf(account: Account, timeline: Timeline): number | undefined {
  return ifPresent(() => fs.statSync(account.path(listFileOf(timeline))).ino);
}

function sizeOf(account: Account, file: string): number {
  return ifPresent(() => fs.statSync(account.path(file)).size) ?? 0;
}

/** The texts of all the entries in a timeline's list, in the list's order. */
export function* allEntries(account: Account, timeline: Timeline): Generator<string> {
  for (const { bytes } of readBlocks(account.path(listFileOf(timeline)))) yield* shownAmong(timeline, bytes);
}

/** Some of a timeline's entries: those that start between two offsets, without the ones with a skipped name. */
export interface Stretch {
  timeline: Timeline;
  from: number;
  to: number;
  skipped: Set<string>;
  /** Of the list in which the offsets were measured. */
  inode?: number;
  batches: Iterable<TextBatch>;
}

/** The texts in a few hundred kilobytes. Those of a rotated list, which come first, have no place. */
export interface TextBatch {
  texts: string[];
  place?: { from: number; to: number };
}

/** What is unread now. What a sync adds later is left out. */
export function unreadStretch(account: Account, timeline: Timeline): Omit<Stretch, "batches"> {
  const key = markKeyOf(timeline);
  const inode = inodeOf(account, timeline);
  const [from, to] = [unreadOffset(account, key), sizeOf(account, listFileOf(timeline))];
  return { timeline, from, to, inode, skipped: readBehind(account, key) };
}

/** What was last marked as read in the named timelines, or with no names what the last `markRead` marked. */
export function lastRead(account: Account, names: string[]): Stretch[] {
  const files = filesOfLastRead(account);
  const mentions = names.length > 0 ? [] : [chooseTimeline(account, MENTIONS)];
  return [...chooseTimelines(account, names), ...mentions].flatMap((timeline) => {
    const key = markKeyOf(timeline);
    const range = (names.length > 0 || files.includes(key)) && lastBatch(account, key);
    if (!range) return [];
    const inode = inodeOf(account, timeline);
    const stretch = { timeline, from: range.start, to: range.end, inode, skipped: new Set<string>() };
    return { ...stretch, batches: batchesOf(account, stretch) };
  });
}

function* batchesOf(
  account: Account,
  { timeline, from, to, inode }: Omit<Stretch, "batches">,
): Generator<Required<TextBatch>> {
  for (const { bytes, end } of blocksBetween(account.path(listFileOf(timeline)), from, to)) {
    if (inodeOf(account, timeline) !== inode) break;
    yield { texts: shownAmong(timeline, bytes), place: { from: end - bytes.length, to: end } };
  }
  if (inodeOf(account, timeline) !== inode) {
    account.warn(`${listFileOf(timeline)} was pruned or saved meanwhile. Read again for the rest of it.`);
  }
}

/** An entry that begins before `to` is given whole, since a sync may have been writing it when `to` was measured. */
function* blocksBetween(list: string, from: number, to: number): Generator<Block> {
  for (const block of readBlocks(list, from)) {
    if (block.end <= to) {
      yield block;
      continue;
    }
    const start = block.end - block.bytes.length;
    const last = placeEntries(block.bytes, start).findLast((entry) => entry.start < to);
    if (last) yield { bytes: block.bytes.subarray(0, last.end - start), end: last.end };
    return;
  }
}

/** Hands out unread entries and remembers how far that went. They count as read only after `markRead`. */
export class Reading {
  /** How many entries have been handed out. */
  count = 0;
  private readonly handedOut: Record<string, Batch> = {};
  private readonly rotated = new Map<string, UnreadRotated>();
  /** The marks of single entries that the position passes, by `markKey`. They are of no more use then. */
  private readonly passedMarks = new Map<string, Set<string>>();

  constructor(private readonly account: Account) {}

  stretch(timeline: Timeline): Stretch {
    const stretch = unreadStretch(this.account, timeline);
    return { ...stretch, batches: this.batches(stretch) };
  }

  /** The unread entries, one at a time. */
  *entries(timeline: Timeline): Generator<string> {
    yield* this.rotatedEntries(timeline);
    const inode = inodeOf(this.account, timeline);
    for (const { text, start, end } of unreadEntries(this.account, timeline)) {
      if (inodeOf(this.account, timeline) !== inode) return;
      this.note(timeline, [text], start, end);
      yield text;
    }
  }

  markRead(): void {
    saveBatches(this.account, this.handedOut);
    saveRotated(this.account, [...this.rotated.values()]);
    this.rotated.clear();
    for (const [key, passed] of this.passedMarks) {
      changeEntryMarks(this.account, key, (names) => names.filter((name) => !passed.has(name)));
    }
  }

  private *rotatedEntries(timeline: Timeline): Generator<string> {
    for (const part of rotatedToRead(this.account, timeline)) {
      const entries = rotatedEntries(this.account, part)?.slice(-(part.unread ?? 0)) ?? [];
      for (const [index, text] of entries.entries()) {
        this.rotated.set(part.file, { ...part, unread: entries.length - index - 1 });
        this.count++;
        yield text;
      }
    }
  }

  private *batches(stretch: Omit<Stretch, "batches">): Generator<TextBatch> {
    const { timeline, skipped } = stretch;
    const older = [...this.rotatedEntries(timeline)];
    while (older.length > 0) yield { texts: older.splice(0, ROTATED_BATCH) };
    for (const { texts, place } of batchesOf(this.account, stretch)) {
      const unread = texts.filter((text) => !markOf(skipped, text));
      this.note(timeline, texts, place.from, place.to);
      this.count -= texts.length - unread.length;
      yield { texts: unread, place };
    }
    const isWhole = inodeOf(this.account, timeline) === stretch.inode;
    if (isWhole && skipped.size > 0) this.passedMarks.set(markKeyOf(timeline), skipped);
  }

  private note(timeline: Timeline, entries: string[], start: number, end: number): void {
    const [file, key] = [listFileOf(timeline), markKeyOf(timeline)];
    const earlier = this.handedOut[key];
    const from = earlier?.from ?? markAt(this.account, file, start, [], storedMark(this.account, key));
    this.handedOut[key] = { from, to: markAt(this.account, file, end, entries, earlier?.to ?? from) };
    this.count += entries.length;
  }
}

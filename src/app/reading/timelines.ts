// This folder is what a user can read offline, all of it from the `.list` files. This file goes through a
// timeline and keeps the reading position, `posts.ts` finds one post or its thread, and `search.ts` finds words.

import fs from "node:fs";
import { listFileOf } from "../../formats/list/timeline-name.ts";
import type { Timeline } from "../../model/timeline.ts";
import type { Account } from "../../store/account/account.ts";
import { ifPresent } from "../../store/disk/files.ts";
import { entriesFrom, readBlocks, splitEntries } from "../../store/lists/list-files.ts";
import { markAt, type ReadMark, saveMarks, unreadOffset } from "../../store/lists/read-marks.ts";
import { matchTimeline, timelinesOnDisk } from "../../store/lists/timeline-choice.ts";

export function chooseTimeline(account: Account, name: string): Timeline {
  return matchTimeline(name, timelinesOnDisk(account));
}

/** The named timelines, or with no names all that have a list. */
export function chooseTimelines(account: Account, names: string[]): Timeline[] {
  return names.length > 0 ? names.map((name) => chooseTimeline(account, name)) : timelinesOnDisk(account);
}

export function hasUnread(account: Account, timeline: Timeline): boolean {
  const file = listFileOf(timeline);
  return (ifPresent(() => fs.statSync(account.path(file)).size) ?? 0) > unreadOffset(account, file);
}

/** The texts of all the entries in a timeline's list, in the list's order. */
export function* allEntries(account: Account, timeline: Timeline): Generator<string> {
  for (const { bytes } of readBlocks(account.path(listFileOf(timeline))))
    yield* splitEntries(bytes.toString());
}

/** Hands out unread entries and remembers how far that went. They count as read only after `markRead`. */
export class Reading {
  private readonly marks: Record<string, ReadMark> = {};

  constructor(private readonly account: Account) {}

  /** The texts of the unread entries, a few hundred kilobytes at a time. */
  *batches(timeline: Timeline): Generator<string[]> {
    const file = listFileOf(timeline);
    for (const { bytes, end } of readBlocks(this.account.path(file), unreadOffset(this.account, file))) {
      const entries = splitEntries(bytes.toString());
      this.marks[file] = markAt(this.account, file, end, entries, this.marks[file]);
      yield entries;
    }
  }

  /** The same, one entry at a time. */
  *entries(timeline: Timeline): Generator<string> {
    const file = listFileOf(timeline);
    for (const { text, end } of entriesFrom(this.account.path(file), unreadOffset(this.account, file))) {
      this.marks[file] = markAt(this.account, file, end, [text], this.marks[file]);
      yield text;
    }
  }

  markRead(): void {
    saveMarks(this.account, this.marks);
  }
}

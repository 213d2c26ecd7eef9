// What all the walks share. `feed.ts` explains the words that they use.

import type { Page, PageLinks } from "../../mastodon/paging.ts";
import type { PageQuery } from "../../model/state.ts";
import type { Ledger } from "./ledger.ts";
import type { Entry } from "./parts.ts";
import type { Parked, Segment } from "./segment.ts";

export interface EntryPage extends Page<Entry> {
  /** What it counts for, where pages are counted: less than 1 if the link allowed only a small one. */
  share: number;
}

/** All that a walk needs to make one pass over a feed. */
export interface Walk {
  /**
   * Fetches a page of at most `limit` entries, and never more than the link allows. `onLinks` is called as soon
   * as the headers have come, and again if the request has to be repeated.
   */
  fetch(cursor: PageQuery, limit?: number, onLinks?: (links: PageLinks) => void): Promise<EntryPage>;
  /** `--max-requests` or `--max-bytes` may stop the sync after any page. */
  readonly isRationed: boolean;
  /** Whether a page may be asked for before the one in front of it has come. */
  mayReadAhead(): boolean;
  /** More than 1 where waiting for answers is what takes the time, and not the link's width. */
  pagesAtOnce(): number;
  readonly ledger: Ledger;
  readonly segment: Readonly<Segment>;
  /** What is left of `--max-requests`. Only pages that bring something new use it up. */
  readonly allowance: { pages: number };
  /** The size of a full page, as the server or `--posts` sets it. */
  readonly pageSize: number;
  /** The `allowance` is spent on the newest entries, and older ones are skipped. */
  readonly newestFirst: boolean;
  /** What has set the `allowance`, in words for a `gap:` entry. */
  readonly pageLimit: string;
  /** Whether a first run that this error has stopped should make do with what it has. */
  settlesForLess(error: unknown): boolean;
  /** The server drops old entries from this feed. */
  readonly dropsOld: boolean;
  /** The feed is in the order of the user's actions, as bookmarks are, so an old post can return to the top. */
  readonly isReordered: boolean;
}

/** Counts a page towards `--max-requests`. Call it before the page is written. */
export function charge({ ledger, allowance }: Walk, page: EntryPage): void {
  if (ledger.hasNews(page.items)) allowance.pages -= page.share;
}

/** Writes `entries`, which are the new part of the segment, and throws the rest of the segment away. */
export function writeSegment({ ledger, segment }: Walk, entries: readonly Parked[]): void {
  segment.drain(entries, (batch) => ledger.write(batch));
}

/** The feed ended before the walk saw the floor. That is a gap only in a feed that drops its old entries. */
export function noteUnreachedCursor({ ledger, dropsOld }: Walk): void {
  if (dropsOld) {
    ledger.noteGap(
      `the server's feed no longer reaches back to ${ledger.floor}, so entries may be missing here`,
    );
  }
}

/**
 * `--max-requests` has run out before the walk came down to the floor. Someone who wants the newest entries
 * first gets them now, after a `gap:` entry. Otherwise they wait on disk, and the next sync reads on below them.
 */
export function stopShort(walk: Walk, entries: readonly Parked[]): void {
  const { ledger, segment, newestFirst } = walk;
  if (!newestFirst) {
    segment.putAside();
    return;
  }
  ledger.noteGap(
    `${walk.pageLimit} stopped this sync before it got back to ${ledger.floor}, so entries may be missing here`,
  );
  writeSegment(walk, entries);
  ledger.caughtUp();
}

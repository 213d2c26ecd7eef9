import type { Page } from "../../mastodon/paging.ts";
import type { PageQuery } from "../../model/state.ts";
import type { Entry } from "./entries.ts";
import type { Ledger } from "./ledger.ts";
import type { Segment } from "./segment.ts";

/** One pass over a feed. */
export interface Walk {
  fetch(cursor: PageQuery, limit?: number): Promise<Page<Entry>>;
  ledger: Ledger;
  segment: Segment;
  /** What is left of `--max-requests`. Only pages that bring something new use it up. */
  allowance: { pages: number };
  newestFirst: boolean;
  /** The server drops old entries from this feed. */
  isCapped: boolean;
  /** The order is the user's, as with bookmarks, so an old entry can come back to the top. */
  isReordered: boolean;
  /** Under a data budget every page should reach the list at once. */
  isThrifty: boolean;
}

export function noteUnreachedCursor({ ledger, isCapped }: Walk): void {
  if (isCapped)
    ledger.noteGap(
      `the server's feed no longer reaches back to ${ledger.floor}, so entries may be missing here`,
    );
}

/** `--max-requests` has run out before the walk met what is written. */
export function stopShort({ ledger, segment, newestFirst }: Walk, entries: Entry[]): void {
  if (!newestFirst) {
    segment.putAside();
    return;
  }
  ledger.noteGap(
    `--max-requests stopped this sync before it got back to ${ledger.floor}, so entries may be missing here`,
  );
  segment.flush(entries);
  ledger.caughtUp();
}

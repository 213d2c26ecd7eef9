import type { Page, PageLinks } from "../../mastodon/paging.ts";
import type { PageQuery } from "../../model/state.ts";
import type { Entry } from "./entries.ts";
import type { Ledger } from "./ledger.ts";
import type { Parked, Segment } from "./segment.ts";

/** A page of entries, with the id from its link to the page above. */
export type EntryPage = Page<Entry> & Pick<PageLinks, "above">;

/** One pass over a feed. */
export interface Walk {
  fetch(cursor: PageQuery, limit?: number, onLinks?: (links: PageLinks) => void): Promise<EntryPage>;
  ledger: Ledger;
  segment: Segment;
  /** What is left of `--max-requests`. Only pages that bring something new use it up. */
  allowance: { pages: number };
  pageSize: number;
  newestFirst: boolean;
  /** The server drops old entries from this feed. */
  dropsOld: boolean;
  /** The order is the user's, as with bookmarks, so an old entry can come back to the top. */
  isReordered: boolean;
  /** Under a data budget every page should reach the list at once. */
  isThrifty: boolean;
}

export function noteUnreachedCursor({ ledger, dropsOld }: Walk): void {
  if (dropsOld) {
    ledger.noteGap(
      `the server's feed no longer reaches back to ${ledger.floor}, so entries may be missing here`,
    );
  }
}

/** `--max-requests` has run out before the walk met what is written. */
export function stopShort({ ledger, segment, newestFirst }: Walk, entries: Parked[]): void {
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

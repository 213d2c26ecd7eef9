import type { SyncOptions } from "../options.ts";

/**
 * How hard a walk may use the link. A walk asks for this anew before each request, so it may change at any
 * time. Whatever it says, a walk that reaches its end has written the same entries.
 */
export interface Pacing {
  /** How many entries to ask for in one page. */
  readonly pageSize: number;
  /** With 2, a long backlog is read from its oldest and its newest end at the same time. */
  readonly lanes: 1 | 2;
  /** How many pages may be asked for before the pages in front of them have been dealt with. */
  readonly pagesAhead: number;
  /** The sync may be stopped after any page, so it starts with the pages that can be written at once. */
  readonly isRationed: boolean;
  /** At how many points in the middle of a long backlog reading may start too. */
  readonly scouts?: number;
  /** Scouts are reading the middle, so a lane from the newest end would only fetch the same. */
  readonly onlyGoesUp?: boolean;
}

/** Enough to keep a slow link busy. With more, a fast link would only pile pages up in memory. */
const PAGES_AHEAD = 4;
/** With the up lane that makes four pages in a round trip, which fills 2 Mbit/s at 300 ms. */
const SCOUTS = 3;
/** A generous guess at an entry's size on the wire, used to fit the last page into `--max-bytes`. */
const BYTES_PER_ENTRY = 1500;

/** Under `--max-requests` or `--max-bytes`, no page is asked for that might turn out not to be needed. */
export function pacingFor(
  { maxPages, maxBytes, linkHasRoom }: SyncOptions,
  fullPage: number,
  bytesLeft: number,
): Pacing {
  const affordable = Math.max(2, Math.floor(bytesLeft / BYTES_PER_ENTRY));
  const pageSize = Math.min(fullPage, affordable);
  return Number.isFinite(maxPages) || maxBytes !== undefined
    ? { pageSize, lanes: 1, pagesAhead: 0, isRationed: true }
    : {
        pageSize,
        lanes: 2,
        pagesAhead: PAGES_AHEAD,
        isRationed: false,
        scouts: linkHasRoom?.() ? SCOUTS : 0,
      };
}

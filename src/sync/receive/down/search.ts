import type { PageQuery } from "../../../model/state.ts";

/** How many pages a timeline's first sync reads, unless `--max-requests` gives another number. */
export const FIRST_RUN_PAGES = 5;
/** When a search is unsure where the new entries end, it reads this many more in the hope of a surer sign. */
export const LOOKAHEAD = 40;

/** What a walk has read so far. */
export interface Reading {
  /** Newest first. Later pages only ever add to the end. */
  readonly entries: readonly { readonly id?: string; readonly key?: string }[];
  /** The query for the next page, if there is one. */
  readonly next?: PageQuery;
  readonly seemsComplete: boolean;
}

export interface Progress {
  /** How many entries have been looked at. Each is looked at once, so that a long backlog stays cheap. */
  readonly scanned: number;
  /** Once it is set, the entries before this index are to be written, and no more pages are needed. */
  readonly end?: number;
}

/** A search for the place where the new entries end. Its functions are pure. */
export interface Search<State extends Progress> {
  readonly start: State;
  /** Takes in the entries that have been read since the last call. */
  advance(progress: State, reading: Reading): State;
  /** The end to use if the feed is over before the search is sure. Undefined means that all entries are new. */
  bestGuess(progress: State, reading: Reading): number | undefined;
}

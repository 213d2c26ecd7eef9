// Where a timeline stands during a sync, and how writing entries moves it. All of this is pure.
//
// A post from another server can arrive late, and then appears below posts that are already written. So the
// cursor is not moved to the newest entry. It stays some minutes behind, and the next sync reads that stretch
// again. The stretch is called the overlap, and `overlap.ts` says which syncs may skip most of it.

import { identityOf } from "../../model/ids.ts";
import type { TimelineState } from "../../model/timeline-state.ts";
import type { Entry, Part } from "./parts.ts";

/** However busy the timeline is, a sync reads no more than this many entries again. */
const MAX_OVERLAP_ENTRIES = 200;
/** A walk down ends at the first remembered entry below the overlap, and some of those may be deleted. */
const REMEMBERED_BELOW_CURSOR = 100;

export interface Position {
  /** The part that is saved in `state.json`. */
  readonly state: Readonly<TimelineState>;
  /** The entries above the cursor that this sync has read, oldest first. They are the next sync's overlap. */
  readonly window: readonly { readonly id: string; readonly time?: number }[];
  /** The window starts with entries that were not read again. A late post may be among them, so the cursor stays. */
  readonly isGlance?: boolean;
}

/** The highest id up to which this sync knows the list to be complete. */
export function floorOf({ state, window }: Position): string | undefined {
  return window.at(-1)?.id ?? state.cursor;
}

/** The id that comes just before the floor, if it is known. */
export function belowFloorOf({ state, window }: Position): string | undefined {
  return window.length === 0 ? state.belowCursor : (window.at(-2)?.id ?? state.cursor);
}

/** The ids above the floor that an earlier sync has written and this one has not read again, oldest first. */
export function unconfirmedOf({ state, window }: Position): string[] {
  return state.ahead.slice(window.length);
}

export interface Rules {
  /** How many keys `recent` holds at most, unless the overlap is so long that it needs more. */
  readonly remembered: number;
  /** Whether an entry of this time is recent enough for a late post to turn up beside it. */
  isInOverlap(time: number | undefined): boolean;
}

/**
 * The position once `entries` are written, which follow on from the floor and are oldest first. `unknown` are
 * those of their parts that have text for the list and that the state does not remember having written.
 */
export function afterWriting(
  position: Position,
  entries: readonly Entry[],
  { remembered, isInOverlap }: Rules,
): { position: Position; unknown: Part[] } {
  const { state, isGlance } = position;
  const recent = new Set(state.recent);
  const unknown: Part[] = [];
  for (const part of entries.flatMap(({ parts }) => parts)) {
    // Deleting a key and adding it again moves it to the end, so that it is among the last to be forgotten.
    if (!recent.delete(part.key) && part.text !== "") unknown.push(part);
    recent.add(part.key);
  }
  const window = [
    ...position.window,
    ...entries.flatMap(({ id, time }) => (id === undefined ? [] : { id, time })),
  ];
  const read = new Set(window.map(({ id }) => identityOf(id)));
  let { cursor, belowCursor } = state;
  while (
    !isGlance &&
    window[0] &&
    (cursor === undefined || window.length > MAX_OVERLAP_ENTRIES || !isInOverlap(window[0].time))
  ) {
    [belowCursor, cursor] = [cursor, window.shift()?.id];
  }
  const stillUnconfirmed = unconfirmedOf(position).filter((id) => !read.has(identityOf(id)));
  // These are about to be read again, so they must not be forgotten now.
  for (const key of stillUnconfirmed.map(identityOf)) if (recent.delete(key)) recent.add(key);
  const ahead = [...window.map(({ id }) => id), ...stillUnconfirmed];
  const moved = {
    ...state,
    cursor,
    belowCursor,
    ahead,
    recent: [...recent].slice(-Math.max(remembered, ahead.length + REMEMBERED_BELOW_CURSOR)),
    adopted: (state.adopted && recent.size < remembered) || undefined,
  };
  return { position: { state: moved, window, isGlance }, unknown };
}

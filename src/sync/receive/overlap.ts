// When the overlap is read again, and how much of it. All of this is pure.
//
// The API cannot list ids alone, so the only sure way to find a late post is to fetch the entries around it. That
// is called a full pass, and only a full pass moves the cursor. After one, the syncs of the next few minutes make
// do with a glance: they read what is new, and look in the likeliest places for a late post. Whatever a glance
// overlooks is still above the cursor, so the next full pass finds it.
import { compareIds } from "../../model/ids.ts";
import { MINUTE } from "../../model/time.ts";
import type { OverlapState, TimelineState } from "../../model/timeline-state.ts";
import type { Position } from "./position.ts";

/** The longest that a late post waits for a full pass, however long the `overlap` is. */
const FULL_PASS_EVERY = 10 * MINUTE;
/** An overlap of this many entries costs hardly more than a glance does. */
const SMALL_OVERLAP = 10;
/** Glances add to the overlap and never shorten it. At this length it gets a full pass before its time. */
const LARGE_OVERLAP = 400;
/** Most late posts are late by seconds, and so land among the newest few. */
const NEWEST_READ_AGAIN = 3;
/** A late post is likely to land in a long pause between two entries, and one request can look there. */
const SHORTEST_LULL = MINUTE;
const LULLS_WATCHED = 2;

export interface Occasion {
  /** The server's time. */
  readonly now: number;
  readonly overlapMs: number;
  /** Whether late posts are likely enough, and the link good enough, to look for them between full passes. */
  readonly isWatchful: boolean;
  /** The walk takes the ids in `ahead` for bounds, so they have to be in order. */
  readonly needsOrder: boolean;
}

export function isFullPassDue({ overlap }: TimelineState, now: number, overlapMs: number): boolean {
  return !overlap || Math.abs(now - overlap.readAt) >= Math.min(overlapMs, FULL_PASS_EVERY);
}

/** The position from which a glance starts. Undefined if it is time for a full pass. */
export function glanceFrom(state: TimelineState, occasion: Occasion): Position | undefined {
  const { now, overlapMs, isWatchful, needsOrder } = occasion;
  const { ahead, cursor = "" } = state;
  if (ahead.length <= (isWatchful ? SMALL_OVERLAP : 0) || ahead.length > LARGE_OVERLAP) return undefined;
  if (isFullPassDue(state, now, overlapMs)) return undefined;
  // A pass that was cut short leaves the ids of deleted posts at the end of `ahead`.
  if (needsOrder && ahead.some((id, index) => compareIds(id, ahead[index - 1] ?? cursor) <= 0))
    return undefined;
  const skipped = isWatchful ? ahead.slice(0, -NEWEST_READ_AGAIN) : ahead;
  return { state, window: skipped.map((id) => ({ id })), isGlance: true };
}

/** What to remember of the overlap at this position. `readAt` is when the pass that reached it began. */
export function overlapAt(position: Position, readAt: number, overlapMs: number): OverlapState | undefined {
  const { state, window, isGlance } = position;
  if (window.length === 0) return undefined;
  const horizon = readAt - overlapMs;
  const lulls = window
    .map(({ id, time }, index) => {
      const before = index === 0 ? horizon : window[index - 1]?.time;
      const isMeasurable = time !== undefined && before !== undefined;
      const ms = isMeasurable ? time - Math.max(before, horizon) : (state.overlap?.lulls?.[id] ?? 0);
      return [id, ms] as const;
    })
    .filter(([, ms]) => ms >= SHORTEST_LULL)
    .sort(([, one], [, other]) => other - one)
    .slice(0, LULLS_WATCHED);
  return { readAt: (isGlance && state.overlap?.readAt) || readAt, lulls: Object.fromEntries(lulls) };
}

/** The entries that follow a lull, among those that a glance from this position does not read again. */
export function entriesAfterLulls({ state, window }: Position): string[] {
  return window.flatMap(({ id }) => (state.overlap?.lulls?.[id] ? id : []));
}

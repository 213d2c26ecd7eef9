import { DAY, HOUR, isOlderThan } from "../../../model/time.ts";
import type { Visit } from "./replies.ts";

/** Most replies come soon. A post younger than this is refreshed by every sync. */
const RECENT = 2 * DAY;
const LONGEST_INTERVAL = 7 * DAY;

/** An hour for each day of the post's age. */
function intervalOf({ postedAt = 0 }: Visit): number {
  return Math.min(Math.max((Date.now() - postedAt) / 24, HOUR), LONGEST_INTERVAL);
}

export function isDue(visit: Visit | undefined): boolean {
  if (!visit || visit.isStale) return true;
  return !isOlderThan(visit.postedAt, RECENT) || isOlderThan(visit.at, intervalOf(visit));
}

/**
 * Threads that are known to have changed come first, then those never fetched, then the rest. Within each group
 * the one that has waited longest for its age leads, so that none is left out for good.
 */
export function byUrgency(one: Visit | undefined, other: Visit | undefined): number {
  const group = (visit?: Visit): number => (visit ? (visit.isStale ? 0 : 2) : 1);
  const lateness = (visit?: Visit): number =>
    visit ? Math.abs(Date.now() - visit.at) / intervalOf(visit) : 0;
  return group(one) - group(other) || lateness(other) - lateness(one);
}

// Tells an entry that was taken off the blog from one that the feed has no more room for.

import type { KnownEntry } from "../store/blog/announcements.ts";
import type { Feed } from "./feed.ts";

/**
 * Sorts the entries that a feed no longer has. `within` lie inside its span of dates, and `newer` are later than
 * all that it has. The others fell off its end, or have no date to tell by.
 */
export function sortMissing(
  missing: KnownEntry[],
  feed: Feed,
  longest: number,
): Record<"within" | "newer", KnownEntry[]> {
  const dates = feed.entries.flatMap(({ date }) => date ?? []);
  const ascending = dates.toSorted((one, other) => one - other);
  const isAscending = dates.every((date, index) => date === ascending[index]);
  // A pinned or updated old entry can stand at the top of a full feed, so its end is marked by the last entry.
  // With only two entries, that cannot be told from a feed that begins with its oldest.
  const isFull = feed.entries.length >= longest;
  const end = (isFull && !(isAscending && dates.length > 2) ? dates.at(-1) : ascending[0]) ?? Infinity;
  const newest = ascending.at(-1) ?? Infinity;
  const gone = missing.filter(({ date }) => date !== undefined && date > end);
  return {
    within: gone.filter(({ date = 0 }) => date <= newest),
    newer: gone.filter(({ date = 0 }) => date > newest),
  };
}

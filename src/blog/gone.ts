// Tells an entry that was taken off the blog from one that the feed has no more room for.

import type { KnownEntry, KnownFeed } from "../store/blog/announcements.ts";
import type { Feed } from "./feed.ts";

/**
 * Notes in each record how its entry left the feed. That is judged once, when it first is missing, since the
 * feed's span may later grow. `order` has the ids of the run before. Returns the missing entries that are later
 * than all that the feed has, which cannot be judged yet.
 */
export function noteMissing(
  { entries: records, longest }: KnownFeed,
  order: string[],
  present: Set<KnownEntry>,
  feed: Feed,
): KnownEntry[] {
  const dates = feed.entries.flatMap(({ date }) => date ?? []);
  const ascending = dates.toSorted((one, other) => one - other);
  // A pinned or updated old entry can stand at the top of a full feed, so its end is marked by the last entry.
  const tail = dates.slice(1).slice(-3);
  const endsWithOldest = tail.every((date, index) => date <= (tail[index - 1] ?? date));
  const end = (feed.entries.length >= longest && endsWithOldest ? dates.at(-1) : ascending[0]) ?? Infinity;
  const newest = ascending.at(-1) ?? Infinity;
  // An entry with the same date as the end has not fallen off if it stood between two that are still there.
  const remaining = new Set([...present].map(({ id }) => id));
  const remains = order.map((id) => remaining.has(id));
  const inner = new Set(order.slice(remains.indexOf(true) + 1, Math.max(remains.lastIndexOf(true), 0)));

  const newer: KnownEntry[] = [];
  for (const record of records) {
    const { id, date = -Infinity } = record;
    if (present.has(record)) record.left = undefined;
    else if (record.left) continue;
    else if (date > newest) newer.push(record);
    else record.left = date > end || (date === end && inner.has(id)) ? "from within" : "at the end";
  }
  return newer;
}

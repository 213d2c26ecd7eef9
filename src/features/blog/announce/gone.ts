// A feed has room for only so many entries. This file tells one that was taken off the blog from one that has
// fallen off the end, and a new one from an old one that there is room for again.

import type { KnownEntry, KnownFeed } from "../announcements.ts";
import type { Entry, Feed } from "../feed/feed.ts";

/** The unknown entries that are older than all that were known, or that have moved up into a gap at the end. */
export function slidBackIn(
  entries: Entry[],
  matches: Map<Entry, KnownEntry>,
  records: KnownEntry[],
): Set<Entry> {
  // A known entry's date may have been unreadable when it was recorded.
  const known = [...records, ...matches.keys()].flatMap(({ date = Infinity }) =>
    date <= Date.now() ? date : [],
  );
  const oldest = known.length > 0 ? known.reduce((one, other) => Math.min(one, other)) : -Infinity;
  // A pinned entry can be older than all the rest, so the feed's end counts too, if it runs from new to old.
  const [above, last] = entries.filter((entry) => matches.has(entry)).slice(-2);
  const hasLostOne = records.filter(({ left }) => !left).length > matches.size;
  const descends = last?.date !== undefined && (above?.date ?? -Infinity) > last.date;
  const below = new Set(last && descends && hasLostOne ? entries.slice(entries.indexOf(last)) : []);
  const isOld = (entry: Entry, date = entry.date ?? Infinity): boolean =>
    date < oldest || (below.has(entry) && date <= (last?.date ?? -Infinity));
  return new Set(entries.filter((entry) => !matches.has(entry) && isOld(entry)));
}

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
    else {
      // The order says nothing about an entry whose id others have too.
      const stoodWithin = date === end && inner.has(id) && !remaining.has(id);
      record.left = date > end || stoodWithin ? "from within" : "at the end";
    }
  }
  return newer;
}

// Finds a feed and its entries among those that were seen before, although a blog can move, an entry can be
// renamed, and a generator can give two entries one id.

import type { KnownEntry, KnownFeed } from "../store/blog/announcements.ts";
import type { Entry, Feed } from "./feed.ts";

export const STDIN_SOURCE = "-";

type Seen = Pick<KnownEntry, "id" | "link" | "title" | "date">;

/**
 * In doubt a feed counts as a new one, whose first run only takes notes. To mistake a tag's feed for the whole
 * blog's would let `--delete` remove the posts of all other entries.
 */
export function findKnownFeed(known: KnownFeed[], feed: Feed, source: string): KnownFeed | undefined {
  const titles = new Set(feed.entries.map(({ title, id, date }) => `${title || id}\n${date}`));
  const isSame = (old: KnownFeed): boolean => {
    const sharesEntries = old.entries.some(({ title, id, date }) => titles.has(`${title || id}\n${date}`));
    const [hasTitle, hasSource] = [old.title === feed.title, old.source === source];
    if (old.address && feed.address) {
      const hasMoved = new URL(old.address).origin !== new URL(feed.address).origin;
      return hasSource && sharesEntries && (hasTitle || hasMoved);
    }
    const hasHome = old.home === feed.home;
    if (hasSource && source !== STDIN_SOURCE) return hasTitle || (hasHome && !!feed.home) || sharesEntries;
    return hasTitle && (sharesEntries || (hasHome && hasSource));
  };
  return known.find(({ address }) => address && address === feed.address) ?? known.find(isSame);
}

/** From the surest sign to the weakest. Each gives nothing for an entry to which it does not apply. */
const SIGNS: ((entry: Seen) => unknown[] | undefined)[] = [
  ({ id, link }) => [id, link],
  ({ id, title }) => [id, title],
  ({ id }) => [id],
  ({ link, date, title }) => (link ? [link, date ?? title] : undefined),
  ({ title, date }) => (title && date ? [title, date] : undefined),
];

/** Pairs each entry with its record. No record is given to two entries. */
export function matchEntries(entries: Entry[], records: KnownEntry[]): Map<Entry, KnownEntry> {
  const matches = new Map<Entry, KnownEntry>();
  const free = new Set(records);
  for (const signOf of SIGNS) {
    const bySign = new Map([...free].map((record) => [JSON.stringify(signOf(record)), record]));
    for (const entry of entries) {
      const sign = matches.has(entry) ? undefined : signOf(entry);
      const record = sign && bySign.get(JSON.stringify(sign));
      if (record && free.delete(record)) matches.set(entry, record);
    }
  }
  return matches;
}

/** Recognises what has been announced from other feeds, such as the same blog's Atom feed or a tag's. */
export function announcedIn(feeds: KnownFeed[]): (entry: Entry) => boolean {
  // An id such as "1" means something only within its feed.
  const signsOf = ({ id, link, title }: Seen): string[] =>
    [URL.canParse(id) ? id : "", link ? `${link}\n${title}` : ""].filter(Boolean);
  const signs = new Set(
    feeds.flatMap(({ entries }) => entries.filter(({ announcement }) => announcement).flatMap(signsOf)),
  );
  return (entry) => signsOf(entry).some((sign) => signs.has(sign));
}

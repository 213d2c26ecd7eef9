// Finds a feed and its entries among those that were seen before, although a blog can move, an entry can be
// renamed, and a generator can give two entries one id.

import fs from "node:fs";
import type { KnownEntry, KnownFeed } from "../announcements.ts";
import { pageOf } from "../comments/folder.ts";
import type { Entry, Feed } from "../feed/feed.ts";

export const STDIN_SOURCE = "-";

type Seen = Pick<KnownEntry, "id" | "link" | "title" | "date" | "text" | "left">;

/**
 * In doubt a feed counts as a new one, whose first run only takes notes. To mistake a tag's feed for the whole
 * blog's would let `--delete` remove the posts of all other entries.
 */
export function findKnownFeed(known: KnownFeed[], feed: Feed, source: string): KnownFeed | undefined {
  const marksOf = ({ id, title, date }: Seen): string[] => [`${title || id}\n${date}`, `${id}\n${title}`];
  const marks = new Set(feed.entries.flatMap(marksOf));
  const isSame = (old: KnownFeed): boolean => {
    const sharesEntries = old.entries.flatMap(marksOf).some((mark) => marks.has(mark));
    const [hasTitle, hasSource] = [old.title === feed.title, old.source === source];
    if (old.address && feed.address) {
      const [was, is] = [new URL(old.address), new URL(feed.address)];
      if (was.origin !== is.origin) return sharesEntries && (hasSource || hasTitle);
      return hasSource && hasTitle && sharesEntries;
    }
    const hasHome = old.home === feed.home;
    if (hasSource && source !== STDIN_SOURCE) return hasTitle || (hasHome && !!feed.home) || sharesEntries;
    // Two files that exist side by side can be two feeds of one site. A pipe or a temporary file says nothing.
    const isInItsPlace = [source, old.source].includes(STDIN_SOURCE) || !fs.existsSync(old.source);
    return hasTitle && (sharesEntries || (hasHome && isInItsPlace));
  };
  return known.find(({ address }) => address && address === feed.address) ?? known.find(isSame);
}

/** Gives nothing for an entry to which it does not apply. */
type Sign = (entry: Seen) => unknown[] | undefined;

/** From the surest to the weakest. */
const SIGNS_OF_ID: Sign[] = [({ id, link }) => [id, link], ({ id, title }) => [id, title], ({ id }) => [id]];
/** Entries that share a page are told apart by title, date and text, of which one may change at a time. */
const SIGNS_ON_SHARED_PAGE: Sign[] = [
  ({ id, title, date, text }) => [id, title, date, text],
  ({ id, title, date, left }) => (left || !title ? undefined : [id, title, date]),
  ({ id, date, text, left }) => (left || !text ? undefined : [id, date, text]),
  ({ id, title, text, left }) => (left || !text ? undefined : [id, title, text]),
];
const SIGN_OF_MOVED_BLOG: Sign = ({ id, title, date }) => (title ? [pageOf(id), title, date] : undefined);

/** The links that stand for several entries, at once or one after the other. */
function sharedPages(entries: Entry[], records: KnownEntry[]): Set<string | undefined> {
  const byLink = records.filter(({ id, link }) => id === link);
  const recordAt = new Map(byLink.map((record) => [record.id, record]));
  const replacesAnother = ({ id, hasOwnId, title, date, text }: Entry): boolean => {
    const old = hasOwnId ? undefined : recordAt.get(id);
    return old?.text !== undefined && old.text !== text && old.title !== title && old.date !== date;
  };
  const sharing = entries.filter((entry) => entry.sharesPage || replacesAnother(entry));
  return new Set([...sharing.map(({ id }) => id), ...repeatsIn(byLink, "link")]);
}

/** Pairs each entry with its record. No record is given to two entries. */
export function matchEntries(entries: Entry[], records: KnownEntry[]): Map<Entry, KnownEntry> {
  const matches = new Map<Entry, KnownEntry>();
  const free = new Set(records);
  const pairBy = (signOf: Sign): void => {
    const bySign = new Map([...free].map((record) => [JSON.stringify(signOf(record)), record]));
    for (const entry of entries) {
      const sign = matches.has(entry) ? undefined : signOf(entry);
      const record = sign && bySign.get(JSON.stringify(sign));
      if (record && free.delete(record)) matches.set(entry, record);
    }
  };
  const shared = sharedPages(entries, records);
  for (const sign of SIGNS_ON_SHARED_PAGE) pairBy((seen) => (shared.has(seen.id) ? sign(seen) : undefined));
  for (const sign of SIGNS_OF_ID) pairBy((seen) => (shared.has(seen.id) ? undefined : sign(seen)));
  pairBy(SIGN_OF_MOVED_BLOG);
  const byId = new Map(matches);
  for (const field of ["link", "title"] as const) {
    const repeated = new Set([...repeatsIn(entries, field), ...repeatsIn(records, field)]);
    pairBy(({ [field]: value, date }) => (value && date && !repeated.has(value) ? [value, date] : undefined));
  }
  // Among entries of one date, a new one may simply have pushed out an old one of the same title or link.
  return new Set([...matches.keys()].flatMap(({ date }) => date ?? [])).size > 1 ? matches : byId;
}

/** A title or link that a feed uses for several entries identifies none of them. */
function repeatsIn(entries: Seen[], field: "link" | "title"): (string | undefined)[] {
  const values = entries.map((entry) => entry[field]).sort();
  return values.filter((value, index) => value === values[index + 1]);
}

/** Recognises what has been announced from other feeds, such as the same blog's Atom feed or a tag's. */
export function announcedIn(feeds: KnownFeed[]): (entry: Entry) => boolean {
  // An id such as "1" means something only within its feed.
  const signsOf = ({ id, link, title }: Seen): string[] =>
    [URL.canParse(id) ? id : "", link ? `${link}\n${title}` : ""].filter(Boolean);
  const signs = new Set(
    feeds.flatMap(({ entries }) => entries.filter(({ announcement }) => announcement).flatMap(signsOf)),
  );
  return (entry) => signsOf(entry.sharesPage ? { ...entry, id: "" } : entry).some((sign) => signs.has(sign));
}

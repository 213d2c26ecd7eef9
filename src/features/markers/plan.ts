// Decides how far a marker may move the reading position, and the position the marker. All of this is pure.
//
// The two do not say the same. The position says "all before this place in the list", and a marker "all up to this
// id in the server's feed". They differ where a post came late, where the list has a gap, and where other apps do
// not show an entry. Each moves only as far as both agree.
import { compareIds, identityOf } from "../../model/ids.ts";

/** An entry of a list. */
export interface Row {
  /** Missing for a gap, and for text that the user has put in. */
  id?: string;
  /** The offset in the list at which it ends. */
  end: number;
  isGap?: boolean;
  isHeldBack?: boolean;
  /** Dated in the future, so that its id may be higher than those of posts still to come. */
  isPostdated?: boolean;
}

/** The entries on either side of the reading position, in the list's order. */
export interface Stretch {
  read: Row[];
  unread: Row[];
  /** Whether the stretch reaches the list's start, and its end. */
  hasStart: boolean;
  hasEnd: boolean;
}

/** Negative if `one` is lower in the server's feed, and NaN if that is unknown, which fails every comparison. */
export type Order = (one: string, other: string) => number;

/** What tells the order of a feed: its ids, the places in the list, or for an unknown server only both together. */
export type Ordering = "ids" | "places" | "both";

const HOLLO_NOTIFICATION_TIME = /^\d{4}-\d\d-\d\dT[\d:.]+Z(?=\/)/;

function byIds(one: string, other: string): number {
  if (one === other) return 0;
  const [oneTime = "", otherTime = ""] = [one, other].map((id) => HOLLO_NOTIFICATION_TIME.exec(id)?.[0]);
  if (oneTime || otherTime) return Date.parse(oneTime) - Date.parse(otherTime) || Number.NaN;
  const [isOneNumber, isOtherNumber] = [/^\d+$/.test(one), /^\d+$/.test(other)];
  const areAlike = isOneNumber === isOtherNumber && (isOneNumber || one.length === other.length);
  return areAlike ? compareIds(one, other) : Number.NaN;
}

/** `recent` has the identities of the latest entries. It places those that were hidden, and so are not listed. */
function byPlaces({ read, unread }: Stretch, recent: string[]): Order {
  const places = new Map([...read, ...unread].map(({ id = "" }, index) => [identityOf(id), index]));
  // What comes before the first listed entry lies below the whole stretch, provided that entry starts the stretch.
  let previous = places.get(recent.find((key) => places.has(key)) ?? "") === 0 ? -1 : Number.NaN;
  for (const key of recent) {
    previous = places.get(key) ?? previous + 1 / (recent.length + 1);
    places.set(key, previous);
  }
  const placeOf = (id: string): number => places.get(identityOf(id)) ?? Number.NaN;
  return (one, other) => placeOf(one) - placeOf(other);
}

export function orderOf(ordering: Ordering, stretch: Stretch, recent: string[]): Order {
  if (ordering === "ids") return byIds;
  const inList = byPlaces(stretch, recent);
  if (ordering === "places") return inList;
  return (one, other) => {
    const sign = Math.sign(inList(one, other));
    return sign === Math.sign(byIds(one, other)) ? sign : Number.NaN;
  };
}

const idsOf = (rows: Row[]): string[] => rows.flatMap(({ id }) => id ?? []);

/** Whether the stretch goes back as far as the marker, or as far as the list does. */
export function reachesBack({ read, hasStart }: Stretch, marker: string | undefined, order: Order): boolean {
  return hasStart || marker === undefined || idsOf(read).some((id) => order(id, marker) <= 0);
}

export interface Pull {
  /** The new reading position, if it moves. */
  offset?: number;
  /** False if entries up to the marker may be left, behind one that the user has to read here first. */
  isFinished: boolean;
  /** A longer stretch could lead further. */
  needsMore?: boolean;
}

/** How far the unread entries have been read in another app. */
export function planPull({ read, unread, hasEnd }: Stretch, marker: string, order: Order): Pull {
  const isMarked = ({ id }: Row): boolean => id !== undefined && order(id, marker) === 0;
  if (read.some(isMarked)) return { isFinished: true };
  let highest = idsOf(read.filter((row) => !row.isPostdated)).reduce<string | undefined>(
    (top, id) => (top !== undefined && order(id, top) < 0 ? top : id),
    undefined,
  );
  let offset: number | undefined;
  for (const row of unread) {
    const { id } = row;
    if (row.isGap) continue;
    if (id === undefined) return { offset, isFinished: false };
    const place = order(id, marker);
    if (Number.isNaN(place)) return { offset, isFinished: false, needsMore: !hasEnd };
    if (place > 0) return { offset, isFinished: !row.isPostdated };
    // A late post appeared below what the other app had shown already, and it shows no held-back notification.
    if (row.isHeldBack || (highest !== undefined && !(order(id, highest) >= 0)))
      return { offset, isFinished: false };
    offset = row.end;
    if (isMarked(row)) return { offset, isFinished: true };
    if (!row.isPostdated) highest = id;
  }
  return { offset, isFinished: hasEnd, needsMore: !hasEnd };
}

export interface Push {
  /** The new marker, if it moves. */
  id?: string;
  /** The user has read further, but entries that the list lacks may lie in between. */
  isStuck: boolean;
}

/** How far the marker can move without passing an entry that is unread, or that the list never had. */
export function planPush(stretch: Stretch, marker: string | undefined, order: Order, recent: string[]): Push {
  const { read, unread } = stretch;
  const isAhead = (id: string): boolean => marker === undefined || order(id, marker) > 0;
  const isBehind = ({ id }: Row): boolean =>
    id !== undefined && marker !== undefined && order(id, marker) <= 0;
  if (marker !== undefined && !read.some(({ id }) => id !== undefined && isAhead(id))) {
    return { isStuck: idsOf(read).length > 0 && !read.some(isBehind) };
  }
  const start = marker === undefined ? 0 : placeAfter(stretch, marker, order, recent);
  if (start === undefined) return { isStuck: true };
  const gap = marker === undefined ? -1 : read.findIndex(({ isGap }, index) => isGap && index >= start);
  const waiting = idsOf(unread.filter((row) => !isBehind(row) && !row.isHeldBack));
  const candidates = idsOf(read.slice(start, gap < 0 ? undefined : gap).filter((row) => !row.isPostdated));
  const lowestWaiting = waiting.reduce<string | undefined>(
    (low, id) => (low === undefined || order(id, low) < 0 ? id : low),
    undefined,
  );
  const id = candidates
    .filter(
      (candidate) =>
        isAhead(candidate) && (lowestWaiting === undefined || order(candidate, lowestWaiting) < 0),
    )
    .sort((one, other) => order(other, one) || 0)
    .find((candidate) => waiting.every((other) => order(candidate, other) < 0));
  return { id, isStuck: gap >= 0 && idsOf(read.slice(gap)).length > 0 };
}

/** The index from which the read entries follow on from the marker. Undefined if something may lie in between. */
function placeAfter({ read }: Stretch, marker: string, order: Order, recent: string[]): number | undefined {
  let nearest: { id: string; index: number } | undefined;
  for (const [index, { id }] of read.entries()) {
    if (id === undefined || !(order(id, marker) <= 0)) continue;
    if (!nearest || order(id, nearest.id) > 0) nearest = { id, index };
  }
  if (nearest) return nearest.index + 1;
  // The user may have moved the list away just after the marked entry.
  const [first = ""] = idsOf(read);
  const place = recent.indexOf(identityOf(marker));
  return place >= 0 && recent[place + 1] === identityOf(first) ? 0 : undefined;
}

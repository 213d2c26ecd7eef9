import type { Timeline } from "./timeline.ts";

/** Where a timeline stands. Every id here has been written, or hidden on purpose. */
export interface TimelineState {
  /** Paging resumes above this entry. It trails `newest` by the overlap. */
  cursor?: string;
  /** An entry just below the cursor. As a bound it makes the cursor itself show, which proves the join. */
  belowCursor?: string;
  /** The entries above the cursor, oldest first. */
  ahead: string[];
  /** The identities of the latest entries. */
  recent: string[];
  /** The `last_…_id` that `user.config` held when last seen; another value there is an outside change. */
  mirrored?: string;
  /** The cursor was taken from `user.config` or the list, so `recent` may not reach down to it. */
  adopted?: boolean;
  /** The cursor is only the list's last entry, and the server has yet to confirm it. */
  guessed?: boolean;
  /** The list may hold entries above the cursor, so it is searched until a sync reaches the top. */
  listMayBeAhead?: boolean;
  /** For bookmarks and favourites, whose `recent` is kept in the server's order. */
  collection?: CollectionState;
  /** Set once the server has shown that its lower bounds cannot be trusted. */
  distrustBounds?: boolean;
  /** The server's id for the list or account. */
  subjectId?: string;
  /** A first look found nothing, so all that comes is new. */
  startedEmpty?: boolean;
  /** What the user has been told about the admin having turned this feed off. */
  toldClosed?: string;
}

export interface CollectionState {
  /** `recent` reaches to the collection's end, so any other post in it is new. */
  isWhole: boolean;
  mark?: CollectionMark;
}

/** The server's own id for a bookmark or fav. Whatever is collected later gets a higher one. */
export interface CollectionMark {
  id: string;
  /** It belongs to the newest entry. Some servers show only that of a page's last. */
  isTop: boolean;
}

export function newestOf({ ahead, cursor }: TimelineState): string | undefined {
  return ahead.at(-1) ?? cursor;
}

/** The length of `recent`. A conversation brings its old messages along each time, so it needs more. */
export function rememberedCount({ row }: Timeline): number {
  return row.items === "conversations" ? 5000 : 500;
}

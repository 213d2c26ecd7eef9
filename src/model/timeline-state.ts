import type { Timeline } from "./timeline.ts";

/**
 * How far a timeline has been received. Every id here has been written to the list, or hidden on purpose.
 * "Above" means newer, and "below" older.
 */
export interface TimelineState {
  /**
   * The next sync asks for entries above this one. It stays behind the newest entry by the `overlap` setting,
   * so that posts which reach the server late are still found.
   */
  cursor?: string;
  /**
   * The entry just below the cursor. Asking for what is above it should return the cursor's own entry, which
   * proves that the server skipped nothing between the old entries and the new.
   */
  belowCursor?: string;
  /** The entries above the cursor, oldest first. */
  ahead: string[];
  /** Absent unless `ahead` held entries that were still young when they were last read. */
  overlap?: OverlapState;
  /** The identities (see `identityOf`) of the latest entries, so that they are not written again. */
  recent: string[];
  /**
   * The identities of entries that were written from a feed that the server was still building. Unlike those in
   * `recent`, they do not show that the list is complete below them. Absent once the finished feed has been read.
   */
  provisional?: string[];
  /**
   * The `last_…_id` that `user.config` held when last seen. A different value there means that the user or
   * the original C++ msync has moved the cursor.
   */
  mirrored?: string;
  /** The cursor was taken from `user.config` or the list file, so `recent` may lack entries near it. */
  adopted?: boolean;
  /** The cursor was guessed from the list's last entry, and the server has yet to confirm it. */
  guessed?: boolean;
  /**
   * The list file may already hold entries above the cursor. Until a sync reaches the newest entry, the file
   * is searched so that they are not written twice.
   */
  listMayBeAhead?: boolean;
  /** For bookmarks and favourites, whose `recent` is kept in the server's order. */
  collection?: CollectionState;
  /** Set once the server has mishandled a lower bound such as `min_id`. */
  distrustBounds?: boolean;
  /** The server's id for the list or account. */
  subjectId?: string;
  /** The timeline was empty at the first sync, so everything in it from now on is new. */
  startedEmpty?: boolean;
  /** The last warning given about the admin having turned this feed off, so that it is not repeated. */
  toldClosed?: string;
}

export interface OverlapState {
  /** The server's time when the timeline was last read from the cursor on. */
  readAt: number;
  /** The longest pauses between entries, in milliseconds, by the id of the entry that ended each. */
  lulls?: Record<string, number>;
}

export interface CollectionState {
  /** `recent` covers the whole collection, so any post in the collection that `recent` lacks is new. */
  isWhole: boolean;
  mark?: CollectionMark;
}

/**
 * The server's id for the bookmark or fav itself, as opposed to the post's id. It comes from the `Link`
 * header, and whatever is bookmarked or faved later gets a higher one.
 */
export interface CollectionMark {
  id: string;
  /** Whether this is the newest entry's id. Some servers reveal only that of the last entry on a page. */
  isTop: boolean;
}

export function newestOf({ ahead, cursor }: TimelineState): string | undefined {
  return ahead.at(-1) ?? cursor;
}

/**
 * How many identities `recent` keeps. Direct messages need more, since a conversation is fetched with its old
 * messages each time.
 */
export function rememberedCount({ row }: Timeline): number {
  return row.items === "conversations" ? 5000 : 500;
}

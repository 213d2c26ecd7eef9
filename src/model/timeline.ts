export type PullOrder = "oldest_first" | "newest_first" | "dont_sync";

export interface TimelineRow {
  /** `:id` stands for the list, tag or account. */
  endpoint: string;
  query?: Record<string, string>;
  /** The list file, or for a timeline with a subject the folder of its files. */
  file: string;
  subject?: "TITLE" | "NAME" | "ACCOUNT";
  items: "statuses" | "notifications" | "conversations";
  /**
   * `id`: pages are asked for by item id. `link`: items are ordered by when the user bookmarked or faved
   * them, so only the `Link` header leads to the next page. `rank`: the server ranks the items anew all the
   * time, so there is no place to go on from, and each sync reads the first page.
   */
  paging: "id" | "link" | "rank";
  pageSize: number;
  /**
   * The feed can bring posts faster than a slow link carries them. So a sync takes only this many of its newest
   * pages, unless `--max-requests` gives another number, and a `gap:` entry stands for the rest.
   */
  usualPages?: number;
  /**
   * The server drops old entries, so if the feed ends before the cursor is reached, entries have been missed.
   */
  capped?: boolean;
  /** The context, as the server's filters name it, that this timeline belongs to. */
  filterContext?: string;
  /** Whether `hide_boosts`, `hide_replies` and `mute_words` apply. */
  noisy?: boolean;
  onByDefault?: boolean;
  archivable?: boolean;
  /** The key in `user.config` under which the original C++ msync keeps this timeline's cursor. */
  cursorKey?: string;
}

const STATUS_FEED = { items: "statuses", paging: "id", pageSize: 40 } as const;
const HOME_FEED = { ...STATUS_FEED, capped: true, filterContext: "home", noisy: true } as const;
const PUBLIC_FEED = { ...STATUS_FEED, filterContext: "public", noisy: true } as const;
const COLLECTION = { ...STATUS_FEED, paging: "link", archivable: true } as const;

/** When a sync has a limit on data, the timelines get their share in this order. */
export const TIMELINES = {
  notifications: {
    endpoint: "notifications",
    file: "notifications.list",
    items: "notifications",
    paging: "id",
    pageSize: 80,
    filterContext: "notifications",
    onByDefault: true,
    cursorKey: "last_notification_id",
  },
  dms: { ...STATUS_FEED, endpoint: "conversations", file: "dm.list", items: "conversations" },
  home: {
    ...HOME_FEED,
    endpoint: "timelines/home",
    file: "home.list",
    onByDefault: true,
    cursorKey: "last_home_id",
  },
  bookmarks: {
    ...COLLECTION,
    endpoint: "bookmarks",
    file: "bookmarks.list",
    onByDefault: true,
    cursorKey: "last_bookmark_id",
  },
  favourites: { ...COLLECTION, endpoint: "favourites", file: "favourites.list" },
  posts: { ...STATUS_FEED, endpoint: "accounts/:id/statuses", file: "posts.list", archivable: true },
  local: { ...PUBLIC_FEED, endpoint: "timelines/public", query: { local: "true" }, file: "local.list" },
  list: { ...HOME_FEED, endpoint: "timelines/list/:id", file: "lists", subject: "TITLE" },
  tag: { ...PUBLIC_FEED, endpoint: "timelines/tag/:id", file: "tags", subject: "NAME", archivable: true },
  user: {
    ...PUBLIC_FEED,
    endpoint: "accounts/:id/statuses",
    file: "users",
    subject: "ACCOUNT",
    filterContext: "account",
    archivable: true,
  },
  trending: {
    ...PUBLIC_FEED,
    endpoint: "trends/statuses",
    file: "trending.list",
    paging: "rank",
    pageSize: 20,
  },
  federated: { ...PUBLIC_FEED, endpoint: "timelines/public", file: "federated.list", usualPages: 2 },
} as const satisfies Record<string, TimelineRow>;

export type TimelineKind = keyof typeof TIMELINES;
export const TIMELINE_KINDS = Object.keys(TIMELINES) as TimelineKind[];

export interface Timeline {
  /** As the user types it: `home`, `tag:tea`. */
  name: string;
  kind: TimelineKind;
  subject?: string;
  row: TimelineRow;
  /** The user has named `mentions`, which are fetched and listed with the notifications, and can be read apart. */
  isMentionsOnly?: boolean;
}

export const MENTIONS = "mentions";

export function shownName({ name, isMentionsOnly }: Timeline): string {
  return isMentionsOnly ? MENTIONS : name;
}

export function timelineOf(kind: TimelineKind, subject?: string): Timeline {
  return { name: subject === undefined ? kind : `${kind}:${subject}`, kind, subject, row: TIMELINES[kind] };
}

export type PullOrder = "oldest_first" | "newest_first" | "dont_sync";

export interface TimelineRow {
  /** `:id` stands for the list, tag or account. */
  endpoint: string;
  query?: Record<string, string>;
  /** The list file, or for a timeline with a subject the folder of its files. */
  file: string;
  subject?: "TITLE" | "NAME" | "ACCOUNT";
  items: "statuses" | "notifications" | "conversations";
  /** `id`: item ids are the cursors. `link`: the order is the user's, and only `Link` holds cursors. */
  paging: "id" | "link";
  pageSize: number;
  /** The server drops old entries, so reaching the end without meeting the cursor is a gap. */
  capped?: boolean;
  /** Where the server's filters apply. */
  filterContext?: string;
  /** Whether `hide_boosts`, `hide_replies` and `mute_words` apply. */
  noisy?: boolean;
  onByDefault?: boolean;
  archivable?: boolean;
  /** The original's cursor in `user.config`. */
  cursorKey?: string;
}

const STATUS_FEED = { items: "statuses", paging: "id", pageSize: 40 } as const;
const HOME_FEED = { ...STATUS_FEED, capped: true, filterContext: "home", noisy: true } as const;
const PUBLIC_FEED = { ...STATUS_FEED, filterContext: "public", noisy: true } as const;
const COLLECTION = { ...STATUS_FEED, paging: "link", archivable: true } as const;

/** In the order in which a data budget is spent. */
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
} as const satisfies Record<string, TimelineRow>;

export type TimelineKind = keyof typeof TIMELINES;
export const TIMELINE_KINDS = Object.keys(TIMELINES) as TimelineKind[];

export interface Timeline {
  /** As the user types it: `home`, `tag:tea`. */
  name: string;
  kind: TimelineKind;
  subject?: string;
  row: TimelineRow;
}

export function timelineOf(kind: TimelineKind, subject?: string): Timeline {
  return { name: subject === undefined ? kind : `${kind}:${subject}`, kind, subject, row: TIMELINES[kind] };
}

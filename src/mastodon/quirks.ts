import type { Software } from "../model/server.ts";

/** What differs between kinds of server. An unknown one is given the cautious answer to each. */
export interface Quirks {
  /** Ids are ordered, `since_id` and `min_id` work, and a bound need not exist. */
  pagesForward: boolean;
  /** Boosting a boosted post makes a second boost. */
  repeatsBoosts: boolean;
  /** A post's attachments have the ids that their uploads had. */
  keepsMediaIds: boolean;
  /** `GET /media/:id` tells whether an upload is still there. */
  showsUploads: boolean;
  /** Where all of one's own posts can be found. Some servers list only the public ones on the account. */
  ownPostsIn: ("account" | "home")[];
  /** A stored error is replayed for a repeated idempotency key. */
  replaysErrors?: boolean;
  /** Filters are only listed, through `/api/v1/filters`, and the client has to apply them. */
  leavesFiltersToClient?: boolean;
  /** A poll is read from a form and dropped from JSON; elsewhere it can be the other way round. */
  wantsPollForm?: boolean;
  /** A context holds only the direct replies. */
  shallowContext?: boolean;
  /** Connections are closed after each answer, without saying so. */
  closesConnections?: boolean;
  /** Errors come as HTML pages, as elsewhere only a proxy's do. */
  htmlErrors?: boolean;
  /** Old notifications are dropped. */
  capsNotifications?: boolean;
  /** Notifications from strangers may be held back, and come only with `include_filtered`. */
  holdsNotificationsBack?: boolean;
  /** Lists are rebuilt together with home, and only home says so. */
  rebuildsLists?: boolean;
  /** The admin can turn public feeds off, which then look empty. */
  closesFeeds?: boolean;
  /** Conversations may be paged by their own numbers, in an order that those do not follow. */
  numbersConversations?: boolean;
}

const STANDARD: Quirks = {
  pagesForward: true,
  repeatsBoosts: false,
  keepsMediaIds: true,
  showsUploads: true,
  ownPostsIn: ["account"],
};
const CAUTIOUS: Quirks = {
  pagesForward: false,
  repeatsBoosts: true,
  keepsMediaIds: false,
  showsUploads: true,
  ownPostsIn: ["account", "home"],
  capsNotifications: true,
};
/** An unknown server may be a fork of Mastodon, and allowing for these does no harm elsewhere. */
const MASTODON_HABITS = { holdsNotificationsBack: true, rebuildsLists: true, closesFeeds: true };
const PLEROMA: Quirks = {
  ...STANDARD,
  replaysErrors: true,
  leavesFiltersToClient: true,
  numbersConversations: true,
};

export const QUIRKS: Record<Software, Quirks> = {
  mastodon: { ...STANDARD, ...MASTODON_HABITS },
  gotosocial: { ...STANDARD, repeatsBoosts: true },
  pleroma: PLEROMA,
  akkoma: PLEROMA,
  snac: {
    ...CAUTIOUS,
    ownPostsIn: ["home"],
    repeatsBoosts: false,
    showsUploads: false,
    wantsPollForm: true,
    shallowContext: true,
    closesConnections: true,
    htmlErrors: true,
  },
  // Hollo ignores `since_id` on an account's posts, and its notification ids hold the type, so they have no
  // order. A second boost fails with a 500, so the post is looked at first here too.
  hollo: { ...STANDARD, pagesForward: false, repeatsBoosts: true },
  other: { ...CAUTIOUS, ...MASTODON_HABITS },
};

import type { PeoplePart } from "../model/people.ts";
import type { Software } from "../model/server.ts";

/**
 * The ways in which kinds of server behave differently. For an unknown kind, msync makes the cautious
 * assumption about each.
 */
export interface Quirks {
  /** Ids sort by age, and `since_id` and `min_id` work, even with the id of a post that no longer exists. */
  pagesForward: boolean;
  /** The paths on which the id of any item is known to do as `max_id`, not only what a `Link` header gives. */
  pagesByAnyItem?: RegExp;
  /** Boosting a post again is not harmless: it makes a second boost, or fails. */
  repeatsBoosts: boolean;
  /** A post's attachments have the ids that their uploads had. */
  keepsMediaIds: boolean;
  /** `GET /media/:id` tells whether an upload is still there. */
  showsUploads: boolean;
  /**
   * The feeds that have to be read to see all of the user's own posts. Some servers list only the public ones
   * under the account.
   */
  ownPostsIn: ("account" | "home")[];
  /** If a post failed, sending it again with the same idempotency key only repeats the stored error. */
  replaysErrors?: boolean;
  /** An idempotency key whose post has been deleted is answered with 404. */
  refusesKeyOfDeleted?: boolean;
  /**
   * The server does not apply the user's filters. The client has to read `/api/v1/filters` and apply them.
   */
  leavesFiltersToClient?: boolean;
  /**
   * A post with a poll has to be sent as a form, since the server ignores a poll in JSON. Other servers may
   * do the reverse.
   */
  wantsPollForm?: boolean;
  /** A post's `/context` holds only the direct replies to it, not the replies to those. */
  shallowContext?: boolean;
  /** A post's `/context` leaves out the accounts and domains that the user blocks. */
  hidesBlockedReplies?: boolean;
  /** The server closes the connection after each answer, without announcing that in a header. */
  closesConnections?: boolean;
  /**
   * The API's own errors are HTML pages. On other servers, such a page comes from a proxy in front of the
   * API.
   */
  htmlErrors?: boolean;
  /** The server keeps only the most recent notifications. */
  capsNotifications?: boolean;
  /** Notifications from strangers may be held back, and come only with `include_filtered`. */
  holdsNotificationsBack?: boolean;
  /**
   * After a long absence the server rebuilds the home and list timelines, but only its answer for home says
   * so.
   */
  rebuildsLists?: boolean;
  /** The admin can turn public feeds off, which then look empty. */
  closesFeeds?: boolean;
  /** Conversations are sorted by activity, but may be paged by their own ids. See conversations.ts. */
  numbersConversations?: boolean;
  /** Home is in the order in which posts arrived, which their ids do not tell. */
  homeInArrivalOrder?: boolean;
  /** A profile field's name and value are cut to this many characters, without an error. */
  cutsFieldsAt?: number;
  /** The server answers for these with an empty list, whoever belongs in it. */
  alwaysEmpty?: PeoplePart[];
  /** The parameter that gives a mute's length in seconds. Absent where that may be ignored. */
  timedMutes?: { parameter: string; since?: [major: number, minor: number]; underHours?: number };
  /** The accounts to take out of a list are read from the query, and not from the body. */
  unlistsByQuery?: boolean;
}

const STANDARD: Quirks = {
  pagesForward: true,
  pagesByAnyItem: /./,
  repeatsBoosts: false,
  keepsMediaIds: true,
  showsUploads: true,
  ownPostsIn: ["account"],
  hidesBlockedReplies: true,
  timedMutes: { parameter: "duration" },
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
  timedMutes: { parameter: "expires_in", since: [2, 3] },
  unlistsByQuery: true,
};

export const QUIRKS: Record<Software, Quirks> = {
  mastodon: {
    ...STANDARD,
    ...MASTODON_HABITS,
    refusesKeyOfDeleted: true,
    timedMutes: { parameter: "duration", since: [3, 3] },
    cutsFieldsAt: 255,
  },
  gotosocial: { ...STANDARD, repeatsBoosts: true, cutsFieldsAt: 255 },
  pleroma: PLEROMA,
  akkoma: PLEROMA,
  snac: {
    ...CAUTIOUS,
    // Version 2.75 takes no notice of `max_id` on an account's posts.
    pagesByAnyItem: /^timelines\//,
    ownPostsIn: ["home"],
    repeatsBoosts: false,
    showsUploads: false,
    wantsPollForm: true,
    shallowContext: true,
    closesConnections: true,
    htmlErrors: true,
    homeInArrivalOrder: true,
    alwaysEmpty: ["followers", "mutes", "blocks"],
  },
  // Hollo ignores `since_id` on an account's posts, and its notification ids contain the notification's type,
  // so they do not sort by age. A second boost fails with a 500, so `repeatsBoosts` is set to make msync
  // check the post before boosting it. It keeps a mute's length as a time of day, so whole days are lost.
  hollo: {
    ...STANDARD,
    pagesForward: false,
    repeatsBoosts: true,
    timedMutes: { parameter: "duration", underHours: 24 },
  },
  other: { ...CAUTIOUS, ...MASTODON_HABITS },
};

// How each kind of server behaves. A test can also override single quirks.

const markers = { timelines: ["home", "notifications"], countsVersions: true };

const mastodon = {
  version: "4.6.4",
  sourceUrl: "https://github.com/mastodon/mastodon",
  ids: "snowflake",
  hasInstanceV2: true,
  maxCharacters: 500,
  /** honour, ignore, or the status with which a replay is answered */
  idempotency: "honour",
  hasSource: true,
  hasPkce: true,
  hasLinks: true,
  homeCap: 800,
  /** The feeds on which min_id acts like since_id. */
  minIdSkips: [],
  orphanReplies: 404,
  scheduling: "correct",
  pollEncodings: ["json", "form"],
  quoteParameter: "quoted_status_id",
  missingEndpoints: [],
  /** What a post without a visibility gets: that of the "account", that of its "parent" or else public, or "public". */
  omittedVisibility: "account",
  /** `local_only` is ignored, honoured when "explicit", or also "inherited" from the parent. */
  localOnly: undefined,
  /** A warning on a post without text "becomes text", "gets filler" for a text, or stays as it is. */
  loneWarning: "becomes text",
  /** A mention of one of `world.aliases` is stored as the account's real name. */
  rewritesMentions: true,
  showsApplication: true,
  hasHistory: true,
  /** Mastodon's `timelines_access`. A disabled feed is empty, unless the user `isModerator`. */
  timelinesAccess: undefined,
  /** The parts that a post with a poll loses, named as in `drops`. */
  pollsDrop: [],
  /** What an edit leaves as it is: the "poll", or the "descriptions", which are then set on the upload itself. */
  editsIgnore: [],
  /** See marker-routes.ts. */
  markers: { ...markers, numbersOnly: true },

  // No known server does the following to every post. Tests switch them on.
  /** From the visibility that was asked for to the one that is stored, such as `{ direct: "public" }`. */
  changesVisibility: {},
  /** Any of visibility, parent, language, media, poll, warning, sensitive, quote and localOnly. */
  drops: [],
  /** A paragraph that is added to the text. */
  footer: undefined,
  /** The account's default visibility is not told. */
  hidesPrivacy: false,
};

/** The other servers store the text and the warning of a post as they come. */
const verbatim = { loneWarning: undefined, rewritesMentions: false };

const gotosocial = {
  ...mastodon,
  ...verbatim,
  version: "0.13.3",
  sourceUrl: "https://github.com/superseriousbusiness/gotosocial",
  ids: "ulid",
  markers,
  maxCharacters: 5000,
  idempotency: "ignore",
  hasSource: false,
  homeCap: Infinity,
  minIdSkips: ["bookmarks", "favourites"],
  orphanReplies: 400,
  scheduling: "at once",
  pollEncodings: ["json"],
  quoteParameter: undefined,
  repeatsBoosts: true,
  bookmarksWrappers: true,
  uploadsLackUrl: true,
  ignoresExcludeTypes: true,
  missingEndpoints: ["conversations"],
  hasHistory: false,
};

const akkoma = {
  ...mastodon,
  ...verbatim,
  version: "2.7.2 (compatible; Akkoma 3.16.0)",
  sourceUrl: undefined,
  ids: "flake",
  markers: { timelines: ["notifications"], time: (time) => new Date(time).toISOString().slice(0, 19) },
  hasInstanceV2: false,
  maxCharacters: 5000,
  hasPkce: false,
  homeCap: Infinity,
  orphanReplies: "unthreaded",
  quoteParameter: "quote_id",
  dropsUnknownMedia: true,
  repeatedUndoStatus: 400,
  cannotBoostWrappers: true,
  /** Conversations are sorted by activity, but bounds apply to their own numbers. */
  numbersConversations: true,
  omittedVisibility: "parent",
  editsIgnore: ["poll", "descriptions"],
  showsApplication: false,
};

const snac = {
  ...mastodon,
  ...verbatim,
  version: "4.0.0 (not true; really snac/2.94)",
  sourceUrl: "https://comam.es/what-is-snac",
  ids: "snac",
  keepsLastField: true,
  markers: { ...markers, countsVersions: false, time: (time) => (time / 1000).toFixed(6) },
  hasInstanceV2: false,
  maxCharacters: 100000,
  idempotency: "ignore",
  hasPkce: false,
  hasLinks: false,
  homeCap: Infinity,
  minIdSkips: ["notifications"],
  orphanReplies: "unthreaded",
  scheduling: "at once",
  pollEncodings: ["form"],
  quoteParameter: undefined,
  arrivalOrder: true,
  htmlErrors: true,
  closesConnections: true,
  hidesUploads: true,
  repeatedBookmarkStatus: 422,
  accountListsPublicOnly: true,
  shallowContext: true,
  showsBlockedReplies: true,
  omittedVisibility: "public",
  pollsDrop: ["visibility", "parent", "language", "media"],
  sensitiveNeedsWarning: true,
  readsNumbersAsZero: true,
  showsApplication: false,
  hasHistory: false,
};

const hollo = {
  ...mastodon,
  ...verbatim,
  version: "0.9.13",
  sourceUrl: "https://github.com/fedify-dev/hollo",
  fieldsByPosition: true,
  apiVersion: 7,
  ids: "uuid",
  markers: { ...markers, jsonOnly: true, answersAll: true },
  maxCharacters: 10000,
  homeCap: Infinity,
  minIdSkips: ["account"],
  /** The feeds that take no notice of since_id. */
  ignoresSinceId: ["account"],
  /** The feeds whose only link names the first post of the next page, which max_id then leaves out. */
  linkSkips: ["account"],
  /** Bookmarks and favourites are paged by `before`, the time at which they were made. */
  pagesCollectionsByTime: true,
  // The database refuses the reply, and nothing catches that.
  orphanReplies: 500,
  scheduling: "at once",
  pollEncodings: ["json"],
  repeatedFavStatus: 404,
  repeatedBookmarkStatus: 404,
  repeatedUndoStatus: 404,
  bookmarksWrappers: true,
  /** `@name` without a host mentions nobody. */
  ignoresBareMentions: true,
  /** From the scope that Mastodon asks for to the one that this server does. */
  scopesInstead: { "write:blocks": "read:blocks" },
  missingEndpoints: ["conversations", "scheduled_statuses", "filters"],
  hasHistory: false,
};

/** A server that msync has never heard of: ids with a slash, and a cursor parameter of its own. */
const other = {
  ...mastodon,
  ...verbatim,
  version: "4.0.0 (compatible; Tidepool 1.2)",
  sourceUrl: "https://tidepool.example",
  ids: "slashed",
  markers,
  idempotency: "ignore",
  hasSource: false,
  quoteParameter: undefined,
  nextParameter: "before",
  repeatedFavStatus: 500,
  showsApplication: false,
  hasHistory: false,
};

export const FLAVOURS = { mastodon, gotosocial, akkoma, snac, hollo, other };

/** Near relatives of the above. They differ in posting only, so tests of every flavour leave them out. */
export const VARIANTS = {
  glitch: {
    ...mastodon,
    version: "4.6.4+glitch",
    sourceUrl: "https://github.com/glitch-soc/mastodon",
    localOnly: "inherited",
    loneWarning: "gets filler",
  },
  "gotosocial 0.20": {
    ...gotosocial,
    version: "0.20.0+git-0a1b2c3",
    sourceUrl: "https://codeberg.org/superseriousbusiness/gotosocial",
    hasSource: true,
    hasHistory: true,
    scheduling: "correct",
    missingEndpoints: [],
    localOnly: "explicit",
    /** A warning is shown with each link's address after it. `/source` has it as typed. */
    rewritesWarnings: true,
    /** A post comes with its `text` as typed. */
    showsTypedText: true,
    showsAuthorHiddenTotals: true,
  },
  pleroma: { ...akkoma, version: "2.7.2 (compatible; Pleroma 2.9.1)" },
};

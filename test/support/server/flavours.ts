// How each kind of server behaves. A test can also override single quirks.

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
};

const gotosocial = {
  ...mastodon,
  version: "0.13.3",
  sourceUrl: "https://github.com/superseriousbusiness/gotosocial",
  ids: "ulid",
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
};

const akkoma = {
  ...mastodon,
  version: "2.7.2 (compatible; Akkoma 3.16.0)",
  sourceUrl: undefined,
  ids: "flake",
  hasInstanceV2: false,
  maxCharacters: 5000,
  hasPkce: false,
  homeCap: Infinity,
  orphanReplies: "unthreaded",
  quoteParameter: "quote_id",
  dropsUnknownMedia: true,
  repeatedUndoStatus: 400,
  cannotBoostWrappers: true,
};

const snac = {
  ...mastodon,
  version: "4.0.0 (not true; really snac/2.94)",
  sourceUrl: "https://comam.es/what-is-snac",
  ids: "snac",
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
};

/** A server that msync has never heard of: ids with a slash, and a cursor parameter of its own. */
const other = {
  ...mastodon,
  version: "4.0.0 (compatible; Tidepool 1.2)",
  sourceUrl: "https://tidepool.example",
  ids: "slashed",
  idempotency: "ignore",
  hasSource: false,
  quoteParameter: undefined,
  nextParameter: "before",
  repeatedFavStatus: 500,
};

export const FLAVOURS = { mastodon, gotosocial, akkoma, snac, other };

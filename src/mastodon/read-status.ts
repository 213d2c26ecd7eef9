// A status and its parts, from the server's JSON. Each function gives undefined for what lacks a required field.
// These are plain functions, where the other entities have schemas, because a backlog has thousands of statuses:
// see docs/design/performance.md. Field names: https://docs.joinmastodon.org/entities/

import { CARRIER_VISIBILITIES } from "../formats/post/carrier.ts";
import { type Fields, WHOLE_IF, wholeFields } from "../model/fields.ts";
import type {
  Attachment,
  Author,
  Card,
  CustomEmoji,
  FilterMatch,
  Mention,
  Poll,
  Quote,
  Status,
} from "../model/status.ts";
import { asCount, asId, asList, asObject, asOptionalText, asString, asText, type Shown } from "./lenient.ts";

// What each function below reads. A relay sends nothing else, and `asObject` gives access to nothing else.
const EMOJI = wholeFields("shortcode", "url");
const PROFILE_FIELD = wholeFields("name", "value");
const MOVED = wholeFields("acct");
/** No list shows more of a post's author, and the rest is a fifth of a timeline's bytes. */
export const AUTHOR = {
  ...wholeFields("id", "acct", "username", "display_name", "url", "bot"),
  emojis: EMOJI,
};
export const PROFILE = {
  ...AUTHOR,
  ...wholeFields("note", "locked", "statuses_count", "followers_count", "following_count"),
  fields: PROFILE_FIELD,
  moved: MOVED,
};
const MENTION = wholeFields("acct", "url");
const CARD = wholeFields("url", "title");
const ATTACHMENT = wholeFields("id", "type", "url", "preview_url", "remote_url", "description");
const POLL_OPTION = wholeFields("title", "votes_count");
export const POLL = {
  ...wholeFields(
    "id",
    "expired",
    "multiple",
    "voted",
    "expires_at",
    "votes_count",
    "voters_count",
    "own_votes",
  ),
  options: POLL_OPTION,
};
const FILTER = wholeFields("title", "filter_action", "context", "expires_at");
const FILTER_MATCH = { filter: FILTER };
const NAMED = wholeFields("name");
const QUOTE_APPROVAL = wholeFields("current_user");
const PLEROMA = {
  get quote(): Fields {
    return STATUS;
  },
};
export const STATUS = {
  // An encrypted message is checked against the key in its author's profile.
  [WHOLE_IF]: { name: "visibility", values: CARRIER_VISIBILITIES },
  ...wholeFields(
    "id",
    "uri",
    "url",
    "created_at",
    "edited_at",
    "content",
    "content_type",
    "text",
    "spoiler_text",
  ),
  ...wholeFields(
    "sensitive",
    "visibility",
    "local_only",
    "language",
    "in_reply_to_id",
    "in_reply_to_account_id",
  ),
  ...wholeFields("favourites_count", "reblogs_count", "replies_count"),
  ...wholeFields("favourited", "reblogged", "bookmarked", "pinned", "muted"),
  account: AUTHOR,
  application: NAMED,
  poll: POLL,
  card: CARD,
  media_attachments: ATTACHMENT,
  mentions: MENTION,
  tags: NAMED,
  emojis: EMOJI,
  quote_approval: QUOTE_APPROVAL,
  filtered: FILTER_MATCH,
  pleroma: PLEROMA,
  get reblog(): Fields {
    return STATUS;
  },
  // A quote is a post, or else a state with a post in it.
  state: true as const,
  get quote(): Fields {
    return STATUS;
  },
  get quoted_status(): Fields {
    return STATUS;
  },
};

/** A boost of a post that quotes another. The limit keeps a server from making the reader descend without end. */
const LEVELS = 3;

export function readStatus(json: unknown, levels: number = LEVELS): Status | undefined {
  const status = asObject<typeof STATUS>(json);
  if (!status || levels === 0) return undefined;
  const id = asId(status.id);
  const author = readAuthor(status.account);
  if (id === undefined || !author) return undefined;
  const url = asOptionalText(status.url);
  return {
    id,
    uri: asText(status.uri) || (url ?? ""),
    url,
    createdAt: asText(status.created_at),
    editedAt: asOptionalText(status.edited_at),
    author,
    html: asText(status.content),
    source: asOptionalText(status.text),
    warning: asText(status.spoiler_text),
    sensitive: status.sensitive === true,
    visibility: asText(status.visibility),
    localOnly: status.local_only === true,
    application: asOptionalText(asObject<typeof NAMED>(status.application)?.name),
    language: asOptionalText(status.language),
    replyToId: asId(status.in_reply_to_id),
    replyToAuthorId: asId(status.in_reply_to_account_id),
    boosted: readStatus(status.reblog, levels - 1),
    quote:
      readQuote(status.quote, levels - 1) ??
      readBareQuote(asObject<typeof PLEROMA>(status.pleroma)?.quote, levels - 1),
    poll: readPoll(status.poll),
    card: readCard(status.card),
    attachments: asList(status.media_attachments, readAttachment),
    mentions: asList(status.mentions, readMention),
    tags: asList(status.tags, (tag) => asString(asObject<typeof NAMED>(tag)?.name)),
    emojis: asList(status.emojis, readEmoji),
    contentType: asOptionalText(status.content_type),
    quoteApproval: asOptionalText(asObject<typeof QUOTE_APPROVAL>(status.quote_approval)?.current_user),
    filters: asList(status.filtered, readFilterMatch),
    counts: {
      favs: asCount(status.favourites_count) ?? 0,
      boosts: asCount(status.reblogs_count) ?? 0,
      replies: asCount(status.replies_count) ?? 0,
    },
    faved: status.favourited === true,
    boostedByMe: status.reblogged === true,
    bookmarked: status.bookmarked === true,
    pinned: status.pinned === true,
    threadMuted: status.muted === true || undefined,
  };
}

function readQuote(json: unknown, levels: number): Quote | undefined {
  const quote = asObject<typeof STATUS>(json);
  if (typeof quote?.state !== "string") return readBareQuote(json, levels);
  const { state } = quote;
  return { state, status: state === "accepted" ? readStatus(quote.quoted_status, levels) : undefined };
}

/** Some servers give the quoted post itself, with no state around it. */
function readBareQuote(json: unknown, levels: number): Quote | undefined {
  const status = readStatus(json, levels);
  return status && { state: "accepted", status };
}

export function readAuthor(json: unknown): Author | undefined {
  const account = asObject<typeof PROFILE>(json);
  const id = asId(account?.id);
  if (!account || id === undefined) return undefined;
  const posts = asCount(account.statuses_count) ?? 0;
  const followers = asCount(account.followers_count) ?? 0;
  const follows = asCount(account.following_count) ?? 0;
  return {
    id,
    acct: asText(account.acct) || asText(account.username),
    name: asText(account.display_name),
    url: asOptionalText(account.url),
    bot: account.bot === true,
    emojis: asList(account.emojis, readEmoji),
    movedTo: asString(asObject<typeof MOVED>(account.moved)?.acct),
    bioHtml: asText(account.note),
    fields: asList(account.fields, readField),
    // A server that does not count, or an account that hides its numbers, gives zeros.
    counts: posts + followers + follows > 0 ? { posts, followers, follows } : undefined,
    isLocked: account.locked === true,
  };
}

function readField(json: unknown): { name: string; html: string } | undefined {
  const { name, value } = asObject<typeof PROFILE_FIELD>(json) ?? {};
  return typeof name === "string" ? { name, html: asText(value) } : undefined;
}

function readEmoji(json: unknown): CustomEmoji | undefined {
  const { shortcode, url } = asObject<typeof EMOJI>(json) ?? {};
  return typeof shortcode === "string" && typeof url === "string" ? { shortcode, url } : undefined;
}

function readMention(json: unknown): Mention | undefined {
  const { acct, url } = asObject<typeof MENTION>(json) ?? {};
  return typeof acct === "string" ? { acct, url: asText(url) } : undefined;
}

function readCard(json: unknown): Card | undefined {
  const { url, title } = asObject<typeof CARD>(json) ?? {};
  return typeof url === "string" ? { url, title: asText(title) } : undefined;
}

function readAttachment(json: unknown): Attachment | undefined {
  const media = asObject<typeof ATTACHMENT>(json);
  if (!media) return undefined;
  const remoteUrl = asOptionalText(media.remote_url);
  return {
    id: asId(media.id) ?? "",
    type: asText(media.type),
    url: asOptionalText(media.url) ?? remoteUrl,
    previewUrl: asOptionalText(media.preview_url),
    remoteUrl,
    description: asText(media.description),
  };
}

export function readPoll(json: unknown): Poll | undefined {
  const poll = asObject<typeof POLL>(json);
  const id = asId(poll?.id);
  // A vote names an option by its place, so none may be skipped.
  if (id === undefined || !Array.isArray(poll?.options) || !poll.options.every(asObject)) return undefined;
  return {
    id,
    expired: poll.expired === true,
    multiple: poll.multiple === true,
    voted: poll.voted === true,
    options: poll.options.map((option: Shown<typeof POLL_OPTION>) => ({
      title: asText(option.title),
      votes: asCount(option.votes_count),
    })),
    expiresAt: asOptionalText(poll.expires_at),
    votes: asCount(poll.votes_count) ?? 0,
    voters: asCount(poll.voters_count),
    ownVotes: asList(poll.own_votes, (vote) => (typeof vote === "number" ? vote : undefined)),
  };
}

function readFilterMatch(json: unknown): FilterMatch | undefined {
  const filter = asObject<typeof FILTER>(asObject<typeof FILTER_MATCH>(json)?.filter);
  if (!filter) return undefined;
  return {
    title: asText(filter.title),
    action: asText(filter.filter_action),
    contexts: asList(filter.context, asString),
    expiresAt: asOptionalText(filter.expires_at),
  };
}

// A status and its parts, from the server's JSON. Each function gives undefined for what lacks a required field.
// These are plain functions, where the other entities have schemas, because a backlog has thousands of statuses:
// see docs/design/performance.md. Field names: https://docs.joinmastodon.org/entities/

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
import { asCount, asId, asList, asObject, asOptionalText, asString, asText } from "./lenient.ts";

/** A boost of a post that quotes another. The limit keeps a server from making the reader descend without end. */
const LEVELS = 3;

export function readStatus(json: unknown, levels: number = LEVELS): Status | undefined {
  const status = asObject(json);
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
    application: asOptionalText(asObject(status.application)?.name),
    language: asOptionalText(status.language),
    replyToId: asId(status.in_reply_to_id),
    replyToAuthorId: asId(status.in_reply_to_account_id),
    boosted: readStatus(status.reblog, levels - 1),
    quote: readQuote(status.quote, levels - 1) ?? readBareQuote(asObject(status.pleroma)?.quote, levels - 1),
    poll: readPoll(status.poll),
    card: readCard(status.card),
    attachments: asList(status.media_attachments, readAttachment),
    mentions: asList(status.mentions, readMention),
    tags: asList(status.tags, (tag) => asString(asObject(tag)?.name)),
    emojis: asList(status.emojis, readEmoji),
    contentType: asOptionalText(status.content_type),
    quoteApproval: asOptionalText(asObject(status.quote_approval)?.current_user),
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
  const quote = asObject(json);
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
  const account = asObject(json);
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
    movedTo: asString(asObject(account.moved)?.acct),
    bioHtml: asText(account.note),
    fields: asList(account.fields, readField),
    // A server that does not count, or an account that hides its numbers, gives zeros.
    counts: posts + followers + follows > 0 ? { posts, followers, follows } : undefined,
    isLocked: account.locked === true,
  };
}

function readField(json: unknown): { name: string; html: string } | undefined {
  const { name, value } = asObject(json) ?? {};
  return typeof name === "string" ? { name, html: asText(value) } : undefined;
}

function readEmoji(json: unknown): CustomEmoji | undefined {
  const { shortcode, url } = asObject(json) ?? {};
  return typeof shortcode === "string" && typeof url === "string" ? { shortcode, url } : undefined;
}

function readMention(json: unknown): Mention | undefined {
  const { acct, url } = asObject(json) ?? {};
  return typeof acct === "string" ? { acct, url: asText(url) } : undefined;
}

function readCard(json: unknown): Card | undefined {
  const { url, title } = asObject(json) ?? {};
  return typeof url === "string" ? { url, title: asText(title) } : undefined;
}

function readAttachment(json: unknown): Attachment | undefined {
  const media = asObject(json);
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
  const poll = asObject(json);
  const id = asId(poll?.id);
  // A vote names an option by its place, so none may be skipped.
  if (id === undefined || !Array.isArray(poll?.options) || !poll.options.every(asObject)) return undefined;
  return {
    id,
    expired: poll.expired === true,
    multiple: poll.multiple === true,
    voted: poll.voted === true,
    options: poll.options.map((option) => ({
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
  const filter = asObject(asObject(json)?.filter);
  if (!filter) return undefined;
  return {
    title: asText(filter.title),
    action: asText(filter.filter_action),
    contexts: asList(filter.context, asString),
    expiresAt: asOptionalText(filter.expires_at),
  };
}

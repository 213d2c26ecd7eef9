import * as v from "valibot";
import type { Identity, PhraseFilter } from "../model/server.ts";
import type { Attachment, Author, FilterMatch, Poll, Quote, Status } from "../model/status.ts";
import { count, entity, flag, id, listOf, maybe, optionalText, text, withKey } from "./lenient.ts";

// Field names: https://docs.joinmastodon.org/entities/

type Schema<Output> = v.GenericSchema<unknown, Output>;

const emojisSchema = listOf(v.object({ shortcode: v.string(), url: v.string() }));

export const authorSchema: Schema<Author> = entity(
  {
    id,
    acct: text,
    username: text,
    display_name: text,
    url: optionalText,
    bot: flag,
    emojis: emojisSchema,
    moved: maybe(v.object({ acct: v.string() })),
    note: text,
    fields: listOf(entity({ name: v.string(), value: text }, ({ name, value }) => ({ name, html: value }))),
    locked: flag,
    statuses_count: count,
    followers_count: count,
    following_count: count,
  },
  (account) => ({
    id: account.id,
    acct: account.acct || account.username,
    name: account.display_name,
    url: account.url,
    bot: account.bot,
    emojis: account.emojis,
    movedTo: account.moved?.acct,
    bioHtml: account.note,
    fields: account.fields,
    // A server that does not count, or an account that hides its numbers, gives zeros.
    counts:
      account.statuses_count + account.followers_count + account.following_count > 0
        ? {
            posts: account.statuses_count,
            followers: account.followers_count,
            follows: account.following_count,
          }
        : undefined,
    isLocked: account.locked,
  }),
);

export const identitySchema: Schema<Identity> = entity(
  { id, username: v.string(), source: maybe(v.object({ privacy: optionalText })) },
  (account) => ({ id: account.id, username: account.username, defaultVisibility: account.source?.privacy }),
);

export const attachmentSchema: Schema<Attachment> = entity(
  {
    id: v.fallback(id, ""),
    type: text,
    url: optionalText,
    remote_url: optionalText,
    preview_url: optionalText,
    description: text,
  },
  (media) => ({
    id: media.id,
    type: media.type,
    url: media.url ?? media.remote_url,
    previewUrl: media.preview_url,
    remoteUrl: media.remote_url,
    description: media.description,
  }),
);

export const pollSchema: Schema<Poll> = entity(
  {
    id,
    expires_at: optionalText,
    expired: flag,
    multiple: flag,
    votes_count: count,
    voters_count: maybe(v.pipe(v.number(), v.safeInteger(), v.minValue(0))),
    voted: flag,
    own_votes: listOf(v.number()),
    options: v.array(
      entity(
        { title: text, votes_count: maybe(v.pipe(v.number(), v.safeInteger(), v.minValue(0))) },
        ({ title, votes_count }) => ({ title, votes: votes_count }),
      ),
    ),
  },
  ({ expires_at, votes_count, voters_count, own_votes, ...poll }) => ({
    ...poll,
    expiresAt: expires_at,
    votes: votes_count,
    voters: voters_count,
    ownVotes: own_votes,
  }),
);

const filterMatchSchema: Schema<FilterMatch> = entity(
  {
    filter: v.object({
      title: text,
      context: listOf(v.string()),
      expires_at: optionalText,
      filter_action: text,
    }),
  },
  ({ filter }) => ({
    title: filter.title,
    action: filter.filter_action,
    contexts: filter.context,
    expiresAt: filter.expires_at,
  }),
);

export const phraseFiltersSchema: Schema<PhraseFilter[]> = listOf(
  entity(
    {
      phrase: v.string(),
      context: listOf(v.string()),
      whole_word: flag,
      irreversible: flag,
      expires_at: optionalText,
    },
    (filter) => ({
      phrase: filter.phrase,
      wholeWord: filter.whole_word,
      hide: filter.irreversible,
      contexts: filter.context,
      expiresAt: filter.expires_at,
    }),
  ),
);

/**
 * The schema of a status, in which `inner` reads the post that it boosts or quotes. It is not recursive, so a
 * server cannot make the parser descend without end.
 */
function statusAround(inner: Schema<Status>): Schema<Status> {
  const wholeStatusQuote = v.pipe(
    inner,
    v.transform((status): Quote => ({ state: "accepted", status })),
  );
  const mastodonQuote = entity(
    { state: v.string(), quoted_status: maybe(inner) },
    ({ state, quoted_status }): Quote => ({
      state,
      status: state === "accepted" ? quoted_status : undefined,
    }),
  );
  const fields = {
    id,
    account: authorSchema,
    uri: text,
    url: optionalText,
    created_at: text,
    edited_at: optionalText,
    content: text,
    text: optionalText,
    spoiler_text: text,
    sensitive: flag,
    visibility: text,
    local_only: flag,
    application: maybe(v.object({ name: optionalText })),
    language: optionalText,
    in_reply_to_id: maybe(id),
    in_reply_to_account_id: maybe(id),
    reblog: maybe(inner),
    quote: maybe(v.union([mastodonQuote, wholeStatusQuote])),
    pleroma: maybe(v.object({ quote: maybe(wholeStatusQuote) })),
    poll: maybe(pollSchema),
    card: maybe(v.object({ url: v.string(), title: text })),
    media_attachments: listOf(attachmentSchema),
    mentions: listOf(v.object({ acct: v.string(), url: text })),
    tags: listOf(entity({ name: v.string() }, ({ name }) => name)),
    emojis: emojisSchema,
    content_type: optionalText,
    quote_approval: maybe(v.object({ current_user: optionalText })),
    filtered: listOf(filterMatchSchema),
    favourites_count: count,
    reblogs_count: count,
    replies_count: count,
    favourited: flag,
    reblogged: flag,
    bookmarked: flag,
    pinned: flag,
    muted: flag,
  };
  return entity(fields, (status) => ({
    id: status.id,
    uri: status.uri || (status.url ?? ""),
    url: status.url,
    createdAt: status.created_at,
    editedAt: status.edited_at,
    author: status.account,
    html: status.content,
    source: status.text,
    warning: status.spoiler_text,
    sensitive: status.sensitive,
    visibility: status.visibility,
    localOnly: status.local_only,
    application: status.application?.name,
    language: status.language,
    replyToId: status.in_reply_to_id,
    replyToAuthorId: status.in_reply_to_account_id,
    boosted: status.reblog,
    quote: status.quote ?? status.pleroma?.quote,
    poll: status.poll,
    card: status.card,
    attachments: status.media_attachments,
    mentions: status.mentions,
    tags: status.tags,
    emojis: status.emojis,
    contentType: status.content_type,
    quoteApproval: status.quote_approval?.current_user,
    filters: status.filtered,
    counts: { favs: status.favourites_count, boosts: status.reblogs_count, replies: status.replies_count },
    faved: status.favourited,
    boostedByMe: status.reblogged,
    bookmarked: status.bookmarked,
    pinned: status.pinned,
    threadMuted: status.muted || undefined,
  }));
}

/** Three levels: a boost of a post that quotes another. */
export const statusSchema: Schema<Status> = statusAround(statusAround(statusAround(v.never())));

/** A status, and the JSON that it came from, for the archive. */
export interface Sourced {
  status: Status;
  json: unknown;
}

export const sourcedSchema: Schema<Sourced> = v.pipe(
  v.unknown(),
  v.rawTransform(({ dataset, addIssue, NEVER }) => {
    const result = v.safeParse(statusSchema, dataset.value);
    if (result.success) return { status: result.output, json: dataset.value };
    addIssue();
    return NEVER;
  }),
);

export const contextSchema: Schema<{ ancestors: Sourced[]; descendants: Sourced[] }> = withKey(
  "descendants",
  v.object({ ancestors: listOf(sourcedSchema), descendants: listOf(sourcedSchema) }),
);

export interface ScheduledStatus {
  id: string;
  scheduledAt: string;
  text: string;
  warning?: string;
  /** Absent where the account's default will apply. */
  visibility?: string;
}

export const scheduledSchema: Schema<ScheduledStatus> = entity(
  {
    id,
    scheduled_at: v.string(),
    params: v.object({ text, spoiler_text: optionalText, visibility: optionalText }),
  },
  (item) => ({
    id: item.id,
    scheduledAt: item.scheduled_at,
    text: item.params.text,
    warning: item.params.spoiler_text,
    visibility: item.params.visibility,
  }),
);

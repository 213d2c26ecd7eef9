import type { Zone } from "luxon";
import { safeUrl } from "../../../formats/html/to-safe-html.ts";
import { readableText } from "../../../formats/list/render.ts";
import { safeContent } from "../../../formats/list/safe-content.ts";
import { excerpt, safeLine, safeText } from "../../../formats/text/text.ts";
import { statusSchema } from "../../../mastodon/entities.ts";
import { tryParse } from "../../../mastodon/lenient.ts";
import { mayBeShown } from "../../../model/audience.ts";
import { identityOf } from "../../../model/ids.ts";
import { type Author, type CustomEmoji, originalOf, type Status } from "../../../model/status.ts";
import type { Loaded } from "./catalogue.ts";
import { dateIn } from "./times.ts";

// These are the variables of a template, and docs/reference/export.md lists them: keep their names.

export interface MediaView {
  type: string;
  description: string;
  remote_url: string;
  /** The copy, relative to the exported file; or else `remote_url`. */
  url: string;
  /** The copy's file name, if there is one. */
  file: string | null;
}

export interface EmojiView {
  shortcode: string;
  remote_url: string;
  /** Where the picture is shown from. Without one, the shortcode stays text. */
  url: string | null;
  /** The copy's file name, if there is one. */
  file: string | null;
}

export interface PartView {
  id: string;
  url: string;
  date: string;
  edited: string | null;
  author: { name: string; account: string; url: string | null; emojis: EmojiView[] };
  visibility: string;
  local_only: boolean;
  language: string | null;
  warning: string;
  sensitive: boolean;
  /** HTML that is safe to embed. */
  content: string;
  text: string;
  tags: string[];
  media: MediaView[];
  emojis: EmojiView[];
  poll: { title: string; votes: number | null }[];
  quote: PartView | null;
}

export interface PostView extends PartView {
  title: string;
  slug: string;
  deleted: boolean;
  boosted_by: PartView["author"] | null;
  parts: PartView[];
  comments: PartView[];
}

export interface Audience {
  /**
   * The visibilities that the export was asked for. A quote or comment that is not public is shown only if
   * its visibility is among them.
   */
  visibilities: string[];
  includeLocalOnly: boolean;
  withReplies: boolean;
  /** The zone in which the readers are shown times, if not UTC. */
  zone?: Zone;
  /**
   * The archived posts that are deleted, by `identityOf` their ids. They must not reappear as comments or
   * quotes.
   */
  deleted: ReadonlySet<string>;
}

const TITLE_LENGTH = 60;

export function viewPost([top, ...rest]: [Loaded, ...Loaded[]], audience: Audience): PostView {
  const loaded = [top, ...rest];
  const parts = loaded.map(({ status }) => viewPart(originalOf(status), audience));
  const first = parts[0] as PartView;
  const title = titleOf(first);
  return {
    ...first,
    id: top.record.id,
    date: dateIn(audience.zone, top.status.createdAt),
    title,
    slug: title
      .toLowerCase()
      .replace(/[^\p{L}\p{N}\p{M}]+/gu, "-")
      .replace(/^-|-$/g, ""),
    deleted: top.record.deleted_at !== undefined,
    boosted_by: top.status.boosted ? viewAuthor(top.status.author) : null,
    content: parts.map(({ content }) => content).join(""),
    text: parts.map(({ text }) => text).join("\n\n"),
    tags: [...new Map(parts.flatMap(({ tags }) => tags).map((tag) => [tag.toLowerCase(), tag])).values()],
    media: parts.flatMap(({ media }) => media),
    emojis: parts.flatMap(({ emojis }) => emojis),
    parts,
    comments: audience.withReplies ? commentsOn(loaded, audience) : [],
  };
}

function isVisibleTo(post: Status, { visibilities, includeLocalOnly, deleted }: Audience): boolean {
  const readers = { visibilities: ["public", ...visibilities], includeLocalOnly };
  return mayBeShown(post, readers) && !deleted.has(identityOf(post.id));
}

/**
 * The replies to show as comments. The author's replies to their own posts continue the thread, and are left
 * out. The author's answers to other people's comments are comments themselves.
 */
function commentsOn(loaded: Loaded[], audience: Audience): PartView[] {
  const authorId = loaded[0]?.status.author.id;
  const thread = new Set(loaded.map(({ status }) => identityOf(status.id)));
  const replies = loaded.flatMap(({ record }) =>
    (Array.isArray(record.replies) ? record.replies : []).flatMap(
      (json) => tryParse(statusSchema, json) ?? [],
    ),
  );
  const distinct = [...new Map(replies.map((reply) => [identityOf(reply.id), reply]))];
  for (const [id, { author, replyToId }] of distinct) {
    if (author.id === authorId && thread.has(identityOf(replyToId ?? ""))) thread.add(id);
  }
  return distinct
    .filter(([id, reply]) => !thread.has(id) && isVisibleTo(reply, audience))
    .map(([, reply]) => viewPart(reply, audience));
}

function viewPart(post: Status, audience: Audience): PartView {
  const quoted =
    post.quote?.status && isVisibleTo(post.quote.status, audience) ? post.quote.status : undefined;
  return {
    id: post.id,
    url: safeUrl(post.url) ?? safeUrl(post.uri) ?? "",
    date: dateIn(audience.zone, post.createdAt),
    edited: post.editedAt ? dateIn(audience.zone, post.editedAt) : null,
    author: viewAuthor(post.author),
    visibility: safeLine(post.visibility),
    local_only: post.localOnly,
    language: post.language ? safeLine(post.language) : null,
    warning: safeLine(post.warning),
    sensitive: post.sensitive,
    content: safeContent(post, quoted !== undefined),
    text: safeText(readableText(post)),
    tags: post.tags.map((tag) => tag.replace(/[^\p{L}\p{N}\p{M}_·・\u200c]/gu, "")).filter(Boolean),
    media: post.attachments.flatMap(({ type, url, description }) =>
      url && safeUrl(url)
        ? {
            type: safeLine(type),
            description: safeLine(description),
            remote_url: url,
            url: safeUrl(url) ?? "",
            file: null,
          }
        : [],
    ),
    emojis: viewEmojis(post.emojis),
    poll:
      post.poll?.options.map(({ title, votes }) => ({ title: safeLine(title), votes: votes ?? null })) ?? [],
    quote: quoted ? viewPart(quoted, audience) : null,
  };
}

function viewAuthor({ name, acct, url, emojis = [] }: Author): PartView["author"] {
  return {
    name: safeLine(name || acct),
    account: safeLine(acct),
    url: safeUrl(url) ?? null,
    emojis: viewEmojis(emojis.filter(({ shortcode }) => name.includes(`:${shortcode}:`))),
  };
}

function viewEmojis(emojis: CustomEmoji[]): EmojiView[] {
  return emojis
    .filter(({ url }) => safeUrl(url))
    .map(({ shortcode, url }) => ({
      shortcode: safeLine(shortcode),
      remote_url: url,
      url: null,
      file: null,
    }));
}

/**
 * A title from the warning, the first line or the first picture's description. Site themes often print a
 * title without escaping it, so the characters that could start markup are removed.
 */
function titleOf({ warning, text, media }: PartView): string {
  const firstLine = text
    .replace(/https?:\/\/\S+/g, "")
    .trim()
    .split("\n")[0];
  const words = [warning, firstLine, media[0]?.description]
    .map((source) => source?.replace(/[<>{}]/g, "").trim())
    .find(Boolean);
  return excerpt(words ?? "Untitled", TITLE_LENGTH);
}

// A list entry in the compact form that an assistant gets.
import { type ListEntry, postIdOf } from "../../formats/list/parse.ts";
import { safeText } from "../../formats/text/text.ts";
import type { Sight } from "./sight.ts";

export interface ShownPost {
  id?: string;
  url?: string;
  notification?: string;
  gap?: string;
  author?: string;
  boosted_by?: string;
  posted_on?: string;
  visibility?: string;
  reply_to?: string;
  cw?: string;
  text?: string;
  shortened?: boolean;
  link?: string;
  attachments?: string[];
  sensitive?: boolean;
  poll?: string[];
  quote?: { id: string; author?: string; cw?: string; text?: string };
  counts?: { favs: number; boosts: number; replies: number };
}

export const USUAL_LENGTH = 1500;
const FIELD_LENGTH = 300;
const LIST_LENGTH = 10;
/** Unicode's tag characters spell a text that a model reads and a person does not see. */
const TAGS = /[\u{e0000}-\u{e007f}]/gu;

export function bounded(text: string | undefined, length: number = FIELD_LENGTH): string | undefined {
  if (!text) return undefined;
  const clean = safeText(text).replace(TAGS, "");
  return clean.length <= length ? clean : `${clean.slice(0, length).replace(/[\ud800-\udbff]$/, "")}…`;
}

/** Undefined if the assistant may not see the entry. Texts are cut at `length`, and other fields sooner. */
export function shownPost(
  sight: Sight,
  entry: ListEntry,
  length: number = USUAL_LENGTH,
): ShownPost | undefined {
  const { fields, notification, attachments, pollOptions, counts } = entry;
  const { seesPrivate } = sight.grant;
  const cut = (text: string | undefined): string | undefined =>
    bounded(text, length === Infinity ? length : FIELD_LENGTH);
  const list = (texts: string[]): string[] | undefined =>
    texts.length > 0 ? texts.slice(0, LIST_LENGTH).map((text) => cut(text) ?? "") : undefined;
  if (!fields["status id"]) {
    if (fields.gap) return { gap: "Entries may be missing here." };
    // Without an id it is a piece of somebody's text, in a list of the original C++ msync.
    if (!notification || !fields["notification id"]) return undefined;
    // The detail of a report or a moderator's warning is meant for the user alone.
    const text = seesPrivate ? bounded(fields.detail, length) : undefined;
    return { notification: cut(notification.headline), posted_on: cut(notification.at), text };
  }
  if (!sight.allowsPost(entry)) return undefined;
  const quoteId = cut(fields["quote id"]);
  // The lists do not record who may see a quoted post.
  const quoted = sight.allows({}) && {
    author: cut(fields["quote author"]),
    cw: cut(fields["quote cw"]),
    text: bounded(fields["quote body"], length),
  };
  return {
    id: cut(postIdOf(entry)),
    url: cut(fields["boost of"] ?? fields.url),
    notification: cut(notification?.headline),
    author: cut(fields.author),
    boosted_by: cut(fields["boosted by"]),
    posted_on: cut(fields["posted on"]),
    visibility: cut([fields.visibility, fields["local only"] && "local only"].filter(Boolean).join(", ")),
    reply_to: cut(fields["reply to"]),
    cw: cut(fields.cw),
    text: bounded(fields.body, length),
    shortened: (fields.body?.length ?? 0) > length || undefined,
    link: cut(fields.link),
    attachments: list(attachments.map(({ description }) => description ?? "(no description)")),
    sensitive: fields.sensitive ? true : undefined,
    poll: list(pollOptions),
    quote: quoteId ? { id: quoteId, ...quoted } : undefined,
    counts,
  };
}

/** All that people wrote in it. */
export function wordsIn(post: ShownPost): string {
  const { notification, author, boosted_by, cw, text, link, attachments, poll, quote } = post;
  return [
    notification,
    author,
    boosted_by,
    cw,
    text,
    link,
    attachments,
    poll,
    quote?.author,
    quote?.cw,
    quote?.text,
  ]
    .flat()
    .join("\n");
}

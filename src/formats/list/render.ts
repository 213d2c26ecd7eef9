// `formats/list` is the plain-text format of the `.list` files, in which each post or notification is an
// entry of `field: value` lines that ends in a separator. It extends the format of the original C++ msync.
//
// This file writes entries and `parse` reads them back, both with the field names and escaping in `syntax`.
// `thread-order` sorts the posts of a thread, and `timeline-name` maps a timeline's name to its file.

import { messageOf } from "../../model/errors.ts";
import {
  type Attachment,
  type Author,
  type Notification,
  originalOf,
  type Poll,
  type Quote,
  type Status,
} from "../../model/status.ts";
import { statusText } from "../html/to-text.ts";
import { safeLine, safeText } from "../text/text.ts";
import { guardLine, type ListField, SEPARATOR } from "./syntax.ts";

export interface EntryOptions {
  /** The titles of the user's filters that matched, of those that warn rather than hide. */
  filtered?: string[];
  /** The same for the quoted post, or "hidden" if a filter hides it. */
  quoteFiltered?: string[] | "hidden";
  savedAs?: (attachment: Attachment) => string | undefined;
  /** Why the post is in this list. */
  detail?: string;
}

const NOTIFICATION_PHRASES: ReadonlyMap<string, string> = new Map([
  ["mention", " mentioned you"],
  ["favourite", " favorited your post"],
  ["reblog", " boosted your post"],
  ["follow", " followed you"],
  ["poll", "'s poll ended"],
  ["status", " posted"],
  ["follow_request", " asked to follow you"],
  ["update", " edited a post"],
  ["quote", " quoted your post"],
  ["quoted_update", " edited a post that you quoted"],
  ["admin.sign_up", " signed up"],
  ["admin.report", " filed a report"],
  ["severed_relationships", " lost follows or followers to a block"],
  ["moderation_warning", " received a moderation warning"],
  ["annual_report", " has an annual report"],
  ["added_to_collection", " added you to a collection"],
  ["collection_update", " changed a collection that you are in"],
  ["move", " moved to another account"],
  ["pleroma:emoji_reaction", " reacted to your post"],
]);

export function renderStatus(status: Status, options: EntryOptions = {}): string {
  return `${statusLines(status, options)}${SEPARATOR}\n`;
}

export function renderNotification(notification: Notification, options: EntryOptions = {}): string {
  const { id, createdAt, status, detail } = notification;
  const headline = safeLine(`at ${createdAt}, ${notificationHeadline(notification)}${status ? ":" : "."}`);
  const heldBack = field("held back", notification.isHeldBack ? "yes" : undefined);
  const post = status ? statusLines(status, options) : "";
  return `${field("notification id", id)}${headline}\n${heldBack}${field("detail", detail)}${post}${SEPARATOR}\n`;
}

export function notificationHeadline({ type, author, emoji }: Notification): string {
  const phrase = NOTIFICATION_PHRASES.get(type) ?? ` sent a notification of type "${type}"`;
  return `${authorLabel(author)}${phrase}${emoji ? ` with ${emoji}` : ""}`;
}

/** Stands in for an item that the server sent in a form that cannot be read. */
export function renderPlaceholder(
  idField: "status id" | "notification id",
  id: string | undefined,
  reason: string,
): string {
  return `${field(idField, id)}${field("unreadable", reason)}${SEPARATOR}\n`;
}

export function renderGap(explanation: string): string {
  return `${field("gap", explanation)}${SEPARATOR}\n`;
}

/** A post's text, or a note on why there is none. */
export function readableText(status: Status): string {
  try {
    return status.plainText ?? statusText(status);
  } catch (error) {
    return `[This post cannot be shown: ${messageOf(error)}.]`;
  }
}

export function authorLabel({ name, acct, bot }: Author): string {
  return `${name} (@${acct})${bot ? " [bot]" : ""}`;
}

export function field(name: ListField, value: string | undefined): string {
  return value ? `${name}: ${safeLine(value)}\n` : "";
}

export function longField(name: ListField, value: string): string {
  if (value === "") return "";
  const [first, ...rest] = safeText(value).split("\n");
  return `${name}: ${[first, ...rest.map(guardLine)].join("\n")}\n`;
}

function statusLines(
  status: Status,
  { filtered = [], quoteFiltered = [], savedAs, detail }: EntryOptions,
): string {
  const post = originalOf(status);
  const { favs, boosts, replies } = post.counts;
  return [
    field("status id", status.id),
    field("url", status.uri),
    field("encrypted", status.encrypted),
    field("author", authorLabel(post.author)),
    status.boosted
      ? field("boosted by", authorLabel(status.author)) +
        field("boost of", post.uri) +
        field("original id", post.id)
      : "",
    field("detail", detail),
    field("reply to", post.replyToId),
    field("filtered", filtered.join(", ")),
    field("cw", post.warning),
    longField("body", readableText(post)),
    post.quote ? quoteLines(post.quote, quoteFiltered) : "",
    post.card?.title ? field("link", `${post.card.title} (${post.card.url})`) : "",
    ...post.attachments.map(
      (attachment) =>
        field("attached", attachment.url ?? "(not available)") +
        field("description", attachment.description) +
        field("saved as", savedAs?.(attachment)),
    ),
    post.poll ? pollLines(post.poll) : "",
    field("visibility", post.visibility),
    field("local only", post.localOnly ? "yes" : undefined),
    field("sensitive", post.sensitive ? "yes" : undefined),
    field("posted on", post.createdAt),
    field("edited on", post.editedAt),
    `${favs} favs | ${boosts} boosts | ${replies} replies\n`,
  ].join("");
}

function quoteLines({ state, status }: Quote, filtered: string[] | "hidden"): string {
  if (!status) return field("quote", `(not shown: ${state.replaceAll("_", " ")})`);
  if (filtered === "hidden") return field("quote", "(not shown: hidden by one of your filters)");
  const { attachments, poll } = status;
  return [
    field("quote", status.uri),
    field("quote id", status.id),
    field("quote author", authorLabel(status.author)),
    field("quote sensitive", status.sensitive && attachments.length > 0 ? "yes" : undefined),
    field("quote filtered", filtered.join(", ")),
    field("quote cw", status.warning),
    longField("quote body", readableText(status)),
    ...attachments.map(
      ({ url, description }) =>
        field("quote attached", url ?? "(not available)") + field("quote description", description),
    ),
    field("quote poll", poll?.id),
    field("quote voters", poll && votersOf(poll)),
    ...(poll ? optionResults(poll) : []).map((result) => field("quote option", result)),
  ].join("");
}

function pollLines(poll: Poll): string {
  return [
    field("poll id", poll.id),
    field(poll.expired ? "expired at" : "expires at", poll.expiresAt),
    field("multiple choice", poll.multiple ? "yes" : undefined),
    field("voters", votersOf(poll)),
    ...optionResults(poll).map((result) => ` - ${result}\n`),
  ].join("");
}

/** With a single choice, the votes already say how many voted. */
function votersOf({ multiple, voters }: Poll): string | undefined {
  return multiple ? voters?.toString() : undefined;
}

function optionResults(poll: Poll): string[] {
  return poll.options.map(({ title, votes }, index) => {
    // Six significant digits, as the original C++ msync prints them.
    const share =
      votes === undefined
        ? "hidden"
        : `${Number((poll.votes ? (votes * 100) / poll.votes : 0).toPrecision(6))}%`;
    const own = poll.ownVotes.includes(index) ? " [your vote]" : "";
    return `${safeLine(title)} ${votes ?? "?"}/${poll.votes} votes (${share})${own}`;
  });
}

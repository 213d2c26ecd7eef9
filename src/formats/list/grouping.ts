// Which entries say the same thing, so that a reader is shown them as one.
import { identityOf } from "../../model/ids.ts";
import { hashOf } from "../account/file-name.ts";
import { type ListEntry, postIdOf } from "./parse.ts";

/** An entry, and the later ones that are shown with it. */
export interface Group {
  entry: ListEntry;
  others: ListEntry[];
}

export interface Person {
  name: string;
  handle: string;
  isBot: boolean;
}

export const REACTIONS = ["favorited your post", "boosted your post"];

/**
 * Takes apart `Name (@handle) [bot] what they did`. A name can imitate a handle, so the last one counts.
 * A label without a handle is all name.
 */
export function parseLabel(label: string | undefined): Person & { deed: string } {
  const [, name = label ?? "", handle = "", bot, deed = ""] =
    /^(.*)\(@([^\s()]+)\)( \[bot\])?(.*)$/s.exec(label ?? "") ?? [];
  return { name: name.trim(), handle, isBot: bot !== undefined, deed: deed.trim() };
}

/** What a notification says that somebody did, such as `followed you`. */
export function deedOf({ notification }: ListEntry): string | undefined {
  return notification && parseLabel(notification.headline).deed;
}

export function isMention(entry: ListEntry): boolean {
  return deedOf(entry) === "mentioned you";
}

export function isFollowRequest(entry: ListEntry): boolean {
  return deedOf(entry) === "asked to follow you";
}

/** Who asks to follow the user, or has this notification held back. Undefined for any other entry. */
export function requesterOf(entry: ListEntry): string | undefined {
  const isRequest = isFollowRequest(entry) || entry.fields["held back"];
  return isRequest ? parseLabel(entry.notification?.headline).handle : undefined;
}

export function isReaction(entry: ListEntry): boolean {
  return REACTIONS.includes(deedOf(entry) ?? "");
}

/** Text that the user has typed into a list. */
export function isNote({ fields, notification }: ListEntry): boolean {
  return !notification && Object.keys(fields).length === 0;
}

/** The author, or for a fav, a follow and the like whoever did that. */
export function personOf(entry: ListEntry): string {
  const label = isReaction(entry) ? undefined : entry.fields.author;
  return requesterOf(entry) ?? parseLabel(label ?? entry.notification?.headline).handle;
}

/** What an entry is known by within its list, also after the list was edited. */
export function entryNameOf({ fields }: ListEntry, text: string): string {
  const id = fields["notification id"] ?? fields["status id"];
  if (!id) return hashOf(text.replace(/\s+/g, ""));
  // When the missing parts of a message come, it gets a further entry, which may have the same id.
  return identityOf(id) + (fields.encrypted?.startsWith("incomplete") ? " incomplete" : "");
}

/** The same for every entry that shows this post, whether as itself, boosted or in a notification. */
export function postIdentityOf(entry: ListEntry): string | undefined {
  const id = postIdOf(entry);
  return id && identityOf(id);
}

/** The identity of the post that the entry's post replies to. */
export function parentOf({ fields }: ListEntry): string | undefined {
  return fields["reply to"] && identityOf(fields["reply to"]);
}

/** The post alone, without the boost or the notification by which it came. */
export function asPlainPost(entry: ListEntry): ListEntry {
  const {
    "boosted by": booster,
    "boost of": original,
    "original id": _,
    "notification id": __,
    ...fields
  } = entry.fields;
  const ofOriginal = booster && { "status id": postIdOf(entry), url: original };
  return { ...entry, notification: undefined, fields: { ...fields, ...ofOriginal } };
}

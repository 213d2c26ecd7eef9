import type { Shelf } from "../../app/reader/shelf.ts";
import { parseLabel, personOf } from "../../formats/list/grouping.ts";
import { type ListEntry, postIdOf } from "../../formats/list/parse.ts";
import { parseAccountReference, parseStatusReference } from "../../formats/values/address.ts";
import { MsyncError } from "../../model/errors.ts";
import { kindRow, type QueueEntry, type QueueKind } from "../../model/queue.ts";
import { confirm } from "../ui.ts";
import type { Target } from "./target.ts";

/** What an action and its undo are called, and what a post says once the action has been sent. */
const WORDS: Record<QueueKind, { action: string; undo?: string; done?: string }> = {
  fav: { action: "fav", undo: "unfav", done: "faved" },
  boost: { action: "boost", undo: "unboost", done: "boosted" },
  bookmark: { action: "bookmark", undo: "unbookmark", done: "bookmarked" },
  vote: { action: "vote", done: "voted" },
  edit: { action: "edit" },
  post: { action: "post", undo: "deletion" },
  context: { action: "fetch of the thread" },
  media: { action: "download" },
  follow: { action: "follow", undo: "unfollow" },
  mute: { action: "mute", undo: "unmute", done: "muted" },
  block: { action: "block", undo: "unblock", done: "blocked" },
  pin: { action: "pin", undo: "unpin", done: "pinned" },
  "mute-thread": { action: "mute of the thread", undo: "unmute of the thread", done: "thread muted" },
  "block-domain": { action: "block of the domain", undo: "unblock of the domain" },
  accept: { action: "accept", done: "accepted" },
  reject: { action: "reject", done: "rejected" },
  list: { action: "list", undo: "unlist" },
  profile: { action: "profile" },
  whois: { action: "whois" },
  search: { action: "search" },
};
/** All that stands in these timelines has had the action done to it, perhaps in another app. */
const DONE_IN: Partial<Record<QueueKind, string>> = { fav: "favourites", bookmark: "bookmarks" };

/** The post's id, and after it the other names under which a command may have queued something for it. */
export function namesOfPost(entry: ListEntry): [string, ...string[]] {
  const id = postIdOf(entry);
  if (!id) throw new MsyncError("There is no post here.");
  const { "status id": own, url, "boost of": boosted } = entry.fields;
  return [parseStatusReference(id), ...[own, url, boosted].filter((name) => name !== undefined)];
}

function wordFor({ kind, undo }: QueueEntry): string {
  return (undo && WORDS[kind].undo) || WORDS[kind].action;
}

/** The words under a post that say what the user has done to it, and what is queued. */
export function marksOf({ marks }: Shelf, entry: ListEntry): string[] {
  const { "status id": own, "original id": original, url, "boost of": boosted } = entry.fields;
  const names = [original, own, url, boosted].filter((name) => name !== undefined);
  const done: string[] = [];
  const queued = marks.hasQueuedReply(names) ? ["reply"] : [];
  for (const [kind, words] of Object.entries(WORDS) as [QueueKind, (typeof WORDS)[QueueKind]][]) {
    const standing = marks.standingOn(
      entry,
      kind,
      kindRow(kind).takes === "account" ? [personOf(entry)] : names,
    );
    if (standing.queued) queued.push(wordFor(standing.queued));
    else if (standing.wasSent && words.done) done.push(words.done);
  }
  return queued.length > 0 ? [...done, `queued: ${queued.join(", ")}`] : done;
}

export function toggle({ ui, shelf, entry, timeline }: Target, kind: QueueKind): void {
  const isForPerson = kindRow(kind).takes === "account";
  const person = personOf(entry);
  if (isForPerson && (person === "" || shelf.isMe(person))) {
    throw new MsyncError(person ? "That is you." : "There is nobody here.");
  }
  const names = isForPerson ? ([parseAccountReference(person, false)] as [string]) : namesOfPost(entry);
  const change = shelf.marks.toggle(kind, names, timeline !== undefined && DONE_IN[kind] === timeline);
  const what = `${wordFor(change.entry)}${isForPerson ? ` @${person}` : ""}`;
  ui.say(change.warning ?? (change.isAdded ? `Queued: ${what}.` : `Taken out of the queue: ${what}.`));
  ui.invalidate();
}

export function isOwn({ shelf, entry }: Target): boolean {
  return shelf.isMe(parseLabel(entry.fields.author).handle);
}

export function boost(target: Target): void {
  const { visibility } = target.entry.fields;
  const { queued, wasSent } = target.shelf.marks.standing("boost", namesOfPost(target.entry));
  const isClosed = visibility === "direct" || (visibility === "private" && !isOwn(target));
  if (isClosed && !queued && !wasSent) throw new MsyncError(`A ${visibility} post cannot be boosted.`);
  toggle(target, "boost");
}

export async function deletePost(target: Target): Promise<void> {
  const { queued } = target.shelf.marks.standing("post", namesOfPost(target.entry));
  if (!isOwn(target)) throw new MsyncError("Only your own posts can be deleted.");
  if (queued || (await confirm(target.ui, "Delete this post at the next sync?"))) toggle(target, "post");
}

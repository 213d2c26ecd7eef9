// What the user's unsent work is about: the queue, drafts, kept texts and proposals.
import fs from "node:fs";
import { type ListEntry, parseListEntry } from "../../formats/list/parse.ts";
import { hasEnded } from "../../model/delivery.ts";
import { identityOf } from "../../model/ids.ts";
import { isAboutPost, type QueueEntry } from "../../model/queue.ts";
import type { Account } from "../account/account.ts";
import { References } from "../account/references.ts";
import { ifPresent } from "../disk/files.ts";
import { draftFiles, originOf } from "../drafts/draft-files.ts";
import { blockBefore, namesOf, splitEntries } from "../lists/list-files.ts";
import type { Outbox } from "../outbox/outbox.ts";
import { keptPostPath, queuedPostPath, readPostAt, textsIn } from "../outbox/post-files.ts";

export interface UnsentWork {
  /** The ids and addresses of the posts and polls that are acted on. */
  targets: string[];
  /** Those of the posts that a text replies to, quotes or edits. Their conversations are needed too. */
  subjects: string[];
  /** The paths of attachments, which may be downloads. */
  attachments: string[];
}

/** `justSent` counts too, so that a sync does not prune what it was asked to fetch a moment ago. */
export function unsentWork(outbox: Outbox, justSent: QueueEntry[]): UnsentWork {
  const { account } = outbox;
  const [drafts, unsent] = [draftFiles(account), textsIn(account, "unsent")];
  const texts = [
    ...textsIn(account, "queuedposts").map((name) => queuedPostPath(account, name)),
    ...unsent.map((name) => keptPostPath(account, name)),
    ...drafts,
  ].map((file) => {
    const post = readPostAt(file);
    return post.draft ?? post.salvaged;
  });
  const actions = [...outbox.queue.entries, ...justSent].filter(({ kind }) => isAboutPost(kind));
  const subjects = [
    ...texts.flatMap(({ replyTo, quote }) => [replyTo, quote]),
    ...actions.map(({ kind, target }) => (kind === "edit" ? target : undefined)),
    ...drafts.map((file) => originOf(file)?.edits),
    // A text may have lost its `reply_to`, or name its parent by a label.
    ...outbox.deliveries
      .filter(({ stage, keptAs }) => !hasEnded(stage) || unsent.includes(keptAs ?? ""))
      .flatMap(({ parent, intent }) => [parent?.is === "status" ? parent.id : undefined, intent?.replyTo]),
    ...(account.feature("proposals")?.subjects(account) ?? []),
  ];
  return {
    targets: actions.flatMap(({ target }) => target || []),
    subjects: subjects.flatMap((subject) => subject || []),
    attachments: texts.flatMap(({ attachments = [] }) => attachments.map(({ path }) => path)),
  };
}

export function hasGrown(before: UnsentWork, now: UnsentWork): boolean {
  const known = new Set(Object.values(before).flat());
  return Object.values(now).some((references: string[]) => references.some((one) => !known.has(one)));
}

const NAMING_LINE = /^(?:\ufeff)?(?:status id|original id|url|boost of): (\S+)/gm;

/** A set of posts, each known by any of its ids and addresses. */
class Posts {
  private readonly keys = new Set<string>();
  /** Parsing the address of every entry takes time, and is of no use if only ids are wanted. */
  private hasAddresses = false;

  constructor(private readonly references: References) {}

  get size(): number {
    return this.keys.size;
  }

  add(reference: string | undefined): void {
    if (!reference) return;
    const key = this.references.postKey(reference);
    this.hasAddresses ||= / |:\/\//.test(key);
    this.keys.add(key);
  }

  readonly has = (name: string | undefined): boolean =>
    name !== undefined && this.keys.has(this.hasAddresses ? this.references.postKey(name) : identityOf(name));
}

/** Makes a test of whether the work needs an entry. `lists` are searched for the posts that led up to its subjects. */
export async function neededEntries(
  account: Account,
  { targets, subjects }: UnsentWork,
  lists: string[],
  pause: () => Promise<void>,
): Promise<(entry: ListEntry) => boolean> {
  const references = new References(account);
  const [actedOn, conversation] = [new Posts(references), new Posts(references)];
  for (const target of targets) actedOn.add(target);
  for (const subject of subjects) conversation.add(subject);
  // A conversation can go back and forth between lists, so they are searched until it has stopped growing.
  for (let known = 0; known < conversation.size; ) {
    known = conversation.size;
    for (const list of lists) await addAncestors(conversation, account.path(list), pause);
  }
  return (entry) =>
    [...namesOf(entry), entry.fields["poll id"], entry.fields["quote id"], entry.fields["quote poll"]].some(
      actedOn.has,
    ) || [...namesOf(entry), entry.fields["quote id"]].some(conversation.has);
}

/** It goes backwards, since a parent stands before its reply. */
async function addAncestors(conversation: Posts, list: string, pause: () => Promise<void>): Promise<void> {
  const namesOne = (text: string): boolean =>
    [...text.matchAll(NAMING_LINE)].some(([, name]) => conversation.has(name));
  for (let end = ifPresent(() => fs.statSync(list).size) ?? 0; end > 0; ) {
    await pause();
    const { bytes } = blockBefore(list, end);
    end = bytes.length > 0 ? end - bytes.length : 0;
    const block = bytes.toString();
    if (!namesOne(block)) continue;
    for (const text of splitEntries(block).reverse()) {
      if (namesOne(text)) conversation.add(parseListEntry(text).fields["reply to"]);
    }
  }
}

// Puts a plan into the outbox, in an order that survives a kill between any two writes. The records are saved
// first, with each post's key and text but not the entry's version. The next run then sees from the outbox
// whether the post or the edit was queued, and queues only what was not.

import { hashOf } from "../../../formats/account/file-name.ts";
import { makeEntry } from "../../../formats/account/queue-line.ts";
import { mayHaveArrived } from "../../../model/delivery.ts";
import type { Draft } from "../../../model/post.ts";
import { enqueue } from "../../../store/outbox/add-actions.ts";
import { addPosts, type NewPost } from "../../../store/outbox/add-posts.ts";
import { withdraw } from "../../../store/outbox/changes.ts";
import type { Outbox } from "../../../store/outbox/outbox.ts";
import { deleteKeptPost } from "../../../store/outbox/post-files.ts";
import { replaceQueuedText } from "../../../store/outbox/revisions.ts";
import { type Announcement, saveKnownFeeds } from "../announcements.ts";
import type { Drafted } from "./drafting.ts";
import type { Plan, Task } from "./plan.ts";
import { isOwnText, Standings, type Waiting } from "./standing.ts";

class BeingSent extends Error {}

/** Returns the changes that a sync got in the way of. The next run makes them. */
export function carryOut(
  outbox: Outbox,
  plan: Plan,
  drafts: Drafted[],
  finish: (post: NewPost) => Draft,
): Drafted[] {
  const { account } = outbox;
  discardKeptTexts(outbox, plan.replaced);
  for (const { announcement, standing, post, picture } of drafts) {
    if (!post) continue;
    const text = hashOf(post.draft.body);
    announcement.texts = [...announcement.texts.filter((other) => other !== text), text];
    if (standing.is === "unqueued") Object.assign(announcement, { warning: post.draft.warning, picture });
    if (standing.is === "queued") announcement.wasReworded = true;
  }
  saveKnownFeeds(account, plan.feeds);

  const additions = drafts.filter(({ post, standing }) => post && !standing.waiting);
  if (additions.length > 0) {
    const stored = addPosts(
      outbox,
      additions.flatMap(({ post }) => post ?? []),
      finish,
    );
    for (const [index, addition] of additions.entries()) addition.post = stored[index];
  }
  const missed = drafts.filter(
    ({ post, standing: { waiting } }) => post && waiting && !replace(outbox, waiting, post),
  );
  for (const drafted of drafts) {
    if (missed.includes(drafted)) continue;
    const { announcement, standing, entry, picture } = drafted;
    Object.assign(announcement, { version: entry.version, picture });
    if (standing.is === "published") announcement.wasReworded = undefined;
  }
  for (const task of [...plan.gone, ...plan.postponed]) takeDown(outbox, task);
  discardKeptTexts(
    outbox,
    plan.postponed.map(({ announcement }) => announcement),
  );
  saveKnownFeeds(account, plan.feeds);
  return missed;
}

function replace(outbox: Outbox, { delivery, fingerprint, draft }: Waiting, post: NewPost): boolean {
  const { id } = delivery;
  const finish = (): Draft => {
    const now = outbox.find(id);
    if (now && !post.edits && mayHaveArrived(now)) throw new BeingSent();
    return { ...post.draft, attachments: post.draft.attachments ?? draft?.attachments };
  };
  try {
    return replaceQueuedText(outbox, { id, fingerprint }, post, finish) !== undefined;
  } catch (error) {
    if (error instanceof BeingSent) return false;
    throw error;
  }
}

/** If a withdrawn post turns out to have arrived, the next run finds it published and deletes it. */
function takeDown(outbox: Outbox, { announcement, standing: { post, waiting } }: Task): void {
  if (waiting) withdraw(outbox, ({ line }) => outbox.onLine(line)?.id === waiting.delivery.id);
  if (!post) return;
  enqueue(outbox.account, [makeEntry({ kind: "post", undo: true, target: post.id })]);
  announcement.isDeletionQueued = true;
}

/**
 * A postponed entry gets a new post. If the old text stayed in `unsent/`, `status` would invite the user to queue
 * that too. A text that the user has changed is theirs, and stays.
 */
function discardKeptTexts(outbox: Outbox, announcements: Announcement[]): void {
  if (announcements.length === 0) return;
  outbox.account.locked(() => {
    const standings = new Standings(outbox);
    for (const announcement of announcements) {
      const kept = standings.keptTextOf(announcement.key);
      if (kept && isOwnText(announcement, kept.text)) deleteKeptPost(outbox.account, kept.name);
    }
  });
}

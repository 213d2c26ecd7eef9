import { identityOf } from "../../../model/ids.ts";
import type { Session } from "../../../sync/session.ts";
import { ReplyStore } from "./replies.ts";
import { postsIn, queuedBlocks } from "./thread.ts";

/**
 * Notes what the queue is about to do to the blog's comments. `announce` hides an author whose block is queued.
 * Without this note they would be back from the moment that the block is sent until their thread's next refresh.
 */
export function foreseeQueue({ account, outbox, references }: Session): void {
  const { entries } = outbox.queue;
  const store = new ReplyStore(account);
  const changed = entries.filter(({ kind, undo }) => kind === "edit" || (kind === "post" && undo));
  store.markStale(changed.map(({ target }) => references.post(target)));

  const isBlocked = queuedBlocks(entries, references);
  if (!isBlocked) return;
  for (const id of store.visits().keys()) {
    const thread = store.read(id);
    const news = postsIn(thread?.replies ?? [])
      .filter(({ author }) => isBlocked(author))
      .map((reply) => identityOf(reply.id))
      .filter((reply) => !thread?.withheld.includes(reply));
    if (!thread || news.length === 0) continue;
    store.markStale([id]);
    store.save(id, { ...thread, withheld: [...thread.withheld, ...news] });
  }
}

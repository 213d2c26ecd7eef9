import type { Delivery } from "../../model/delivery.ts";
import { type Draft, isOnlyWarning } from "../../model/post.ts";
import { schedulesCorrectly } from "../../model/post-support.ts";
import type { ServerProfile } from "../../model/server.ts";
import type { Outbox } from "./outbox.ts";
import { hasWaitingReplies } from "./threads.ts";

/**
 * Whether the post may be handed to the server to publish later. Parts of a thread, also encrypted ones, may not: a scheduled post
 * cannot be replied to yet, and the server discards a scheduled reply if its parent is deleted.
 */
export function canHandOver(
  { outbox, server }: { outbox: Outbox; server: ServerProfile },
  delivery: Delivery,
  draft: Draft,
): boolean {
  return (
    schedulesCorrectly(server) &&
    !draft.replyTo &&
    !draft.encrypt &&
    !isOnlyWarning(draft) &&
    !delivery.keepLocal &&
    !hasWaitingReplies(outbox, delivery)
  );
}

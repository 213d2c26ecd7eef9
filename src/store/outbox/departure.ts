// Chooses the change of stage for an entry that leaves the queue unsent, or that comes back to it, and finds
// the texts that are kept meanwhile.
import { attemptOf, type Delivery } from "../../model/delivery.ts";
import type { Outbox } from "./outbox.ts";
import { keptPostPath } from "./post-files.ts";
import { type Move, moveOf } from "./transitions.ts";

/** Where the entry's text is in `unsent/`, if it is. */
export function keptTextOf(outbox: Outbox, id: string): string | undefined {
  const keptAs = outbox.find(id)?.keptAs;
  return keptAs && keptPostPath(outbox.account, keptAs);
}

/** `wasDropped` means that the line vanished from `sync.queue`, which the user may not have intended. */
export function removalOf(delivery: Delivery, reason: string, wasDropped?: boolean): Move {
  const { file, stage } = delivery;
  if (file === undefined) return moveOf(delivery, "discard", {});
  if (stage.is === "scheduled") {
    return moveOf(delivery, "cancel", { attempt: stage.attempt, scheduledId: stage.scheduledId });
  }
  const attempt = attemptOf(stage);
  if (attempt) return moveOf(delivery, "withdraw", { attempt, wasDropped }, { reason });
  // A doubtful post may be published already. It does not get `wasDropped`, or taking its line out and
  // putting it back would restore it as an ordinary queued post.
  return stage.is === "doubtful"
    ? moveOf(delivery, "remove", { reason: `${reason}, and ${stage.reason}` }, { mayBeOut: true })
    : moveOf(delivery, "remove", { reason, wasDropped });
}

/** The move that brings a removed post back. Undefined if the post has been published in the meantime. */
export function returnOf(delivery: Delivery, changes: Partial<Delivery>): Move | undefined {
  const { stage } = delivery;
  const extras = { changes: { ...changes, keptAs: undefined } };
  if (stage.is === "unsent") return moveOf(delivery, "restore", {}, extras);
  if (stage.is !== "withdrawn" && stage.is !== "cancelling") return undefined;
  return moveOf(delivery, "restoreUnsettled", { attempt: stage.attempt }, extras);
}

// The moves by which an entry leaves the queue unsent, and comes back. Which one fits depends on its stage.
import { attemptOf, type Delivery } from "../../model/delivery.ts";
import { type Move, moveOf } from "./transitions.ts";

/** `wasDropped` is for a line that vanished, where the user may not have meant it. */
export function removalOf(delivery: Delivery, reason: string, wasDropped?: boolean): Move {
  const { file, stage } = delivery;
  if (file === undefined) return moveOf(delivery, "discard", {});
  if (stage.is === "scheduled") {
    return moveOf(delivery, "cancel", { attempt: stage.attempt, scheduledId: stage.scheduledId });
  }
  const attempt = attemptOf(stage);
  if (attempt) return moveOf(delivery, "withdraw", { attempt, wasDropped }, { reason });
  // Putting the line back must not be a way round a doubt.
  return stage.is === "doubtful"
    ? moveOf(delivery, "remove", { reason: `${reason}, and ${stage.reason}` })
    : moveOf(delivery, "remove", { reason, wasDropped });
}

/** Undefined if the post has been published meanwhile. */
export function returnOf(delivery: Delivery, changes: Partial<Delivery>): Move | undefined {
  const { stage } = delivery;
  const extras = { changes: { ...changes, keptAs: undefined } };
  if (stage.is === "unsent") return moveOf(delivery, "restore", {}, extras);
  if (stage.is !== "withdrawn" && stage.is !== "cancelling") return undefined;
  return moveOf(delivery, "restoreUnsettled", { attempt: stage.attempt }, extras);
}

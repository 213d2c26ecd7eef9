// What a step of sending can come to, and how each outcome changes the entry's record.
import { mentionsIn } from "../../formats/values/address.ts";
import {
  type Attempt,
  attemptOf,
  type Delivery,
  type DeliveryNotes,
  hasLine,
  type Published,
  withNewKey,
} from "../../model/delivery.ts";
import { TryLaterError } from "../../model/errors.ts";
import type { Hold } from "../../model/holds.ts";
import { isProposalId } from "../../model/ids.ts";
import { narrowerIntent } from "../../model/intent.ts";
import type { AccountState } from "../../model/state.ts";
import type { Occasion } from "../account/log.ts";
import { recordedIntent } from "./intents.ts";
import type { Outbox, Ticket } from "./outbox.ts";
import { deleteKeptPost, keptPostPath, readPostAt, readQueuedPost } from "./post-files.ts";
import { type Move, moveOf } from "./transitions.ts";

export type Outcome =
  | { is: "noted"; notes: DeliveryNotes }
  /** A request is about to leave. It must not if this is not recorded. */
  | { is: "sending"; attempt?: Attempt }
  | { is: "held"; hold: Hold; notes?: DeliveryNotes }
  /** The end of any entry other than a new post. */
  | { is: "done"; droppedFor?: string; occasion?: Occasion }
  | { is: "unanswered"; reason: string; attempt?: Attempt; isReleased?: boolean }
  /** The server has not acted on the request. */
  | { is: "put back"; reason: string; notes?: DeliveryNotes }
  | { is: "published"; post: Published; attempt: Attempt; application?: string; unreached?: string[] }
  /** The server has a part of an encrypted message other than the last. */
  | { is: "part"; id: string; text: string }
  | { is: "scheduled"; attempt: Attempt; scheduledId: string; notes?: DeliveryNotes }
  | { is: "retracting"; post: Published; fault: string }
  /** Its scheduled copy on the server has been cancelled, and it is to be sent again. */
  | { is: "unscheduled"; reason: string }
  /** `mayBeOut`: the server may have it after all. `post` is a published copy that could not be deleted. */
  | { is: "unsent"; reason: string; mayBeOut?: boolean; post?: Published };

/** These count only while the entry is queued. The others are news from the server, true of a removed one too. */
const WHILE_QUEUED: Outcome["is"][] = ["noted", "sending", "held", "done"];
const ARRIVALS: Outcome["is"][] = ["published", "part", "scheduled", "retracting"];

/**
 * Saves an outcome, with `alongside` in the same write, and returns the entry's record as it was before. The user
 * may remove, edit or requeue an entry at any time. If that has made the outcome void, this returns undefined.
 */
export function saveOutcome(
  outbox: Outbox,
  ticket: Ticket,
  outcome: Outcome,
  alongside: (state: AccountState) => void,
): Delivery | undefined {
  const { account } = outbox;
  return account.locked(() => {
    const delivery = WHILE_QUEUED.includes(outcome.is) ? outbox.stillQueued(ticket) : outbox.find(ticket.id);
    if (!delivery && ARRIVALS.includes(outcome.is)) {
      throw new TryLaterError(`${ticket.line} has arrived, but state.json was replaced meanwhile.`);
    }
    const change = delivery && changeFor(outbox, delivery, outcome);
    if (!delivery || !change) return undefined;
    if (!("by" in change)) {
      outbox.amend([[delivery, change]]);
      return delivery;
    }
    // An action's line goes here rather than in `tidyUp`, which may run again after a crash. The queue can hold
    // the same line twice with its undo between, and a second removal would take the later one too.
    if (outcome.is === "done" && delivery.file === undefined) {
      const { queue } = outbox;
      queue.removeFirst(delivery.line);
      queue.save();
    }
    // After a crash between the two writes the post is still scheduled, and the next sync repeats this step.
    if (outcome.is === "unscheduled") {
      const { queue } = outbox;
      queue.append(ticket);
      queue.save();
    }
    outbox.move([change], (state) => {
      if (outcome.is === "published")
        state.outbox.application = outcome.application ?? state.outbox.application;
      alongside(state);
    });
    // A published text must not stay in `unsent/`, or the user might send it again.
    if (outcome.is === "published" && delivery.keptAs && !change.changes?.keptAs) {
      deleteKeptPost(account, delivery.keptAs);
    }
    return delivery;
  });
}

function changeFor(outbox: Outbox, delivery: Delivery, outcome: Outcome): Move | DeliveryNotes | undefined {
  const { stage, file } = delivery;
  const fingerprint = (): string | undefined => file && readQueuedPost(outbox.account, file).fingerprint;
  switch (outcome.is) {
    case "noted":
      return outcome.notes;
    case "sending": {
      const { attempt } = outcome;
      const isEdited = attempt && attempt.fingerprint !== fingerprint();
      return isEdited ? undefined : moveOf(delivery, "send", { attempt });
    }
    case "held": {
      const { hold, notes } = outcome;
      const attempt = attemptOf(stage);
      return hold.kind === "doubt"
        ? moveOf(delivery, "doubt", { reason: hold.reason, attempt })
        : moveOf(delivery, "hold", hold, { changes: { ...notes, ...(attempt && withNewKey(delivery)) } });
    }
    case "done":
      return outcome.droppedFor
        ? moveOf(delivery, "drop", {}, { reason: outcome.droppedFor })
        : moveOf(delivery, "deliver", { fingerprint: fingerprint() }, { occasion: outcome.occasion });
    case "unanswered": {
      const { attempt, isReleased, reason } = outcome;
      return stage.is === "unsettled"
        ? moveOf(delivery, "lose", { attempt, isReleased }, { reason })
        : undefined;
    }
    case "put back": {
      const extras = { reason: outcome.reason, changes: outcome.notes };
      return stage.is === "unsettled" ? moveOf(delivery, "putBack", {}, extras) : undefined;
    }
    case "published":
      return publication(outbox, delivery, outcome);
    case "part":
      return advance(delivery, outcome);
    case "scheduled": {
      const { attempt, scheduledId, notes } = outcome;
      const by = ["withdrawn", "unsent"].includes(stage.is) ? "scheduleTooLate" : "schedule";
      const reason = `due at ${attempt.request.scheduledAt}`;
      return moveOf(delivery, by, { attempt, scheduledId }, { reason, changes: notes });
    }
    case "retracting": {
      const { post, fault } = outcome;
      return moveOf(delivery, "retract", { post, fault }, { reason: fault, changes: { sealed: undefined } });
    }
    case "unscheduled": {
      const extras = { reason: outcome.reason, changes: withNewKey(delivery) };
      return stage.is === "scheduled" ? moveOf(delivery, "putBack", {}, extras) : undefined;
    }
    case "unsent":
      return hasLine(stage) ? undefined : abandonment(delivery, outcome);
  }
}

export type OutcomeOf<Name extends Outcome["is"]> = Extract<Outcome, { is: Name }>;

export function wasRemoved({ stage }: Delivery): boolean {
  return ["withdrawn", "cancelling", "unsent"].includes(stage.is);
}

function publication(
  { account }: Outbox,
  delivery: Delivery,
  { post, attempt: { fingerprint }, unreached }: OutcomeOf<"published">,
): Move {
  const { label = "", file = "", keptAs, sealed, stage } = delivery;
  const isKeptAsSent = keptAs && readPostAt(keptPostPath(account, keptAs)).fingerprint === fingerprint;
  const proposed = isProposalId(label) && !sealed ? readQueuedPost(account, file).draft : undefined;
  const changes = {
    parent: undefined,
    clock: undefined,
    sealed: undefined,
    intent: narrowerIntent(recordedIntent(delivery, fingerprint), {
      visibility: attemptOf(stage)?.request.meant,
    }),
    threadStart: proposed && { warning: proposed.warning, mentions: mentionsIn(proposed.body) },
    keptAs: isKeptAsSent ? undefined : keptAs,
  };
  const details = { post, fingerprint, wasRemoved: wasRemoved(delivery) || undefined, unreached };
  const reason = unreached && `${unreached.join(" and ")} did not get it`;
  return moveOf(delivery, "publish", details, { changes, reason });
}

/** The part is noted even for a removed message. If that is queued again unchanged, it goes on with the next. */
function advance(delivery: Delivery, { id, text }: OutcomeOf<"part">): Move | DeliveryNotes {
  const { sealed, stage } = delivery;
  const isNext = sealed?.texts[sealed.sent.length] === text;
  const changes = { sealed: sealed && isNext ? { ...sealed, sent: [...sealed.sent, id] } : sealed };
  if (stage.is === "withdrawn") {
    return abandonment(delivery, { reason: "it was removed before its last part had gone" }, changes);
  }
  const reason = `part ${changes.sealed?.sent.length} of ${sealed?.texts.length}`;
  return hasLine(stage) ? moveOf(delivery, "advance", {}, { changes, reason }) : changes;
}

function abandonment(
  delivery: Delivery,
  { reason, mayBeOut, post }: Omit<OutcomeOf<"unsent">, "is">,
  notes?: DeliveryNotes,
): Move {
  const { stage } = delivery;
  const wasDropped = (stage.is === "withdrawn" && stage.wasDropped && !mayBeOut) || undefined;
  const extras = { changes: { ...notes, ...withNewKey(delivery) }, mayBeOut: mayBeOut || post !== undefined };
  return moveOf(delivery, "abandon", { reason, wasDropped, ...(post && { post }) }, extras);
}

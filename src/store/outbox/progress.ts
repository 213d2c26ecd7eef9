// What a sync records about the entries that it is sending. The user may remove an entry at any time, so each
// step takes the lock and looks the entry up again.
import {
  type Attempt,
  attemptOf,
  type Delivery,
  type DeliveryNotes,
  type Stage,
} from "../../model/delivery.ts";
import type { QueueEntry } from "../../model/queue.ts";
import type { AccountState } from "../../model/state.ts";
import { References } from "../account/references.ts";
import type { Outbox, Ticket } from "./outbox.ts";
import { readQueuedPost } from "./post-files.ts";
import { moveOf } from "./transitions.ts";

/** A further change to the state, saved in the same write as a change of stage. */
export type Alongside = (state: AccountState) => void;

/** Runs `step` on the ticket's delivery if that is still in the queue. */
function ifQueued<Result>(
  outbox: Outbox,
  ticket: Ticket,
  step: (delivery: Delivery) => Result,
): Result | undefined {
  return outbox.account.locked(() => {
    const delivery = outbox.stillQueued(ticket);
    return delivery && step(delivery);
  });
}

/** Runs `step` on the ticket's delivery if the state has it, even if it has left the queue. */
export function ifKnown<Result>(
  outbox: Outbox,
  { id }: Ticket,
  step: (delivery: Delivery) => Result,
): Result | undefined {
  return outbox.account.locked(() => {
    const delivery = outbox.find(id);
    return delivery && step(delivery);
  });
}

/**
 * Makes the next attempt use a new idempotency key. A server that remembers the old key would answer it with
 * the old error, or with a post that has since been deleted.
 */
export function withNewKey({ keyRound = 0 }: Delivery): DeliveryNotes {
  return { keyRound: keyRound + 1 };
}

export function takeNote(
  outbox: Outbox,
  ticket: Ticket,
  notesOf: (delivery: Delivery) => DeliveryNotes,
): void {
  ifQueued(outbox, ticket, (delivery) => outbox.amend([[delivery, notesOf(delivery)]]));
}

/**
 * Drops all but the last fav or unfav of each post. Mastodon carries out an unfav in the background, so it
 * could cancel a fav that was sent after it.
 */
export function dropOverriddenFavs(outbox: Outbox): void {
  outbox.account.locked(() => {
    const { queue } = outbox;
    const favs = queue.entries.filter(({ kind }) => kind === "fav");
    const { postKey } = new References(outbox.account);
    const lastFavs = new Map(favs.map((entry) => [postKey(entry.target), entry]));
    const lastFor = ({ target }: QueueEntry): QueueEntry | undefined => lastFavs.get(postKey(target));
    const isOverridden = (entry: QueueEntry): boolean => entry.kind === "fav" && lastFor(entry) !== entry;
    const overridden = favs.filter((entry) => entry.line !== lastFor(entry)?.line);
    const deliveries = outbox.queuedAmong(overridden);
    queue.removeWhere(isOverridden);
    queue.save();
    outbox.move(deliveries.map((one) => moveOf(one, "drop", {}, { reason: "a later entry overrides it" })));
  });
}

/**
 * Saves that a request is about to be sent, and returns the entry's previous stage. Undefined means that the
 * request must not be sent: the entry has been removed, or its file was edited after `attempt` was built.
 */
export function recordSending(outbox: Outbox, ticket: Ticket, attempt?: Attempt): Stage | undefined {
  return ifQueued(outbox, ticket, (delivery) => {
    if (attempt && readQueuedPost(outbox.account, ticket.file ?? "").fingerprint !== attempt.fingerprint) {
      return undefined;
    }
    outbox.move([moveOf(delivery, "send", { attempt })]);
    return delivery.stage;
  });
}

/**
 * `details` update the stored attempt: how long the server may be busy with it, and the key for the next try.
 */
export function recordNoAnswer(
  outbox: Outbox,
  ticket: Ticket,
  reason: string,
  details: Partial<Attempt> = {},
): void {
  ifKnown(outbox, ticket, (delivery) => {
    if (delivery.stage.is !== "unsettled") return;
    const { attempt } = delivery.stage;
    outbox.move([moveOf(delivery, "lose", { attempt: attempt && { ...attempt, ...details } }, { reason })]);
  });
}

/**
 * Records that the server did not act on the last request. The entry is queued again, unless `before`, its
 * previous stage, shows that an earlier request is still unanswered.
 */
export function recordNotSent(outbox: Outbox, ticket: Ticket, before: Stage, reason: string): void {
  ifKnown(outbox, ticket, (delivery) => {
    if (delivery.stage.is !== "unsettled") return;
    outbox.move([
      before.is === "unsettled"
        ? moveOf(delivery, "lose", before, { reason })
        : moveOf(delivery, "putBack", {}, { reason }),
    ]);
  });
}

/** Records that the server has answered with another entry's post, and would do so again for the same key. */
export function recordKeyUsedUp(outbox: Outbox, ticket: Ticket, reason: string): void {
  ifQueued(outbox, ticket, (delivery) => {
    const changes = { uploads: undefined, ...withNewKey(delivery) };
    outbox.move([moveOf(delivery, "putBack", {}, { reason, changes })]);
  });
}

/** Records that the server will not schedule the post, so it stays in the queue until it is due. */
export function recordKeptLocal(outbox: Outbox, ticket: Ticket, reason: string): void {
  ifQueued(outbox, ticket, (delivery) => {
    const changes = { keepLocal: true, uploads: undefined, ...withNewKey(delivery) };
    outbox.move([moveOf(delivery, "putBack", {}, { reason, changes })]);
  });
}

export interface Hold {
  reason: string;
  /** The hash of the file that could not be sent. Editing the file ends the hold. */
  fingerprint?: string;
  /**
   * `doubt`: the post may be published already. `orphan`: its parent left the queue unpublished. `no parent`:
   * no post has the label that it replies to. The last two holds end once the post has a parent.
   */
  cause?: "doubt" | "orphan" | "no parent";
  /** The hash of the token that lacks a scope for the entry. */
  narrowToken?: string;
}

/** Holds an entry back. Returns false if it has been removed in the meantime. */
export function recordHold(outbox: Outbox, ticket: Ticket, hold: Hold, alongside: Alongside): boolean {
  const { reason, fingerprint, cause, narrowToken } = hold;
  const wasHeld = ifQueued(outbox, ticket, (delivery) => {
    const attempt = attemptOf(delivery.stage);
    const changes = attempt && withNewKey(delivery);
    const move =
      cause === "doubt"
        ? moveOf(delivery, "doubt", { reason, attempt })
        : moveOf(
            delivery,
            "hold",
            { reason, fingerprint, isOrphan: cause && true, narrowToken },
            { changes },
          );
    outbox.move([move], alongside);
    return true;
  });
  return wasHeld === true;
}

/** Ends any entry other than a new post: as delivered, or as dropped if `droppedFor` gives a reason. */
export function recordDone(outbox: Outbox, ticket: Ticket, droppedFor?: string): void {
  ifQueued(outbox, ticket, (delivery) => {
    const { file, line } = delivery;
    if (file === undefined) {
      // The line is removed here rather than by `tidyUp`, which may run again after a crash. The queue can
      // hold the same line twice with its undo between, and a second removal would take the later one too.
      const { queue } = outbox;
      queue.removeFirst(line);
      queue.save();
    }
    const details = {
      fingerprint: file && !droppedFor ? readQueuedPost(outbox.account, file).fingerprint : undefined,
    };
    outbox.move([moveOf(delivery, droppedFor ? "drop" : "deliver", details, { reason: droppedFor })]);
  });
}

// What a sync records about the entries that it works on. Each step checks, under the lock, that the user has
// not removed the entry meanwhile.
import {
  type Attempt,
  attemptOf,
  type Delivery,
  type DeliveryNotes,
  type Stage,
} from "../../model/delivery.ts";
import type { QueueEntry } from "../../model/queue.ts";
import type { AccountState } from "../../model/state.ts";
import type { Outbox, Ticket } from "./outbox.ts";
import { readQueuedPost } from "./post-files.ts";
import { moveOf } from "./transitions.ts";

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

/** Runs `step` on a post's delivery, wherever that stands. */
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

/** A server that honours keys would answer a spent one with the old error, or with a post that is gone. */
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

/** Of the favs and unfavs of a post only the last is sent: Mastodon's late unfav could cancel a later fav. */
export function dropOverriddenFavs(outbox: Outbox): void {
  outbox.account.locked(() => {
    const { queue } = outbox;
    const favs = queue.entries.filter(({ kind }) => kind === "fav");
    const lastFavs = new Map(favs.map((entry) => [entry.target, entry]));
    const isOverridden = (entry: QueueEntry): boolean =>
      entry.kind === "fav" && lastFavs.get(entry.target) !== entry;
    const overridden = favs.filter(
      (entry) => isOverridden(entry) && entry.line !== lastFavs.get(entry.target)?.line,
    );
    const deliveries = outbox.queuedAmong(overridden);
    queue.removeWhere(isOverridden);
    queue.save();
    outbox.move(deliveries.map((one) => moveOf(one, "drop", {}, { reason: "a later entry overrides it" })));
  });
}

/**
 * Has it on disk that a request is about to leave. Returns the stage before, or nothing if the entry has been
 * removed, or its file edited since the attempt was made from it.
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

/** `details` correct the attempt: how long the server may be busy with it, and the key for the next try. */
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

/** The server has not acted on the last request, so the entry stands as it did `before` that. */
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

/** The server will not schedule the post, so it waits here until it is due. */
export function recordKeptLocal(outbox: Outbox, ticket: Ticket, reason: string): void {
  ifQueued(outbox, ticket, (delivery) => {
    const changes = { keepLocal: true, uploads: undefined, ...withNewKey(delivery) };
    outbox.move([moveOf(delivery, "putBack", {}, { reason, changes })]);
  });
}

export interface Hold {
  reason: string;
  /** The hash of the file that could not go. */
  fingerprint?: string;
  /** `orphan`: its parent has gone. `no parent`: no post has had that label. Both end when there is a parent. */
  cause?: "doubt" | "orphan" | "no parent";
}

/** False if the entry has been removed meanwhile. */
export function recordHold(outbox: Outbox, ticket: Ticket, hold: Hold, alongside: Alongside): boolean {
  const { reason, fingerprint, cause } = hold;
  const wasHeld = ifQueued(outbox, ticket, (delivery) => {
    const attempt = attemptOf(delivery.stage);
    const changes = attempt && withNewKey(delivery);
    const move =
      cause === "doubt"
        ? moveOf(delivery, "doubt", { reason, attempt })
        : moveOf(delivery, "hold", { reason, fingerprint, isOrphan: cause && true }, { changes });
    outbox.move([move], alongside);
    return true;
  });
  return wasHeld === true;
}

/** For any entry but a new post. With `droppedFor`, it can never be delivered. */
export function recordDone(outbox: Outbox, ticket: Ticket, droppedFor?: string): void {
  ifQueued(outbox, ticket, (delivery) => {
    const { file, line } = delivery;
    if (file === undefined) {
      // The same line can stand twice, with its undo between, so a second try at this must not be possible.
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

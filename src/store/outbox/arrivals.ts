// What a sync records once it knows what the server has made of a post. Unlike the steps in `progress.ts`,
// these also apply to a post that the user has removed meanwhile.
import {
  type Attempt,
  type Delivery,
  type DeliveryNotes,
  hasLine,
  type Published,
} from "../../model/delivery.ts";
import { TryLaterError } from "../../model/errors.ts";
import type { FileTicket, Outbox, Ticket } from "./outbox.ts";
import { deleteKeptPost, keptPostPath, readPostAt } from "./post-files.ts";
import { type Alongside, ifKnown, withNewKey } from "./progress.ts";
import { moveOf } from "./transitions.ts";

export interface Publication {
  post: Published;
  /** The hash of the file that the post was made from. */
  fingerprint: string;
  application?: string;
}

/** Says whether the user had removed the post by then, and where a text that they had edited is kept. */
export function recordPublished(
  outbox: Outbox,
  ticket: FileTicket,
  { post, fingerprint, application }: Publication,
  alongside: Alongside,
): { wasRemoved: boolean; edited?: string } {
  const { account } = outbox;
  return account.locked(() => {
    const delivery = mayArrive(outbox, ticket);
    const wasRemoved = ["withdrawn", "cancelling", "unsent"].includes(delivery.stage.is);
    // What is published is not to lie among the unsent texts, inviting a second sending.
    const { keptAs } = delivery;
    const isKeptAsSent = keptAs && readPostAt(keptPostPath(account, keptAs)).fingerprint === fingerprint;
    const details = { post, fingerprint, wasRemoved: wasRemoved || undefined };
    const changes = { parent: undefined, clock: undefined, keptAs: isKeptAsSent ? undefined : keptAs };
    outbox.move([moveOf(delivery, "publish", details, { changes })], (state) => {
      state.outbox.application = application ?? state.outbox.application;
      alongside(state);
    });
    if (isKeptAsSent) deleteKeptPost(account, keptAs);
    return { wasRemoved, edited: keptPath(outbox, ticket) };
  });
}

export function recordScheduled(
  outbox: Outbox,
  ticket: FileTicket,
  attempt: Attempt,
  scheduledId: string,
  notes: DeliveryNotes,
): void {
  outbox.account.locked(() => {
    const delivery = mayArrive(outbox, ticket);
    const by = ["withdrawn", "unsent"].includes(delivery.stage.is) ? "scheduleTooLate" : "schedule";
    const reason = `due at ${attempt.request.scheduledAt}`;
    outbox.move([moveOf(delivery, by, { attempt, scheduledId }, { reason, changes: notes })]);
  });
}

export function recordRetracting(outbox: Outbox, ticket: FileTicket, post: Published, fault: string): void {
  outbox.account.locked(() =>
    outbox.move([moveOf(mayArrive(outbox, ticket), "retract", { post, fault }, { reason: fault })]),
  );
}

function mayArrive(outbox: Outbox, { id, line }: Ticket): Delivery {
  const delivery = outbox.find(id);
  if (!delivery) throw new TryLaterError(`${line} has arrived, but state.json was replaced meanwhile.`);
  return delivery;
}

/** Ends a post that has left the queue and that the server does not have. Returns where its text is. */
export function recordUnsent(
  outbox: Outbox,
  ticket: FileTicket,
  reason: string,
  { mayBeOut, post }: { mayBeOut?: boolean; post?: Published } = {},
): string | undefined {
  return ifKnown(outbox, ticket, (delivery) => {
    const { stage } = delivery;
    // The user may have queued it again meanwhile.
    if (hasLine(stage)) return undefined;
    const wasDropped = (stage.is === "withdrawn" && stage.wasDropped && !mayBeOut) || undefined;
    outbox.move([
      moveOf(
        delivery,
        "abandon",
        { reason, wasDropped, ...(post && { post }) },
        { changes: withNewKey(delivery) },
      ),
    ]);
    return keptPath(outbox, ticket);
  });
}

/** The scheduled version is cancelled, and the file takes its place. */
export function recordUnscheduled(outbox: Outbox, ticket: FileTicket, reason: string): void {
  ifKnown(outbox, ticket, (delivery) => {
    if (delivery.stage.is !== "scheduled") return;
    // Killed between these two writes, the next sync takes the line out and comes here again.
    const { queue } = outbox;
    queue.append(ticket);
    queue.save();
    outbox.move([moveOf(delivery, "putBack", {}, { reason, changes: withNewKey(delivery) })]);
  });
}

function keptPath(outbox: Outbox, { id }: Ticket): string | undefined {
  const keptAs = outbox.find(id)?.keptAs;
  return keptAs && keptPostPath(outbox.account, keptAs);
}

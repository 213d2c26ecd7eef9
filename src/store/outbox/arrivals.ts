// What a sync records once it knows what the server did with a post. Unlike most steps in `progress.ts`,
// these also apply to a post that the user has removed from the queue in the meantime.

import { mentionsIn } from "../../formats/values/address.ts";
import {
  type Attempt,
  attemptOf,
  type Delivery,
  type DeliveryNotes,
  hasLine,
  type Published,
} from "../../model/delivery.ts";
import { TryLaterError } from "../../model/errors.ts";
import { isProposalId } from "../../model/ids.ts";
import { narrowerIntent } from "../../model/intent.ts";
import { recordedIntent } from "./intents.ts";
import type { FileTicket, Outbox, Ticket } from "./outbox.ts";
import { deleteKeptPost, keptPostPath, readPostAt, readQueuedPost } from "./post-files.ts";
import { type Alongside, ifKnown, withNewKey } from "./progress.ts";
import { moveOf } from "./transitions.ts";

export interface Publication {
  post: Published;
  /** The hash of the file that the post was made from. */
  fingerprint: string;
  application?: string;
  unreached?: string[];
}

/**
 * Records that the server has published the post. The result says whether the user had removed it by then. If
 * they had edited its file, or someone did not get it, `kept` is where its text is.
 */
export function recordPublished(
  outbox: Outbox,
  ticket: FileTicket,
  { post, fingerprint, application, unreached }: Publication,
  alongside: Alongside,
): { wasRemoved: boolean; kept?: string } {
  const { account } = outbox;
  return account.locked(() => {
    const delivery = mayArrive(outbox, ticket);
    const wasRemoved = ["withdrawn", "cancelling", "unsent"].includes(delivery.stage.is);
    // If the published text was moved to `unsent/`, it is deleted there, or the user might send it again.
    const { keptAs } = delivery;
    const isKeptAsSent = keptAs && readPostAt(keptPostPath(account, keptAs)).fingerprint === fingerprint;
    const details = { post, fingerprint, wasRemoved: wasRemoved || undefined, unreached };
    const reason = unreached && `${unreached.join(" and ")} did not get it`;
    const changes = {
      parent: undefined,
      clock: undefined,
      sealed: undefined,
      intent: narrowerIntent(recordedIntent(delivery, fingerprint), {
        visibility: attemptOf(delivery.stage)?.request.meant,
      }),
      threadStart: threadStartOf(outbox, delivery),
      keptAs: isKeptAsSent ? undefined : keptAs,
    };
    outbox.move([moveOf(delivery, "publish", details, { changes, reason })], (state) => {
      state.outbox.application = application ?? state.outbox.application;
      alongside(state);
    });
    if (isKeptAsSent) deleteKeptPost(account, keptAs);
    return { wasRemoved, kept: keptPath(outbox, ticket) };
  });
}

function threadStartOf(
  { account }: Outbox,
  { label = "", file = "", sealed }: Delivery,
): Delivery["threadStart"] {
  const draft = isProposalId(label) && !sealed ? readQueuedPost(account, file).draft : undefined;
  return draft && { warning: draft.warning, mentions: mentionsIn(draft.body) };
}

/**
 * Records that the server has published a part of an encrypted message other than the last. Returns whether the
 * message is still queued. If it is not and is queued again unchanged, it goes on with the next part.
 */
export function recordPart(outbox: Outbox, ticket: FileTicket, text: string, id: string): boolean {
  return outbox.account.locked(() => {
    const delivery = mayArrive(outbox, ticket);
    const { sealed, stage } = delivery;
    const isNext = sealed?.texts[sealed.sent.length] === text;
    const changes = { sealed: sealed && isNext ? { ...sealed, sent: [...sealed.sent, id] } : sealed };
    if (hasLine(stage)) {
      const reason = `part ${changes.sealed?.sent.length} of ${sealed?.texts.length}`;
      outbox.move([moveOf(delivery, "advance", {}, { changes, reason })]);
      return true;
    }
    outbox.amend([[delivery, changes]]);
    if (stage.is === "withdrawn")
      recordUnsent(outbox, ticket, "it was removed before its last part had gone");
    return false;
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
    outbox.move([
      moveOf(
        mayArrive(outbox, ticket),
        "retract",
        { post, fault },
        { reason: fault, changes: { sealed: undefined } },
      ),
    ]),
  );
}

function mayArrive(outbox: Outbox, { id, line }: Ticket): Delivery {
  const delivery = outbox.find(id);
  if (!delivery) throw new TryLaterError(`${line} has arrived, but state.json was replaced meanwhile.`);
  return delivery;
}

/**
 * Marks a post that has left the queue as unsent, and returns the path of its text in `unsent/`. `mayBeOut`
 * means that the server may have it after all, and `post` is a published copy that could not be deleted.
 */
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
        { changes: withNewKey(delivery), mayBeOut: mayBeOut || post !== undefined },
      ),
    ]);
    return keptPath(outbox, ticket);
  });
}

/** Puts a post back in the queue after its scheduled copy on the server has been cancelled. */
export function recordUnscheduled(outbox: Outbox, ticket: FileTicket, reason: string): void {
  ifKnown(outbox, ticket, (delivery) => {
    if (delivery.stage.is !== "scheduled") return;
    // If the process dies between these two writes, the post is still recorded as scheduled. The next sync
    // then removes the line and repeats this step.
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

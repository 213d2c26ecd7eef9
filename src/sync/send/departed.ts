// Follows up the posts that no longer have a line in the queue, but that the server has or may have: those
// that are scheduled there, those that the user removed before it was known whether they had arrived, and
// those that have to be deleted because they reached the wrong audience.
import { cancelScheduledStatus, listScheduled } from "../../mastodon/statuses.ts";
import { type Attempt, type Delivery, hasEnded, hasLine } from "../../model/delivery.ts";
import { MINUTE } from "../../model/time.ts";
import { recordUnscheduled, recordUnsent } from "../../store/outbox/arrivals.ts";
import { type FileTicket, ticketOf } from "../../store/outbox/outbox.ts";
import { MISSING, readQueuedPost } from "../../store/outbox/post-files.ts";
import { recordArrival, retract } from "./arrival.ts";
import type { Verdict } from "./post-search.ts";
import type { Sending } from "./prepare.ts";

/** A busy server can publish a scheduled post late. It is not reported missing until it is this overdue. */
const SCHEDULER_DELAY = 15 * MINUTE;

export async function settleDeparted(sending: Sending): Promise<void> {
  const { session } = sending;
  const departed = session.outbox.deliveries.filter(({ stage }) => !hasLine(stage) && !hasEnded(stage));
  const urgency = ({ stage }: Delivery): number => Number(stage.is === "retracting");
  for (const delivery of departed.sort((one, other) => urgency(other) - urgency(one))) {
    await session.part(delivery.line, () => followUp(sending, ticketOf(delivery)));
  }
}

export async function followUp(sending: Sending, ticket: FileTicket): Promise<void> {
  const { session } = sending;
  const delivery = session.outbox.find(ticket.id);
  const stage = delivery?.stage;
  if (stage?.is === "retracting") await retract(session, ticket);
  if (stage?.is === "withdrawn") await settleWithdrawn(sending, ticket, stage.attempt);
  if (delivery && (stage?.is === "scheduled" || stage?.is === "cancelling")) {
    await followScheduled(sending, ticket, stage, delivery.keepLocal === true);
  }
}

async function settleWithdrawn(sending: Sending, ticket: FileTicket, attempt: Attempt): Promise<void> {
  const { outbox, report } = sending.session;
  const verdict = await sending.search.settle(attempt);
  if ("found" in verdict) {
    await recordArrival(sending, ticket, attempt, verdict.found);
    return "scheduledAt" in verdict.found ? followUp(sending, ticket) : undefined;
  }
  if ("doubt" in verdict) {
    const reason = `may have been published before you removed it: ${verdict.doubt}`;
    recordUnsent(outbox, ticket, `it ${reason}`, { mayBeOut: true });
    report.needsUser(`${ticket.line} ${reason}.`);
  } else {
    recordUnsent(outbox, ticket, "it had not arrived when it was removed");
    report.warn(`${ticket.line} had not arrived when you removed it, so nothing was published.`, {
      notable: false,
    });
  }
}

async function followScheduled(
  sending: Sending,
  ticket: FileTicket,
  { is, attempt, scheduledId }: Extract<Delivery["stage"], { scheduledId: string }>,
  isUnwanted: boolean,
): Promise<void> {
  const { account, api, link, outbox, report } = sending.session;
  const isWithdrawn = is === "cancelling";
  const { fingerprint } = isWithdrawn ? attempt : readQueuedPost(account, ticket.file);
  const isEdited = fingerprint !== attempt.fingerprint && fingerprint !== MISSING;
  const mustCancel = isWithdrawn || isEdited || isUnwanted;
  const overdueBy = (): number => link.serverNow() - Date.parse(attempt.request.scheduledAt ?? "");
  if (!mustCancel && overdueBy() < 0) return;

  const wasCancelled = mustCancel && (await cancelScheduledStatus(api, scheduledId));
  const verdict: Verdict = wasCancelled ? { absent: true } : await sending.search.lookFor(attempt, true);
  if ("found" in verdict) return recordArrival(sending, ticket, attempt, verdict.found);
  if (isWithdrawn && "absent" in verdict) {
    recordUnsent(outbox, ticket, "cancelled on the server");
    return report.warn(`${ticket.line} is cancelled.`, { notable: false });
  }
  if (mustCancel && "absent" in verdict) {
    const reason = isEdited
      ? "edited after it was scheduled"
      : "the server would publish it wider than meant";
    if (!isEdited) report.warn(`${ticket.line} waits here until it is due: ${reason}.`, { notable: true });
    return recordUnscheduled(outbox, ticket, reason);
  }
  if (
    !mustCancel &&
    (overdueBy() < SCHEDULER_DELAY || (await listScheduled(api)).some(({ id }) => id === scheduledId))
  ) {
    return;
  }
  const what =
    "doubt" in verdict
      ? `may or may not have been published: ${verdict.doubt}`
      : "is neither scheduled nor published any more";
  const kept = recordUnsent(outbox, ticket, `it ${what}`, { mayBeOut: "doubt" in verdict });
  report.needsUser(`${ticket.line} ${what}.${kept ? ` Its text is in ${kept}.` : ""}`);
}

// Follows up the posts that no longer have a line in the queue, but that the server has or may have: those
// that are scheduled there, those that the user removed before it was known whether they had arrived, and
// those that have to be deleted because they reached the wrong audience.
import { isDenied } from "../../mastodon/api.ts";
import { cancelScheduledStatus, deleteStatus, listScheduled } from "../../mastodon/statuses.ts";
import type { Attempt, Delivery, Stage } from "../../model/delivery.ts";
import { messageOf } from "../../model/errors.ts";
import { MINUTE } from "../../model/time.ts";
import { MISSING, readQueuedPost } from "../../store/outbox/post-files.ts";
import { checkAnswer } from "./answer.ts";
import type { Verdict } from "./post-search.ts";
import type { Sending } from "./prepare.ts";
import type { Result } from "./record.ts";

/** A busy server can publish a scheduled post late. It is not reported missing until it is this overdue. */
const SCHEDULER_DELAY = 15 * MINUTE;

/** Undefined if there is nothing to do for now. */
export async function followUp(sending: Sending, delivery: Delivery): Promise<Result | undefined> {
  const { stage } = delivery;
  if (stage.is === "retracting") return retract(sending, delivery, stage);
  if (stage.is === "withdrawn") return settleWithdrawn(sending, delivery, stage.attempt);
  return "scheduledId" in stage ? followScheduled(sending, delivery, stage) : undefined;
}

/** If the connection fails, the post stays marked, and the next sync deletes it before it sends anything else. */
async function retract(
  { session: { api, report } }: Sending,
  { line }: Delivery,
  { post, fault }: Extract<Stage, { is: "retracting" }>,
): Promise<Result> {
  const isDeleted = await deleteStatus(api, post.id).catch((error) => {
    if (isDenied(error)) return false;
    report.needsUser(
      `${line} is still up, though ${fault}: ${post.url}. The next sync deletes it (${messageOf(error)})`,
    );
    throw error;
  });
  const reason = isDeleted
    ? `${fault}, so it has been deleted`
    : `${fault}, and would not delete it. Delete ${post.url} on the server's web pages`;
  const news = { text: `${line}: ${reason}`, keptLead: "Its text is kept in" };
  return { is: "unsent", reason, post: isDeleted ? undefined : post, news };
}

async function settleWithdrawn(sending: Sending, delivery: Delivery, attempt: Attempt): Promise<Result> {
  const { report } = sending.session;
  const verdict = await sending.search.settle(attempt);
  if ("found" in verdict) return checkAnswer(sending, delivery, { attempt, arrived: verdict.found });
  if ("doubt" in verdict) {
    const reason = `may have been published before you removed it: ${verdict.doubt}`;
    report.needsUser(`${delivery.line} ${reason}.`);
    return { is: "unsent", reason: `it ${reason}`, mayBeOut: true };
  }
  const news = `${delivery.line} had not arrived when you removed it, so nothing was published.`;
  report.warn(news, { notable: false });
  return { is: "unsent", reason: "it had not arrived when it was removed" };
}

async function followScheduled(
  sending: Sending,
  delivery: Delivery,
  { is, attempt, scheduledId }: Extract<Stage, { scheduledId: string }>,
): Promise<Result | undefined> {
  const { account, api, link, report } = sending.session;
  const { line, file = "", keepLocal } = delivery;
  const isWithdrawn = is === "cancelling";
  const { fingerprint } = isWithdrawn ? attempt : readQueuedPost(account, file);
  const isEdited = fingerprint !== attempt.fingerprint && fingerprint !== MISSING;
  const mustCancel = isWithdrawn || isEdited || keepLocal;
  const overdueBy = (): number => link.serverNow() - Date.parse(attempt.request.scheduledAt ?? "");
  if (!mustCancel && overdueBy() < 0) return undefined;

  const wasCancelled = mustCancel && (await cancelScheduledStatus(api, scheduledId));
  const verdict: Verdict = wasCancelled ? { absent: true } : await sending.search.lookFor(attempt, true);
  if ("found" in verdict) return checkAnswer(sending, delivery, { attempt, arrived: verdict.found });
  if (isWithdrawn && "absent" in verdict) {
    report.warn(`${line} is cancelled.`, { notable: false });
    return { is: "unsent", reason: "cancelled on the server" };
  }
  if (mustCancel && "absent" in verdict) {
    const reason = isEdited
      ? "edited after it was scheduled"
      : "the server would publish it wider than meant";
    if (!isEdited) report.warn(`${line} waits here until it is due: ${reason}.`, { notable: true });
    return { is: "unscheduled", reason };
  }
  if (
    !mustCancel &&
    (overdueBy() < SCHEDULER_DELAY || (await listScheduled(api)).some(({ id }) => id === scheduledId))
  ) {
    return undefined;
  }
  const what =
    "doubt" in verdict
      ? `may or may not have been published: ${verdict.doubt}`
      : "is neither scheduled nor published any more";
  const news = { text: `${line} ${what}`, keptLead: "Its text is in" };
  return { is: "unsent", reason: `it ${what}`, mayBeOut: "doubt" in verdict, news };
}

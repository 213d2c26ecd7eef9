import type { Delivery } from "../../model/delivery.ts";
import { messageOf, TryLaterError } from "../../model/errors.ts";
import { isUnanswered } from "../../net/errors.ts";
import type { FileTicket } from "../../store/outbox/outbox.ts";
import { refresh } from "../../store/outbox/threads.ts";
import { checkAnswer } from "./answer.ts";
import { attemptFor, sendAttempt } from "./attempt.ts";
import { followUp } from "./departed.ts";
import { type Ending, judgeFailure, stillQueued, type Turn } from "./failures.ts";
import { preparePost, readPost, type Sending } from "./prepare.ts";
import { record } from "./record.ts";
import { findEarlierAttempt, findTwin } from "./settle.ts";
import { scheduledTime } from "./timing.ts";
import { uploadAll } from "./uploads.ts";

/**
 * A post's whole way. Each step takes the post's record and returns what it has found or done, or throws why the
 * post cannot go. Only this function records any of that. A post that has `departed` from the queue, such as a
 * scheduled one, starts at step 8.
 */
export async function sendPost(
  sending: Sending,
  ticket: FileTicket,
  turn: Turn | "departed",
): Promise<Ending> {
  const { session, search } = sending;
  const { link, outbox } = session;
  // The user may edit or remove the post at any time, so each step gets the record as it is by then.
  const queued = (): Delivery => stillQueued(session, ticket);
  let tries = link.newTries();
  let lostAnswer: unknown;
  try {
    // There is another round after a lost answer, and for each part of an encrypted message.
    for (let isQueued = turn !== "departed"; isQueued; ) {
      // 1. Settle any earlier attempt.
      let answer = await findEarlierAttempt(sending, queued());

      if (!answer) {
        if (tries.areSpent) {
          throw new TryLaterError(
            `${ticket.line} has not arrived and stays queued: ${messageOf(lostAnswer)}`,
          );
        }
        // 2. Prepare, and see whether a copy of the folder has sent it. An edit may have named another parent.
        const post = readPost(session, queued());
        if (post.notice) session.report.warn(post.notice, { notable: false });
        if (post.draft.replyTo !== queued().parent?.written) refresh(outbox);
        const plan = await preparePost(sending, queued(), post);
        const sealed = plan.encrypted;
        if (sealed?.sent.length === 0) record(session, ticket, { is: "noted", notes: { sealed } });
        answer = await findTwin(sending, queued(), plan);

        if (!answer) {
          // 3. Upload.
          for await (const progress of uploadAll(session, queued(), plan.attachments)) {
            record(session, ticket, { is: "noted", notes: progress.notes });
            plan.request.mediaIds = progress.mediaIds;
          }
          plan.request.scheduledAt = scheduledTime(session, plan);

          // 4. Record the attempt. If the post was edited or removed meanwhile, that is refused.
          const anchor = await search.ownPosts.anchor();
          const attempt = attemptFor(queued(), plan, anchor);
          const before = record(session, ticket, { is: "sending", attempt });
          if (!before) continue;

          // 5. Send.
          answer = await sendAttempt(sending, before, attempt);
        }
      }

      // 6. Check the answer.
      const outcome =
        "arrived" in answer ? await checkAnswer(sending, outbox.find(ticket.id), answer) : answer;

      // 7. Record the outcome.
      record(session, ticket, outcome);
      if (outcome.is === "held") return "held";
      if (outcome.is === "part") tries = link.newTries();
      if ("error" in outcome) {
        if (!isUnanswered(outcome.error)) throw outcome.error;
        lostAnswer = outcome.error;
        tries.count(outcome.error);
      }
      isQueued = !["published", "scheduled", "retracting"].includes(outcome.is);
    }

    // 8. Follow up. It may have to be deleted, cancelled or looked for, and one of these can lead to the next.
    for (;;) {
      const delivery = outbox.find(ticket.id);
      const outcome = delivery && (await followUp(sending, delivery));
      if (outcome) record(session, ticket, outcome);
      if (!outcome || outbox.find(ticket.id)?.stage.is === delivery.stage.is) return "sent";
    }
  } catch (error) {
    if (turn === "departed") throw error;
    const failure = judgeFailure(session, turn, error);
    if (failure.outcome) record(session, ticket, failure.outcome);
    if ("error" in failure) throw failure.error;
    return "held";
  }
}

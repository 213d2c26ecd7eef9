import { messageOf, TryLaterError } from "../../model/errors.ts";
import { isUnanswered } from "../../net/errors.ts";
import type { FileTicket } from "../../store/outbox/outbox.ts";
import { refresh } from "../../store/outbox/threads.ts";
import { checkAnswer } from "./answer.ts";
import { attemptFor, sendAttempt } from "./attempt.ts";
import { followUp } from "./departed.ts";
import { type Ending, judgeFailure, stillQueued, type Turn } from "./failures.ts";
import { preparePost, readPost, type Sending, scheduledTime } from "./prepare.ts";
import { record } from "./record.ts";
import { findEarlierAttempt, findTwin } from "./settle.ts";
import { uploadAll } from "./uploads.ts";

/**
 * A post's whole way; one that has `departed` from the queue goes only the last stretch. Each step takes the post's record and returns what it has
 * found or done, or throws why the post cannot go. Only this function records any of that.
 *
 * The user may edit or remove the post at any time, so its record is read anew after each wait.
 */
export async function sendPost(
  sending: Sending,
  ticket: FileTicket,
  turn: Turn | "departed",
): Promise<Ending> {
  const { session, search } = sending;
  const { link, outbox } = session;
  let tries = link.newTries();
  let lostAnswer: unknown;
  try {
    // A round for each request: after a lost answer, and for each part of an encrypted message, there is another.
    for (let isQueued = turn !== "departed"; isQueued; ) {
      // 1. Settle any earlier attempt.
      let answer = await findEarlierAttempt(sending, stillQueued(session, ticket));

      if (!answer) {
        if (tries.areSpent) {
          throw new TryLaterError(
            `${ticket.line} has not arrived and stays queued: ${messageOf(lostAnswer)}`,
          );
        }
        // 2. Prepare. An edited `reply_to` needs its parent found anew, and a copy of the folder may have sent the post.
        const post = readPost(session, stillQueued(session, ticket));
        if (post.notice) session.report.warn(post.notice, { notable: false });
        if (post.draft.replyTo !== stillQueued(session, ticket).parent?.written) refresh(outbox);
        const plan = await preparePost(sending, stillQueued(session, ticket), post);
        if (plan.encrypted) record(session, ticket, { is: "noted", notes: { sealed: plan.encrypted } });
        answer = await findTwin(sending, stillQueued(session, ticket), plan);

        if (!answer) {
          // 3. Upload.
          for await (const progress of uploadAll(session, stillQueued(session, ticket), plan.attachments)) {
            record(session, ticket, { is: "noted", notes: progress.notes });
            plan.request.mediaIds = progress.mediaIds;
          }
          plan.request.scheduledAt = scheduledTime(session, plan);

          // 4. Record the attempt. If the post was edited or removed meanwhile, that is refused.
          const anchor = await search.ownPosts.anchor();
          const attempt = attemptFor(stillQueued(session, ticket), plan, anchor);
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

    // A post that has left the queue may still have to be deleted, cancelled or looked for.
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

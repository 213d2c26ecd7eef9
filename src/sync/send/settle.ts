// Whether a queued post is on the server already. If that stays in doubt, the post is held.
import { carrierIn, carrierOf } from "../../formats/post/carrier.ts";
import type { Delivery } from "../../model/delivery.ts";
import { holdFor } from "../../model/holds.ts";
import { stepsOf } from "../steps.ts";
import type { Answer } from "./answer.ts";
import { HoldError } from "./failures.ts";
import type { PostPlan, Sending } from "./prepare.ts";

/** Looks for the post of an attempt that got no answer. After `queue retry NAME`, a doubt is no obstacle. */
export async function findEarlierAttempt(
  { session, search }: Sending,
  { stage, file }: Delivery,
): Promise<Answer | undefined> {
  if (stage.is !== "unsettled" || !stage.attempt) return undefined;
  session.progress(`checking whether ${file} arrived`);
  const verdict = await search.settle(stage.attempt);
  if ("found" in verdict) return { attempt: stage.attempt, arrived: verdict.found };
  if ("absent" in verdict || stage.isReleased) return undefined;
  const grounds = `it was sent, no answer came, and it may be published already: ${verdict.doubt}`;
  throw new HoldError(holdFor("doubt", grounds));
}

/** Looks for a "twin": the same queued post, sent by a copy of the folder, such as a backup or a second machine. */
export async function findTwin(
  { session, search }: Sending,
  delivery: Delivery,
  { request, fingerprint, attachments, encrypted, dueAt }: PostPlan,
): Promise<Answer | undefined> {
  if (delivery.hasNoTwin) return undefined;
  const attempt = { key: delivery.id, request, fingerprint, anchor: await search.ownPosts.anchor() };
  if (encrypted) {
    const posts = await search.postsSinceQueueing(delivery);
    const arrived = stepsOf(session).encryption?.twinAmong(posts, delivery, request.text);
    if (arrived && carrierOf(arrived)?.messageId !== carrierIn(request.text)?.messageId) {
      // The copy has encrypted the message by itself, and knew nothing of any edit that was made here.
      attempt.request = { ...request, replyToId: arrived.replyToId };
      attempt.fingerprint = delivery.fingerprint ?? fingerprint;
    }
    return arrived && { attempt, arrived };
  }
  const descriptions = attachments.map(({ description }) => description);
  const verdict = await search.findTwin(delivery, request, descriptions, dueAt);
  if ("absent" in verdict) return undefined;
  if ("doubt" in verdict) {
    throw new HoldError(holdFor("doubt", `it may be published already, from elsewhere: ${verdict.doubt}`));
  }
  if ("scheduledAt" in verdict.found) attempt.request = { ...request, scheduledAt: dueAt };
  return { attempt, arrived: verdict.found };
}

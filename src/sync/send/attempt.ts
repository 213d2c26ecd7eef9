// One request that publishes a post.
import { hashOf } from "../../formats/account/file-name.ts";
import { isApiRefusal, isRefusal } from "../../mastodon/api.ts";
import type { RefusedError } from "../../mastodon/errors.ts";
import { getStatus, publish } from "../../mastodon/statuses.ts";
import { type Anchor, type Attempt, attemptOf, type Delivery, withNewKey } from "../../model/delivery.ts";
import { holdFor } from "../../model/holds.ts";
import type { PostRequest } from "../../model/post.ts";
import { SECOND } from "../../model/time.ts";
import { LinkError } from "../../net/errors.ts";
import type { Session } from "../session.ts";
import type { Answer, Arrival } from "./answer.ts";
import { failedRequest, HoldError, reasonOfRefusal } from "./failures.ts";
import { LONG_GRACE, SHORT_GRACE } from "./post-search.ts";
import { type PostPlan, QUOTE_FORBIDDEN, type Sending } from "./prepare.ts";

export function attemptFor(delivery: Delivery, { request, fingerprint }: PostPlan, anchor?: Anchor): Attempt {
  const { attempt: previous, isReleased } = delivery.stage.is === "unsettled" ? delivery.stage : {};
  const isRepeat = previous?.fingerprint === fingerprint && previous.request.text === request.text;
  return {
    key: isRepeat ? previous.key : keyFor(delivery, fingerprint, request.text),
    request,
    fingerprint,
    // Keep the earlier attempt's anchor (see own-posts.ts), since that request may still turn into a post. If
    // the user has released the post, they have ruled out what is on the server, so take a new anchor.
    anchor: (isReleased ? undefined : previous?.anchor) ?? anchor,
  };
}

/**
 * The idempotency key for a post. A server that honours keys answers a known one as it did before, without
 * comparing the text. So an edited post needs a new key, or its new words would never be published. So does
 * each part of an encrypted message.
 */
function keyFor(
  { id, fingerprint: asQueued, keyRound, sealed }: Delivery,
  fingerprint: string,
  text: string,
): string {
  const version = sealed?.texts.includes(text) ? text : fingerprint;
  return version === asQueued && !keyRound ? id : `${id}-${hashOf(`${keyRound} ${version}`).slice(0, 8)}`;
}

/** `before` is the post's record from before this attempt was recorded. */
export async function sendAttempt(
  { session, search }: Sending,
  before: Delivery,
  attempt: Attempt,
): Promise<Answer> {
  const { request, key, fingerprint } = attempt;
  const previous = attemptOf(before.stage);
  const isRepeat = key === previous?.key;
  const afresh = { uploads: undefined, ...withNewKey(before) };
  session.progress(`sending ${before.file}`);
  let arrived: Arrival["arrived"];
  try {
    arrived = await publish(session.api, session.server, request, key);
  } catch (error) {
    // A second try can be refused precisely because the first got through, as when its uploads now belong to
    // a post. So look for the first before believing the refusal.
    const verdict = previous && isRefusal(error) ? await search.lookFor(previous) : undefined;
    if (previous && verdict && "found" in verdict) return { attempt: previous, arrived: verdict.found };
    if (!isApiRefusal(error)) {
      return { ...failedRequest(error, before.stage, afterNoAnswer(session, attempt, error)), error };
    }
    if (request.scheduledAt && error.status !== 404) {
      const news = `${before.line} could not be scheduled: ${error.message}. It waits here for a sync after its time.`;
      session.report.warn(news, { notable: true });
      return { is: "put back", reason: error.message, notes: { keepLocal: true, ...afresh } };
    }
    const reason =
      error.status === 404
        ? await whatWasNotFound(session, request, error, isRepeat)
        : reasonOfRefusal(error);
    return { is: "held", hold: { ...holdFor("unsendable", reason), fingerprint }, notes: afresh };
  }
  // Of two posts with the same words, a search cannot tell which has arrived, and may have counted it for the
  // other. The server then answers this one's key with that post, so one is still missing.
  if (search.unclaimed([arrived]).length === 0) {
    const reason = "the server answered with the post of another entry";
    if (before.keyRound && !isRepeat) throw new HoldError(reason);
    return { is: "put back", reason, notes: afresh };
  }
  if (!("scheduledAt" in arrived)) search.ownPosts.notePublished(arrived);
  return { attempt, arrived };
}

/** The attempt, with how long the server may be busy with it, and the key for the next try. */
function afterNoAnswer({ options, quirks }: Session, attempt: Attempt, error: unknown): Attempt {
  const { failure, status } = error instanceof LinkError ? error : {};
  // After a timeout the server is more likely to be still at work than after a cut, so it gets longer to
  // finish.
  const grace = failure === "stalled" ? Math.min(LONG_GRACE, options.timeoutSeconds * SECOND) : 0;
  return {
    ...attempt,
    busyUntil: Date.now() + Math.max(SHORT_GRACE, grace),
    key: quirks.replaysErrors && status === 500 ? hashOf(attempt.key) : attempt.key,
  };
}

/** A new post can get a 404 for its parent, for the post that it quotes, or for its idempotency key. */
async function whatWasNotFound(
  { api, quirks }: Session,
  { replyToId, quoteId }: PostRequest,
  refusal: RefusedError,
  isRepeat: boolean,
): Promise<string> {
  if (replyToId && !(await getStatus(api, replyToId).catch(() => true))) {
    return `the post it replies to, ${replyToId}, has been deleted or is hidden from you`;
  }
  // `planPost` has just read the quoted post, so it exists.
  if (quoteId && !isRepeat) return QUOTE_FORBIDDEN;
  if (!quirks.refusesKeyOfDeleted) return reasonOfRefusal(refusal);
  const sender = isRepeat ? "an earlier try whose answer was lost" : "a copy of this folder, it seems";
  return `the server has had this post already, from ${sender}, and it has been deleted since. A retry publishes it anew`;
}

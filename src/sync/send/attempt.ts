// One request that publishes a post: it is recorded first, and then whatever came of it.
import { hashOf } from "../../formats/account/file-name.ts";
import { isApiRefusal, isRefusal } from "../../mastodon/api.ts";
import type { RefusedError } from "../../mastodon/errors.ts";
import { getStatus, publish } from "../../mastodon/statuses.ts";
import type { Attempt, Delivery } from "../../model/delivery.ts";
import { messageOf } from "../../model/errors.ts";
import type { PostRequest } from "../../model/post.ts";
import { SECOND } from "../../model/time.ts";
import { LinkError } from "../../net/errors.ts";
import type { FileTicket } from "../../store/outbox/outbox.ts";
import {
  recordKeptLocal,
  recordKeyUsedUp,
  recordNoAnswer,
  recordNotSent,
  recordSending,
} from "../../store/outbox/progress.ts";
import type { Session } from "../session.ts";
import { recordArrival } from "./arrival.ts";
import { HoldError, isDefiniteFailure, NotNow, stillQueued } from "./outcome.ts";
import { LONG_GRACE, SHORT_GRACE } from "./post-search.ts";
import { QUOTE_FORBIDDEN, type Sending } from "./prepare.ts";
import { holdReasonFor } from "./refusals.ts";
import { forgetUploads } from "./uploads.ts";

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

/**
 * Records an attempt and sends it. Returns false if that has published nothing and the post has to be looked at
 * anew, as when its file was edited or it was removed while the request was being prepared.
 */
export async function attemptPost(
  sending: Sending,
  ticket: FileTicket,
  fingerprint: string,
  request: PostRequest,
): Promise<boolean> {
  const { session, search } = sending;
  const { outbox } = session;
  const newAnchor = await search.ownPosts.anchor();
  const delivery = stillQueued(session, ticket);
  const { attempt: previous, isReleased } = delivery.stage.is === "unsettled" ? delivery.stage : {};
  const isRepeat = previous?.fingerprint === fingerprint && previous.request.text === request.text;
  const attempt: Attempt = {
    key: isRepeat ? previous.key : keyFor(delivery, fingerprint, request.text),
    request,
    fingerprint,
    // Keep the earlier attempt's anchor (see own-posts.ts), since that request may still turn into a post. If
    // the user has released the post, they have ruled out what is on the server, so take a new anchor.
    anchor: (isReleased ? undefined : previous?.anchor) ?? newAnchor,
  };
  const before = recordSending(outbox, ticket, attempt);
  if (!before) return false;

  session.progress(`sending ${ticket.file}`);
  let arrived: Awaited<ReturnType<typeof publish>>;
  try {
    arrived = await publish(session.api, session.server, request, attempt.key);
  } catch (error) {
    // A second try can be refused precisely because the first got through, as when its uploads now belong to
    // a post. So look for the first before believing the refusal.
    const verdict = previous && isRefusal(error) ? await search.lookFor(previous) : undefined;
    if (verdict && "found" in verdict) {
      await recordArrival(sending, ticket, previous ?? attempt, verdict.found);
      return true;
    }
    if (isApiRefusal(error, 404)) {
      forgetUploads(session, ticket);
      throw new HoldError(await whatWasNotFound(session, request, error, attempt.key === previous?.key));
    }
    if (isApiRefusal(error)) throw explainRefusal(session, ticket, request, error);
    if (isDefiniteFailure(error)) {
      recordNotSent(outbox, ticket, before, messageOf(error));
    } else {
      recordNoAnswer(outbox, ticket, messageOf(error), afterNoAnswer(session, attempt, error));
    }
    throw error;
  }
  // Of two posts with the same words, a search cannot tell which has arrived, and may have counted it for the
  // other. The server then answers this one's key with that post, so one is still missing.
  if (search.unclaimed([arrived]).length === 0) {
    const reason = "the server answered with the post of another entry";
    if (delivery.keyRound && !isRepeat) throw new HoldError(reason);
    recordKeyUsedUp(outbox, ticket, reason);
    return false;
  }
  if (!("scheduledAt" in arrived)) search.ownPosts.notePublished(arrived);
  await recordArrival(sending, ticket, attempt, arrived);
  return true;
}

function afterNoAnswer({ options, quirks }: Session, { key }: Attempt, error: unknown): Partial<Attempt> {
  const { failure, status } = error instanceof LinkError ? error : {};
  // After a timeout the server is more likely to be still at work than after a cut, so it gets longer to
  // finish.
  const grace = failure === "stalled" ? Math.min(LONG_GRACE, options.timeoutSeconds * SECOND) : 0;
  return {
    busyUntil: Date.now() + Math.max(SHORT_GRACE, grace),
    key: quirks.replaysErrors && status === 500 ? hashOf(key) : key,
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
  if (!quirks.refusesKeyOfDeleted) return holdReasonFor(refusal);
  const sender = isRepeat ? "an earlier try whose answer was lost" : "a copy of this folder, it seems";
  return `the server has had this post already, from ${sender}, and it has been deleted since. A retry publishes it anew`;
}

function explainRefusal(
  session: Session,
  ticket: FileTicket,
  request: PostRequest,
  refusal: RefusedError,
): Error {
  if (!request.scheduledAt) {
    forgetUploads(session, ticket);
    return new HoldError(holdReasonFor(refusal));
  }
  recordKeptLocal(session.outbox, ticket, refusal.message);
  session.report.warn(
    `${ticket.line} could not be scheduled: ${refusal.message}. It waits here for a sync after its time.`,
    { notable: true },
  );
  return new NotNow();
}

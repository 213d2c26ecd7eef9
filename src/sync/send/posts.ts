import { hashOf } from "../../formats/account/file-name.ts";
import { carrierIn, carrierOf } from "../../formats/sealed/carrier.ts";
import { isApiRefusal, isRefusal } from "../../mastodon/api.ts";
import type { RefusedError } from "../../mastodon/errors.ts";
import { publish } from "../../mastodon/statuses.ts";
import type { Attempt, Delivery } from "../../model/delivery.ts";
import { messageOf, TryLaterError } from "../../model/errors.ts";
import type { Draft, PostRequest } from "../../model/post.ts";
import { SECOND } from "../../model/time.ts";
import { isUnanswered, LinkError } from "../../net/errors.ts";
import type { FileTicket } from "../../store/outbox/outbox.ts";
import { readQueuedPost } from "../../store/outbox/post-files.ts";
import {
  recordKeptLocal,
  recordNoAnswer,
  recordNotSent,
  recordSending,
} from "../../store/outbox/progress.ts";
import { fateOfParent, refresh } from "../../store/outbox/threads.ts";
import { correspondentsOf } from "../sealed/correspondents.ts";
import { planPart, sealedTwinAmong } from "../sealed/sealing.ts";
import type { Session } from "../session.ts";
import { recordArrival } from "./arrival.ts";
import { followUp } from "./departed.ts";
import { HoldError, isDefiniteFailure, NotNow, ParentQueued, stillQueued } from "./outcome.ts";
import { LONG_GRACE, SHORT_GRACE, type Verdict } from "./post-search.ts";
import { type PostPlan, planPost, QUOTE_FORBIDDEN, type Sending } from "./prepare.ts";
import { forgetUploads } from "./uploads.ts";

/**
 * Publishes a post exactly once. Each attempt is recorded on disk before its request is sent. If no answer
 * comes, the server is searched for the post before it is sent again.
 */
export async function sendPost(sending: Sending, ticket: FileTicket): Promise<void> {
  const { outbox } = sending.session;
  const stageNow = (): string | undefined => outbox.find(ticket.id)?.stage.is;
  // An encrypted message is queued again after each part but its last.
  do await sendNext(sending, ticket);
  while (stageNow() === "queued" && outbox.find(ticket.id)?.sealed);
  // If the server has scheduled the post, it may have to be cancelled at once: the user may have removed or
  // edited it while the request was under way, or the server may have stored too wide an audience.
  if (stageNow() === "scheduled" || stageNow() === "cancelling") await followUp(sending, ticket);
}

/** Returns once the server has the post, or the next part of an encrypted one. */
async function sendNext(sending: Sending, ticket: FileTicket): Promise<void> {
  const { session, search } = sending;
  let failure: unknown;
  for (const tries = session.link.newTries(); ; ) {
    if (await hasArrived(sending, ticket)) return;
    if (tries.areSpent) {
      throw new TryLaterError(`${ticket.line} has not arrived and stays queued: ${messageOf(failure)}`);
    }
    const { draft, problem, notice, fingerprint } = {
      notice: undefined,
      ...readQueuedPost(session.account, ticket.file),
    };
    if (!draft) throw new HoldError(problem);
    if (notice) session.report.warn(notice, { notable: false });
    const { plan, isEncrypted } = await choosePlan(sending, ticket, { draft, fingerprint });
    const delivery = stillQueued(session, ticket);
    const twin = await findTwin(sending, delivery, plan, isEncrypted ? undefined : draft);
    if ("doubt" in twin) {
      throw new HoldError(`it may be published already, from elsewhere: ${twin.doubt}`, "doubt");
    }
    if ("found" in twin) {
      const anchor = await search.ownPosts.anchor();
      const attempt = { key: delivery.id, request: plan.request, fingerprint, anchor };
      if ("scheduledAt" in twin.found) {
        attempt.request = { ...plan.request, scheduledAt: plan.dueAt };
      } else if (
        isEncrypted &&
        carrierOf(twin.found)?.messageId !== carrierIn(plan.request.text)?.messageId
      ) {
        // The copy has encrypted the message by itself, and knew nothing of any edit that was made here.
        attempt.request = { ...plan.request, replyToId: twin.found.replyToId };
        attempt.fingerprint = delivery.fingerprint ?? fingerprint;
      }
      return recordArrival(sending, ticket, attempt, twin.found);
    }
    const request = await plan.complete();
    try {
      if (await attemptPost(sending, ticket, fingerprint, request)) return;
    } catch (error) {
      if (!isUnanswered(error)) throw error;
      failure = error;
      tries.count(error);
    }
  }
}

/** A post is encrypted if its file says so, or else if its line does, or if its parent is. */
async function choosePlan(
  sending: Sending,
  ticket: FileTicket,
  post: { draft: Draft; fingerprint: string },
): Promise<{ plan: PostPlan; isEncrypted: boolean }> {
  const { session } = sending;
  const { draft } = post;
  const parent = parentOf(session, ticket, draft);
  const isParentKnown = (): boolean => parent !== undefined && !!correspondentsOf(session).seen.find(parent);
  if (!(draft.encrypt ?? (ticket.isEncrypted || isParentKnown()))) {
    const plan = await planPost(sending, ticket, draft, parent);
    if (draft.encrypt === false || !plan.repliedTo || !carrierOf(plan.repliedTo))
      return { plan, isEncrypted: false };
  }
  return { plan: await planPart(sending, ticket, post, parent), isEncrypted: true };
}

/** Looks for what a copy of the folder may have sent already. `draft` is absent for an encrypted message. */
async function findTwin(
  { search }: Sending,
  delivery: Delivery,
  plan: PostPlan,
  draft?: Draft,
): Promise<Verdict> {
  if (delivery.hasNoTwin) return { absent: true };
  if (draft) {
    const descriptions = (draft.attachments ?? []).map(({ description }) => description);
    return search.findTwin(delivery, plan.request, descriptions, plan.dueAt);
  }
  const found = sealedTwinAmong(await search.postsSinceQueueing(delivery), delivery, plan.request.text);
  return found ? { found } : { absent: true };
}

/** The id or URL that the post replies to. */
function parentOf(session: Session, ticket: FileTicket, { replyTo }: Draft): string | undefined {
  // If the file's `reply_to` has been edited since the sync began, work out its parent anew.
  if (stillQueued(session, ticket).parent?.written !== replyTo) refresh(session.outbox);
  const delivery = stillQueued(session, ticket);
  if (delivery.parent?.written !== replyTo) throw new NotNow();
  const fate = fateOfParent(session.outbox, delivery);
  if (!fate || fate.is === "published") return fate?.reference;
  if (fate.is === "waiting") throw new ParentQueued();
  throw new HoldError(fate.reason, fate.is === "gone" ? "orphan" : "no parent");
}

/**
 * Whether an earlier attempt that got no answer did arrive. If so, the post is recorded. If that stays in
 * doubt, the post is held, unless the user has released it with `queue retry NAME`.
 */
async function hasArrived(sending: Sending, ticket: FileTicket): Promise<boolean> {
  const { session, search } = sending;
  const { stage } = stillQueued(session, ticket);
  if (stage.is !== "unsettled" || !stage.attempt) return false;
  session.progress(`checking whether ${ticket.file} arrived`);
  const verdict = await search.settle(stage.attempt);
  if ("found" in verdict) await recordArrival(sending, ticket, stage.attempt, verdict.found);
  if ("doubt" in verdict && !stage.isReleased) {
    throw new HoldError(
      `it was sent, no answer came, and it may be published already: ${verdict.doubt}`,
      "doubt",
    );
  }
  return "found" in verdict;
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

/**
 * Records an attempt and sends it. Returns false, with nothing sent, if the file was edited or the post
 * removed while the request was being prepared.
 */
async function attemptPost(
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
    if (!("scheduledAt" in arrived)) search.ownPosts.notePublished(arrived);
  } catch (error) {
    // A second try can be refused precisely because the first got through, as when its uploads now belong to
    // a post. So look for the first before believing the refusal.
    const verdict = previous && isRefusal(error) ? await search.lookFor(previous) : undefined;
    if (verdict && "found" in verdict) {
      await recordArrival(sending, ticket, previous ?? attempt, verdict.found);
      return true;
    }
    if (isApiRefusal(error)) throw explainRefusal(session, ticket, request, error);
    if (isDefiniteFailure(error)) {
      recordNotSent(outbox, ticket, before, messageOf(error));
    } else {
      recordNoAnswer(outbox, ticket, messageOf(error), afterNoAnswer(session, attempt, error));
    }
    throw error;
  }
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

function explainRefusal(
  session: Session,
  ticket: FileTicket,
  request: PostRequest,
  refusal: RefusedError,
): Error {
  // Mastodon answers 404 if the quoted post may not be quoted. `planPost` has just read that post, so it
  // exists.
  if (request.quoteId && refusal.status === 404) return new HoldError(QUOTE_FORBIDDEN);
  if (!request.scheduledAt) {
    forgetUploads(session, ticket);
    return new HoldError(refusal.message);
  }
  recordKeptLocal(session.outbox, ticket, refusal.message);
  session.report.warn(
    `${ticket.line} could not be scheduled: ${refusal.message}. It waits here for a sync after its time.`,
    { notable: true },
  );
  return new NotNow();
}

import { carrierIn, carrierOf } from "../../formats/post/carrier.ts";
import type { Delivery } from "../../model/delivery.ts";
import { messageOf, TryLaterError } from "../../model/errors.ts";
import { WHY_ENCRYPTED } from "../../model/intent.ts";
import type { Draft } from "../../model/post.ts";
import { isUnanswered } from "../../net/errors.ts";
import { problemToRecord, readMeantPost } from "../../store/outbox/intents.ts";
import type { FileTicket } from "../../store/outbox/outbox.ts";
import { fateOfParent, refresh } from "../../store/outbox/threads.ts";
import type { Session } from "../session.ts";
import { stepsOf } from "../steps.ts";
import { recordArrival } from "./arrival.ts";
import { attemptPost } from "./attempt.ts";
import { followUp } from "./departed.ts";
import { HoldError, NotNow, ParentQueued, stillQueued } from "./outcome.ts";
import type { Verdict } from "./post-search.ts";
import { type PostPlan, planPost, type Sending } from "./prepare.ts";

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
    const post = readMeantPost(session.account, ticket.file, stillQueued(session, ticket));
    if (!post.draft) throw new HoldError(problemToRecord(session.account, ticket.file, post));
    const { draft, notice, fingerprint } = post;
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

/** A post is encrypted if its file or its intent says so, or else if its parent is. */
async function choosePlan(
  sending: Sending,
  ticket: FileTicket,
  post: { draft: Draft; fingerprint: string },
): Promise<{ plan: PostPlan; isEncrypted: boolean }> {
  const { session } = sending;
  const { draft } = post;
  const parent = parentOf(session, ticket, draft);
  const isAskedFor = draft.encrypt;
  const wasEncrypted = (): boolean =>
    !!stillQueued(session, ticket).sealed ||
    (parent !== undefined && !!stepsOf(session).encryption?.partsBeside(parent));
  if (!(isAskedFor ?? wasEncrypted())) {
    const plan = await planPost(sending, ticket, draft, parent);
    const carrier = isAskedFor === undefined && plan.repliedTo && carrierOf(plan.repliedTo);
    if (!plan.repliedTo || !carrier) return { plan, isEncrypted: false };
    // The server could show another text for the parent next time.
    (await stepsOf(session).loadEncryption())?.notePart(plan.repliedTo, carrier);
  }
  const encryption = await stepsOf(session).loadEncryption();
  if (!encryption) throw new HoldError("it has to be encrypted, and this msync cannot do that");
  const plan = await encryption.planPart(sending, ticket, post, parent).catch((error) => {
    throw error instanceof HoldError && !isAskedFor
      ? new HoldError(`${error.message}. ${WHY_ENCRYPTED}`)
      : error;
  });
  return { plan, isEncrypted: true };
}

/** Looks for what a copy of the folder may have sent already. `draft` is absent for an encrypted message. */
async function findTwin(
  { search, session }: Sending,
  delivery: Delivery,
  plan: PostPlan,
  draft?: Draft,
): Promise<Verdict> {
  if (delivery.hasNoTwin) return { absent: true };
  if (draft) {
    const descriptions = (draft.attachments ?? []).map(({ description }) => description);
    return search.findTwin(delivery, plan.request, descriptions, plan.dueAt);
  }
  const posts = await search.postsSinceQueueing(delivery);
  const found = stepsOf(session).encryption?.twinAmong(posts, delivery, plan.request.text);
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

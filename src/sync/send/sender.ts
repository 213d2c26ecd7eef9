// This folder is the sending half of a sync: it delivers each entry of an account's queue exactly once, or
// keeps it with the reason why not. docs/design/sending.md gives the rules. A "ticket" identifies one queue
// entry, and its "stage" is where it stands. To "hold" an entry is to keep it queued until the user acts.
//
// - This file goes through the queue. order.ts says which entries may go side by side, stoppage.ts when to
//   stop trying, and outcome.ts has the errors by which a sender holds, drops or postpones its entry.
// - posts.ts sends a new post. prepare.ts and uploads.ts build the request, and arrival.ts records the
//   result. stuck-uploads.ts moves a post to the back of the queue once its upload has failed.
// - If the answer is lost, post-search.ts finds out whether the post arrived. It reads the user's posts with
//   own-posts.ts, and compares them with post-match.ts.
// - departed.ts follows up posts that have left the queue but are not finished, such as scheduled ones.
// - toggles.ts, edits.ts, actions.ts, people.ts, profiles.ts and media-request.ts send the other kinds of entry.

import { isApiRefusal } from "../../mastodon/api.ts";
import { TokenError } from "../../mastodon/errors.ts";
import { describeUnexpected, isUnexpected } from "../../model/errors.ts";
import { isNewPost, type QueueEntry, type QueueKind } from "../../model/queue.ts";
import { BudgetSpentError } from "../../net/errors.ts";
import type { Claim } from "../../net/right-of-way.ts";
import { releaseForToken } from "../../store/outbox/changes.ts";
import type { FileTicket, Ticket } from "../../store/outbox/outbox.ts";
import { readQueuedPost } from "../../store/outbox/post-files.ts";
import { dropOverriddenFavs, recordDone } from "../../store/outbox/progress.ts";
import { fateOfParent, refresh } from "../../store/outbox/threads.ts";
import { activeHold, remedyFor } from "../../store/outbox/view.ts";
import type { Session } from "../session.ts";
import { fetchContext, sendDeletion, sendRelationship, sendVote } from "./actions.ts";
import { settleDeparted } from "./departed.ts";
import { sendEdit } from "./edits.ts";
import { requestMedia } from "./media-request.ts";
import { deliverInOrder, leaveAtOnce } from "./order.ts";
import { DropError, HoldError, hold, NotNow, ParentQueued, wasTried } from "./outcome.ts";
import { PEOPLE_SENDERS } from "./people.ts";
import { PostSearch } from "./post-search.ts";
import { sendPost } from "./posts.ts";
import type { Sending } from "./prepare.ts";
import { PROFILE_SENDERS } from "./profiles.ts";
import { holdReasonFor } from "./refusals.ts";
import { Stoppage } from "./stoppage.ts";
import { batchesOf, nextUploadBytes } from "./stuck-uploads.ts";
import { sendToggle, TOGGLES, wouldOvertake } from "./toggles.ts";

/**
 * The function that sends each kind of entry. New posts go through `sendPost` instead, so an entry of the
 * kind `post` gets here only if it is an undo, which deletes a post.
 */
const SENDERS: Record<QueueKind, (session: Session, ticket: Ticket) => Promise<void>> = {
  fav: (session, ticket) => sendToggle(session, ticket, TOGGLES.fav),
  boost: (session, ticket) => sendToggle(session, ticket, TOGGLES.boost),
  bookmark: (session, ticket) => sendToggle(session, ticket, TOGGLES.bookmark),
  post: sendDeletion,
  context: fetchContext,
  media: requestMedia,
  vote: sendVote,
  edit: (session, ticket) => sendEdit(session, ticket as FileTicket),
  follow: sendRelationship,
  mute: sendRelationship,
  block: sendRelationship,
  ...PEOPLE_SENDERS,
  ...PROFILE_SENDERS,
};

/** An upload that has failed in this many syncs may never fit, and must not use up every window. */
const FAILURES_BEFORE_LAST = 3;

/** Sends one account's queue, and records what becomes of each entry. */
export class Sender {
  readonly sending: Sending;
  readonly sentKinds = new Set<QueueKind>();
  sentCount = 0;
  private readonly stoppage: Stoppage;
  /**
   * The favs, boosts and the like that this sync could not deliver (`done`), and the undos of such actions
   * that it could not deliver (`undone`). A later entry must not overtake its opposite among these.
   */
  private readonly undelivered = { done: [] as QueueEntry[], undone: [] as QueueEntry[] };
  private waiting: Ticket[] = [];
  private postponed: Ticket[] = [];

  constructor(private readonly session: Session) {
    this.sending = { session, search: new PostSearch(session), published: new Map() };
    this.stoppage = new Stoppage(session);
  }

  /** `claim` keeps reading out of the way. It is told what the queue needs. */
  async sendAll(claim: Claim): Promise<void> {
    const { outbox, report } = this.session;
    refresh(outbox);
    releaseForToken(outbox, this.session.api.tokenHash);
    await settleDeparted(this.sending);
    dropOverriddenFavs(outbox);
    const { entries, unknownLines } = outbox.queue;
    for (const line of unknownLines) {
      report.warn(`"${line}" in sync.queue is not understood, and stays there.`, { notable: true });
    }
    // Take the tickets of posts and edits now. If the user removes one during the sync and queues another
    // under the same name, the new one is then not mistaken for the old, and waits for the next sync.
    const tickets = new Map(
      entries.filter(({ file }) => file).map((entry) => [entry, outbox.ticketFor(entry)]),
    );
    const ticketFor = (entry: QueueEntry): Ticket => tickets.get(entry) ?? outbox.ticketFor(entry);
    claim.isOneFlight = leaveAtOnce(entries);
    for (const batch of batchesOf(outbox, entries)) {
      // The batches after a postponed one may hold its replies.
      if (batch.failures >= FAILURES_BEFORE_LAST || this.postponed.length > 0) {
        this.postponed.push(...batch.entries.map(ticketFor));
      } else {
        claim.uploadBytes = nextUploadBytes(outbox, batch.entries);
        await deliverInOrder(outbox, batch.entries, (entry) => this.deliver(ticketFor(entry)));
      }
    }
    claim.uploadBytes = 0;
  }

  /** Tries the uploads that keep failing, and what waits for them. This comes after the reading. */
  async sendPostponed(): Promise<void> {
    const postponed = this.postponed.splice(0);
    await deliverInOrder(this.session.outbox, postponed, (ticket) => this.deliver(ticket));
    for (let moved = postponed.length > 0; moved; ) moved = await this.sendWaitingReplies();
  }

  /**
   * Tries once more the replies whose parents were still queued at their turn. Returns whether any of them
   * has stopped waiting for its parent.
   */
  async sendWaitingReplies(): Promise<boolean> {
    const { outbox } = this.session;
    const waiting = this.waiting.splice(0);
    for (const ticket of waiting) {
      const delivery = outbox.find(ticket.id);
      if (delivery && fateOfParent(outbox, delivery)?.is === "waiting") {
        this.waiting.push(ticket);
      } else {
        await this.deliver(ticket);
      }
    }
    return this.waiting.length < waiting.length;
  }

  get waitingReplies(): string[] {
    return this.stoppage.stopsAll ? [] : this.waiting.map(({ line }) => line);
  }

  /** Resolves to whether the entry has left the queue. */
  private async deliver(ticket: Ticket): Promise<boolean> {
    let isGone = false;
    await this.session.part(ticket.line, async () => {
      isGone = await this.sendUnlessHeld(ticket);
    });
    if (!isGone && ticket.kind in TOGGLES) this.undelivered[ticket.undo ? "undone" : "done"].push(ticket);
    return isGone;
  }

  private async sendUnlessHeld(ticket: Ticket): Promise<boolean> {
    const { session, stoppage } = this;
    const { account, outbox, report } = session;
    const isStopped = stoppage.stops(ticket);
    // Even when nothing can be sent, a held entry goes on past this point, so that the report lists it.
    if (isStopped && !/held|doubtful/.test(outbox.find(ticket.id)?.stage.is ?? "")) return false;
    const delivery = outbox.stillQueued(ticket);
    if (!delivery) return true;
    const fingerprint = ticket.file && readQueuedPost(account, ticket.file).fingerprint;
    const held = activeHold(outbox, delivery, fingerprint);
    if (held) {
      report.held.push({
        entry: ticket.line,
        reason: held.reason,
        remedy: remedyFor(account, ticket, held),
        new: false,
      });
    }
    if (held || isStopped) return false;
    const wasUnsettled = wasTried(session, ticket);
    try {
      await this.send(ticket);
      stoppage.noteSuccess();
      return true;
    } catch (error) {
      if (error instanceof DropError) {
        recordDone(outbox, ticket, error.message);
        report.warn(`${ticket.line} is dropped: ${error.message}.`, { notable: true });
        return true;
      }
      // A hold would forget that an unanswered request may have arrived.
      const mayBeOut = wasUnsettled || (ticket.file !== undefined && wasTried(session, ticket));
      if (error instanceof ParentQueued) {
        this.waiting.push(ticket);
      } else if (error instanceof HoldError) {
        hold(session, ticket, { reason: error.message, fingerprint, cause: error.holdCause });
      } else if (isApiRefusal(error)) {
        hold(session, ticket, { reason: holdReasonFor(error), fingerprint });
      } else if (error instanceof TokenError && error.newLoginHelps && !mayBeOut) {
        stoppage.noteMissingScope(ticket, error);
        const reason = "your login does not have the permission (scope) for this";
        hold(session, ticket, { reason, fingerprint, narrowToken: session.api.tokenHash });
      } else if (error instanceof BudgetSpentError) {
        stoppage.noteBudgetSpent();
        report.tryLater("The data budget does not cover the whole queue; the rest stays queued.", error);
      } else if (!(error instanceof NotNow)) {
        if (isUnexpected(error)) this.holdAfterFault(ticket, error, fingerprint);
        else await stoppage.noteFailure(ticket, error);
        throw error;
      }
      return false;
    }
  }

  /** The same fault would come at every sync. If a request had left, the hold keeps that in mind. */
  private holdAfterFault(ticket: Ticket, error: unknown, fingerprint: string | undefined): void {
    const reason = `sending it met ${describeUnexpected(error)}`;
    hold(
      this.session,
      ticket,
      wasTried(this.session, ticket)
        ? { reason: `${reason}, and it may have arrived`, cause: "doubt" }
        : { reason, fingerprint },
    );
  }

  private async send(ticket: Ticket): Promise<void> {
    const { session } = this;
    const foreseen = this.stoppage.missingScope(ticket);
    if (foreseen) throw foreseen;
    if (isNewPost(ticket)) {
      await sendPost(this.sending, ticket);
    } else {
      const opposites = this.undelivered[ticket.undo ? "done" : "undone"];
      if (ticket.kind in TOGGLES && (await wouldOvertake(session, ticket, opposites))) throw new NotNow();
      session.progress(`sending ${ticket.line}`);
      await SENDERS[ticket.kind](session, ticket);
      recordDone(session.outbox, ticket);
      session.report.sent.push({ entry: ticket.line });
    }
    this.sentKinds.add(ticket.kind);
    this.sentCount++;
  }
}

// This folder is the sending half of a sync: it delivers each entry of an account's queue exactly once, or
// keeps it with the reason why not. docs/design/sending.md gives the rules. A "ticket" identifies one queue
// entry, and its "stage" is where it stands. To "hold" an entry is to keep it queued until the user acts.
//
// - This file goes through the queue. order.ts says which entries may go side by side, stuck-uploads.ts which go
//   last, and stoppage.ts when to stop trying.
// - post.ts shows the whole way of a post, and names the files with its steps. Start there.
// - `SENDERS` below names the function for each other kind of entry. They make their requests through tries.ts.
// - failures.ts turns an error into an outcome, and record.ts saves an outcome and reports it.

import { TokenError } from "../../mastodon/errors.ts";
import { changeDomainBlock } from "../../mastodon/people.ts";
import { type Delivery, hasEnded, hasLine, holdOf } from "../../model/delivery.ts";
import { isUnexpected } from "../../model/errors.ts";
import { isNewPost, type QueueEntry, type QueueKind } from "../../model/queue.ts";
import { BudgetSpentError } from "../../net/errors.ts";
import type { Claim } from "../../net/right-of-way.ts";
import type { Occasion } from "../../store/account/log.ts";
import { dropOverriddenFavs, releaseForToken } from "../../store/outbox/changes.ts";
import { type FileTicket, type Ticket, ticketOf } from "../../store/outbox/outbox.ts";
import { fateOfParent, refresh } from "../../store/outbox/threads.ts";
import { activeHold, remedyFor } from "../../store/outbox/view.ts";
import type { Session } from "../session.ts";
import { fetchContext, sendDeletion, sendRelationship, sendVote } from "./actions.ts";
import { sendEdit } from "./edits.ts";
import { type Ending, judgeFailure, NotNow, ParentQueued, type Turn, turnOf } from "./failures.ts";
import { sendMembership } from "./lists.ts";
import { requestMedia } from "./media-request.ts";
import { deliverInOrder, leaveAtOnce } from "./order.ts";
import { sendProfile } from "./own-profile.ts";
import { sendPost } from "./post.ts";
import { PostSearch } from "./post-search.ts";
import type { Sending } from "./prepare.ts";
import { fetchSearch, fetchWhois } from "./profiles.ts";
import { record } from "./record.ts";
import { sendAnswer } from "./requests.ts";
import { Stoppage } from "./stoppage.ts";
import { batchesOf, nextUploadBytes } from "./stuck-uploads.ts";
import { sendToggle, TOGGLES, wouldOvertake } from "./toggles.ts";
import { holdIfUnable, whileTried } from "./tries.ts";

type Send = (session: Session, ticket: Ticket) => Promise<Occasion> | Promise<void>;

/** For what not every server can do. `deed` completes "this server cannot". */
function ifAble(deed: string, send: Send): Send {
  return async (session, ticket) =>
    (await send(session, ticket).catch((error) => holdIfUnable(session, error, deed))) ?? {};
}

/**
 * The function that sends each kind of entry. New posts go through `sendPost` instead, so an entry of the
 * kind `post` gets here only if it is an undo, which deletes a post.
 */
const SENDERS: Record<QueueKind, Send> = {
  fav: sendToggle,
  boost: sendToggle,
  bookmark: sendToggle,
  post: sendDeletion,
  context: fetchContext,
  media: requestMedia,
  vote: sendVote,
  edit: (session, ticket) => sendEdit(session, ticket as FileTicket),
  follow: sendRelationship,
  mute: sendRelationship,
  block: sendRelationship,
  pin: ifAble("pin posts", sendToggle),
  "mute-thread": ifAble("mute threads", sendToggle),
  "block-domain": ifAble("block domains", (session, ticket) =>
    whileTried(session, ticket, () => changeDomainBlock(session.api, ticket.target, ticket.undo)),
  ),
  accept: ifAble("answer requests", sendAnswer),
  reject: ifAble("answer requests", sendAnswer),
  list: ifAble("make this change to a list", sendMembership),
  profile: sendProfile,
  whois: fetchWhois,
  search: fetchSearch,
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
    await this.followUpDeparted();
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
        await deliverInOrder(this.session, batch.entries, (entry) => this.deliver(ticketFor(entry)));
      }
    }
    claim.uploadBytes = 0;
  }

  /** Tries the uploads that keep failing, and what waits for them. This comes after the reading. */
  async sendPostponed(): Promise<void> {
    const postponed = this.postponed.splice(0);
    await deliverInOrder(this.session, postponed, (ticket) => this.deliver(ticket));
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

  /** The posts that have left the queue and are not finished. Those that reached the wrong audience come first. */
  private async followUpDeparted(): Promise<void> {
    const departed = this.session.outbox.deliveries.filter(
      ({ stage }) => !hasLine(stage) && !hasEnded(stage),
    );
    const urgency = ({ stage }: Delivery): number => Number(stage.is === "retracting");
    for (const delivery of departed.sort((one, other) => urgency(other) - urgency(one))) {
      await this.session.part(delivery.line, () => sendPost(this.sending, ticketOf(delivery), "departed"));
    }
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
    if (isStopped && !holdOf(outbox.find(ticket.id)?.stage)) return false;
    const delivery = outbox.stillQueued(ticket);
    if (!delivery) return true;
    const turn = turnOf(session, ticket);
    const held = activeHold(outbox, delivery, turn.fingerprint);
    if (held) {
      report.held.push({
        entry: ticket.line,
        reason: held.reason,
        remedy: remedyFor(account, ticket, held),
        new: false,
      });
    }
    if (held || isStopped) return false;
    try {
      const ending = await (isNewPost(ticket)
        ? sendPost(this.sending, ticket, turn)
        : this.sendOther(ticket, turn));
      if (ending === "sent") {
        this.sentKinds.add(ticket.kind);
        this.sentCount++;
        stoppage.noteSuccess();
      }
      return ending !== "held";
    } catch (error) {
      if (error instanceof ParentQueued) {
        this.waiting.push(ticket);
      } else if (error instanceof BudgetSpentError) {
        stoppage.noteBudgetSpent();
        report.tryLater("The data budget does not cover the whole queue; the rest stays queued.", error);
      } else if (!(error instanceof NotNow)) {
        if (!isUnexpected(error)) await stoppage.noteFailure(ticket, error);
        throw error;
      }
      return false;
    }
  }

  private async sendOther(ticket: Ticket, turn: Turn): Promise<Ending> {
    const { session, stoppage } = this;
    try {
      const foreseen = stoppage.missingScope(ticket);
      if (foreseen) throw foreseen;
      const opposites = this.undelivered[ticket.undo ? "done" : "undone"];
      if (ticket.kind in TOGGLES && (await wouldOvertake(session, ticket, opposites))) throw new NotNow();
      session.progress(`sending ${ticket.line}`);
      const occasion = (await SENDERS[ticket.kind](session, ticket)) ?? {};
      record(session, ticket, { is: "done", occasion });
      return "sent";
    } catch (error) {
      const failure = judgeFailure(session, turn, error);
      if (failure.outcome) record(session, ticket, failure.outcome);
      if ("error" in failure) throw failure.error;
      if (error instanceof TokenError) stoppage.noteMissingScope(ticket, error);
      return failure.outcome?.is === "done" ? "dropped" : "held";
    }
  }
}

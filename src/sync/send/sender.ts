import { isApiRefusal } from "../../mastodon/api.ts";
import { type FileEntry, isNewPost, type QueueEntry, type QueueKind } from "../../model/queue.ts";
import { BudgetSpentError } from "../../net/errors.ts";
import { log } from "../../store/log.ts";
import { QueueFile } from "../../store/queue-file.ts";
import { activeHold, remedyFor } from "../../store/queue-view.ts";
import { readQueuedPost } from "../../store/queued-posts.ts";
import type { Session } from "../session.ts";
import { fetchContext, requestMedia, sendDeletion, sendRelationship, sendVote } from "./actions.ts";
import { settleDeparted } from "./departed.ts";
import { sendEdit } from "./edits.ts";
import { deliverInOrder } from "./order.ts";
import { DropError, dequeue, forgetDeparted, HoldError, hold, NotNow } from "./outcome.ts";
import { OwnPosts } from "./own-posts.ts";
import { bindParent, ParentQueued } from "./parents.ts";
import { sendPost } from "./posts.ts";
import type { Sending } from "./prepare.ts";
import { sendToggle, TOGGLES, wouldOvertake } from "./toggles.ts";

/** What sends each kind of entry. New posts have a path of their own. */
const SENDERS: Record<QueueKind, (session: Session, entry: QueueEntry) => Promise<void>> = {
  fav: (session, entry) => sendToggle(session, entry, TOGGLES.fav),
  boost: (session, entry) => sendToggle(session, entry, TOGGLES.boost),
  bookmark: (session, entry) => sendToggle(session, entry, TOGGLES.bookmark),
  post: sendDeletion,
  context: fetchContext,
  media: requestMedia,
  vote: sendVote,
  edit: (session, entry) => sendEdit(session, entry as FileEntry),
  follow: sendRelationship,
  mute: sendRelationship,
  block: sendRelationship,
};

/** Sends one account's queue, and records what becomes of each entry. */
export class Sender {
  readonly sending: Sending;
  readonly sentKinds = new Set<QueueKind>();
  private readonly undelivered: QueueEntry[] = [];
  private orphans: FileEntry[] = [];

  constructor(private readonly session: Session) {
    this.sending = { session, ownPosts: new OwnPosts(session), published: new Map() };
  }

  async sendAll(): Promise<void> {
    await settleDeparted(this.sending);
    await deliverInOrder(this.session.account, this.takeEntries(), (entry) => this.deliver(entry));
  }

  /** Tries the replies again whose parents were still queued. Returns whether any of them went. */
  async sendWaitingReplies(): Promise<boolean> {
    const waiting = this.orphans.splice(0);
    for (const entry of waiting) await this.deliver(entry);
    return this.orphans.length < waiting.length;
  }

  get waitingReplies(): string[] {
    return this.orphans.map(({ line }) => line);
  }

  /** Of the favs and unfavs of a post only the last is sent: Mastodon's late unfav could cancel a later fav. */
  private takeEntries(): QueueEntry[] {
    const { account, report } = this.session;
    return account.locked(() => {
      const queue = new QueueFile(account);
      const lastFavs = new Map(
        queue.entries.filter(({ kind }) => kind === "fav").map((entry) => [entry.target, entry]),
      );
      const superseded = queue.removeWhere(
        (entry) => entry.kind === "fav" && lastFavs.get(entry.target) !== entry,
      );
      queue.save();
      log(
        account,
        ...superseded.map(({ line }) => ({
          kind: "dropped" as const,
          entry: line,
          reason: "a later entry overrides it",
        })),
      );
      for (const line of queue.unknownLines) {
        report.warn(`"${line}" in sync.queue is not understood, and stays there.`, { notable: true });
      }
      forgetDeparted(this.session, queue);
      return queue.entries;
    });
  }

  /** Resolves to whether the entry has left the queue. */
  private async deliver(entry: QueueEntry): Promise<boolean> {
    const { session } = this;
    let isGone = false;
    await session.part(entry.line, async () => {
      isGone = !new QueueFile(session.account).has(entry.line) || (await this.sendUnlessHeld(entry));
    });
    if (!isGone) this.undelivered.push(entry);
    return isGone;
  }

  private async sendUnlessHeld(entry: QueueEntry): Promise<boolean> {
    const { session } = this;
    const { account, report } = session;
    const post = entry.file === undefined ? undefined : readQueuedPost(account, entry.file);
    const held = activeHold(session.store.current, entry.line, post?.fingerprint);
    if (held) {
      report.held.push({
        entry: entry.line,
        reason: held.reason,
        remedy: remedyFor(account, entry, held),
        new: false,
      });
      if (isNewPost(entry) && post?.draft?.replyTo) this.keepParent(entry, post.draft.replyTo);
      return false;
    }
    try {
      await this.send(entry);
      return true;
    } catch (error) {
      if (error instanceof DropError) {
        dequeue(session, entry, { kind: "dropped", reason: error.message });
        report.warn(`${entry.line} is dropped: ${error.message}.`, { notable: true });
        return true;
      }
      if (error instanceof ParentQueued) {
        this.orphans.push(entry as FileEntry);
      } else if (error instanceof HoldError) {
        hold(session, entry, {
          reason: error.message,
          fingerprint: post?.fingerprint,
          unsettled: error.unsettled,
        });
      } else if (isApiRefusal(error)) {
        hold(session, entry, { reason: error.message, fingerprint: post?.fingerprint });
      } else if (error instanceof BudgetSpentError) {
        report.tryLater("The data budget does not cover the whole queue; the rest stays queued.");
      } else if (!(error instanceof NotNow)) {
        throw error;
      }
      return false;
    }
  }

  private async send(entry: QueueEntry): Promise<void> {
    const { session } = this;
    if (isNewPost(entry)) {
      await sendPost(this.sending, entry);
    } else {
      if (entry.kind in TOGGLES && (await wouldOvertake(session, entry, this.undelivered))) {
        throw new NotNow();
      }
      session.progress(`sending ${entry.line}`);
      await SENDERS[entry.kind](session, entry);
      dequeue(session, entry, { kind: "sent" });
      session.report.sent.push({ entry: entry.line });
    }
    this.sentKinds.add(entry.kind);
  }

  /** A held reply is bound to its parent too, before a later post can take over the label. */
  private keepParent(entry: FileEntry, replyTo: string): void {
    try {
      bindParent(this.session, entry, replyTo);
    } catch (error) {
      if (!(error instanceof NotNow || error instanceof HoldError)) throw error;
    }
  }
}

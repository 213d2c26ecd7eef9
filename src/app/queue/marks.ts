import { makeEntry } from "../../formats/account/queue-line.ts";
import { requesterOf } from "../../formats/list/grouping.ts";
import type { ListEntry } from "../../formats/list/parse.ts";
import { isNewPost, kindRow, QUEUE_KIND_NAMES, type QueueEntry, type QueueKind } from "../../model/queue.ts";
import type { Account } from "../../store/account/account.ts";
import { type Standing, Standings } from "../../store/account/standings.ts";
import { enqueue } from "../../store/outbox/add-actions.ts";
import { readQueuedPost } from "../../store/outbox/post-files.ts";
import { removeLine, withdrawalWarning } from "./changes.ts";

/** Only this many queued posts are opened to see what they reply to. A longer queue is one split text. */
const OPENED_POSTS = 100;

function isLater(time: string | undefined, than: string): boolean {
  return Date.parse(time ?? "") > Date.parse(than);
}

/** What is queued for each post and account, and what this folder has sent for it. */
export class QueueMarks {
  private replies = new Set<string>();
  private readonly standings: Standings;

  constructor(private readonly account: Account) {
    this.standings = new Standings(account, QUEUE_KIND_NAMES);
  }

  get length(): number {
    return this.standings.entries.length;
  }

  /** Gives whether any mark may have changed. */
  refresh(): boolean {
    if (!this.standings.refresh()) return false;
    const { entries, references } = this.standings;
    const posts = entries.filter(isNewPost).slice(-OPENED_POSTS);
    this.replies = new Set(
      posts.map(({ file }) => references.postKey(readQueuedPost(this.account, file).draft?.replyTo ?? "")),
    );
    return true;
  }

  standing(kind: QueueKind, names: string[]): Standing {
    return this.standings.of(kind, names);
  }

  /** As `standing`, but an answer stands only under the request that it is for, and a vote under its poll. */
  standingOn(entry: ListEntry, kind: QueueKind, names: string[]): Standing {
    const standing = this.standing(kind, names);
    if (kind === "vote") return { ...standing, wasSent: this.hasVoted(entry, names) };
    if (kind !== "accept" && kind !== "reject") return standing;
    const answer = this.answerTo(entry);
    const isOpen = requesterOf(entry) !== undefined && !answer?.isCertain;
    return { queued: isOpen ? standing.queued : undefined, wasSent: answer?.kind === kind };
  }

  /**
   * How a request has been answered, if it has. An earlier release did not log which notifications an answer was
   * for, so then the first answer after the notification counts, and that relies on the two clocks.
   */
  answerTo(entry: ListEntry): { kind: QueueKind; isCertain: boolean } | undefined {
    const [id = "", requester] = [entry.fields["notification id"], requesterOf(entry)];
    const answer = this.standings
      .sentFor(["accept", "reject"], requester ? [requester] : [])
      .find(({ record }) => record.answered?.includes(id) ?? !isLater(entry.notification?.at, record.time));
    return answer && { kind: answer.entry.kind, isCertain: answer.record.answered !== undefined };
  }

  /** An edit can reset a poll. A copy that was edited after the vote was sent says itself whether that still counts. */
  private hasVoted({ fields, pollResults }: ListEntry, names: string[]): boolean {
    const vote = this.standings.sentFor(["vote"], names).at(-1)?.record;
    if (!vote) return false;
    return !isLater(fields["edited on"], vote.version ?? vote.time) || pollResults.some(({ isOwn }) => isOwn);
  }

  hasQueuedReply(names: string[]): boolean {
    return names.some((name) => this.replies.has(this.standings.references.postKey(name)));
  }

  /**
   * Does an action, or takes it back if it is queued or done. `isDone` is for an action that the log knows
   * nothing of, such as a bookmark made in another app. Gives the entry that was added or taken out, and
   * what the user has to know if that may have arrived.
   */
  toggle(
    kind: QueueKind,
    names: [target: string, ...string[]],
    isDone = false,
  ): { entry: QueueEntry; isAdded: boolean; warning?: string } {
    this.refresh();
    const { queued, wasSent = isDone } = this.standing(kind, names);
    const undo = kind === "post" || (wasSent && kindRow(kind).undo !== undefined);
    const entry = queued ?? makeEntry({ kind, undo, target: names[0] });
    const [withdrawal] = queued ? removeLine(this.account, queued.line) : [];
    if (!queued) enqueue(this.account, [entry]);
    this.refresh();
    return { entry, isAdded: !queued, warning: withdrawal && withdrawalWarning(this.account, withdrawal) };
  }

  /** `choices` are the options' texts. */
  vote(post: string, choices: string[]): void {
    enqueue(this.account, [makeEntry({ kind: "vote", undo: false, target: post, choices })]);
    this.refresh();
  }
}

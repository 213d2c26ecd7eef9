import { makeEntry, parseQueueLine } from "../../formats/account/queue-line.ts";
import { isNewPost, kindRow, type QueueEntry, type QueueKind } from "../../model/queue.ts";
import type { Account } from "../../store/account/account.ts";
import { SentLines } from "../../store/account/log.ts";
import { References } from "../../store/account/references.ts";
import { enqueue, queueStamp, readQueue } from "../../store/outbox/add-actions.ts";
import { readQueuedPost } from "../../store/outbox/post-files.ts";
import { removeLine, withdrawalWarning } from "./changes.ts";

/** Only this many queued posts are opened to see what they reply to. A longer queue is one split text. */
const OPENED_POSTS = 100;

/** How one kind of action stands with a post or an account. */
export interface Standing {
  /** The last entry for it that is still queued. */
  queued?: QueueEntry;
  /** Whether the last one that was sent did it (true) or undid it (false). The lists do not record that. */
  wasSent?: boolean;
}

/** What is queued for each post and account, and what this folder has sent for it. */
export class QueueMarks {
  length = 0;
  private stamp?: string;
  private queued = new Map<string, QueueEntry>();
  private replies = new Set<string>();
  private readonly sent = new Map<string, boolean>();
  private readonly sentLines: SentLines;
  private readonly references: References;

  constructor(private readonly account: Account) {
    this.sentLines = new SentLines(account);
    this.references = new References(account);
  }

  /** Gives whether the queue has changed. */
  refresh(): boolean {
    const news = this.sentLines.news().flatMap((line) => parseQueueLine(line) ?? []);
    for (const { kind, target, undo } of news) this.sent.set(this.keyOf(kind, target), !undo);
    const stamp = queueStamp(this.account);
    if (stamp === this.stamp) return news.length > 0;
    this.stamp = stamp;
    const { entries } = readQueue(this.account);
    this.length = entries.length;
    this.queued = new Map(entries.map((entry) => [this.keyOf(entry.kind, entry.target), entry]));
    const posts = entries.filter(isNewPost).slice(-OPENED_POSTS);
    this.replies = new Set(
      posts.map(({ file }) =>
        this.references.postKey(readQueuedPost(this.account, file).draft?.replyTo ?? ""),
      ),
    );
    return true;
  }

  /** `names` are all that the post or the account may have been queued under, such as its id and its URL. */
  standing(kind: QueueKind, names: string[]): Standing {
    const lookUp = <Value>(map: Map<string, Value>): Value | undefined =>
      names.map((name) => map.get(this.keyOf(kind, name))).find((value) => value !== undefined);
    return { queued: lookUp(this.queued), wasSent: lookUp(this.sent) };
  }

  hasQueuedReply(names: string[]): boolean {
    return names.some((name) => this.replies.has(this.references.postKey(name)));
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

  private keyOf(kind: QueueKind, target: string): string {
    return `${kind} ${this.references.targetKey({ kind, target })}`;
  }
}

import { parseQueueLine } from "../../formats/account/queue-line.ts";
import { parseDuration } from "../../formats/values/quantities.ts";
import { kindRow, type QueueEntry, type QueueKind } from "../../model/queue.ts";
import { SECOND } from "../../model/time.ts";
import { queueStamp, readQueue } from "../outbox/add-actions.ts";
import type { Account } from "./account.ts";
import { LogFollower, type LogRecord } from "./log.ts";
import { References } from "./references.ts";

/** How one kind of action stands with a post or an account. */
export interface Standing {
  /** The last entry for it that is still queued. */
  queued?: QueueEntry;
  /** Whether the last one that was sent did it (true), or undid it or has run out (false). */
  wasSent?: boolean;
}

interface Sent {
  entry: QueueEntry;
  record: LogRecord;
  /** Higher for a later one. The log's times follow a clock that can be set back. */
  order: number;
}

/** What is queued, and what this folder has sent, for these kinds of action. The lists record neither. */
export class Standings {
  /** The whole queue. */
  entries: QueueEntry[] = [];
  readonly references: References;
  private stamp?: string;
  private queued = new Map<string, QueueEntry>();
  private readonly sent = new Map<string, Sent[]>();
  private sentCount = 0;
  /** When the next timed mute runs out. */
  private nextEnd = Infinity;
  private readonly log: LogFollower;

  constructor(
    private readonly account: Account,
    kinds: QueueKind[],
  ) {
    const verbs = kinds.map(kindRow).flatMap(({ verb, undo }) => (undo ? [verb, undo] : verb));
    this.log = new LogFollower(account, new RegExp(`"kind":"sent","entry":"(${verbs.join("|")}) `));
    this.references = new References(account);
  }

  /** Gives whether anything may stand differently. It is cheap when nothing does. */
  refresh(): boolean {
    // The queue is looked at first. A sync takes a line out of it a moment before it logs that line as sent.
    const hasNewQueue = this.refreshQueue();
    const news = this.log.news();
    for (const record of news) {
      const entry = parseQueueLine(record.entry);
      if (!entry) continue;
      const key = this.keyOf(entry);
      this.sent.set(key, [...(this.sent.get(key) ?? []), { entry, record, order: ++this.sentCount }]);
    }
    const now = Date.now();
    if (news.length === 0 && now < this.nextEnd) return hasNewQueue;
    const ends = [...this.sent.values()]
      .flat()
      .map(endOf)
      .filter((end) => end > now);
    this.nextEnd = ends.reduce((first, end) => Math.min(first, end), Infinity);
    return true;
  }

  /** `names` are all that the post or the account may have been queued under, such as its id and its URL. */
  of(kind: QueueKind, names: string[]): Standing {
    const queued = names.flatMap((target) => this.queued.get(this.keyOf({ kind, target })) ?? []);
    const sent = this.sentFor([kind], names).at(-1);
    return {
      queued: queued.sort((one, other) => this.entries.indexOf(one) - this.entries.indexOf(other)).at(-1),
      wasSent: sent && isInForce(sent),
    };
  }

  /** All that has been sent of these kinds, oldest first. */
  sentFor(kinds: QueueKind[], names: string[]): Sent[] {
    const keys = kinds.flatMap((kind) => names.map((target) => this.keyOf({ kind, target })));
    return keys.flatMap((key) => this.sent.get(key) ?? []).sort((one, other) => one.order - other.order);
  }

  /** The targets, as `References.targetKey` gives them, to which this is done or will be once the queue is sent. */
  targetsOf(kind: QueueKind): string[] {
    const last = [...this.sent.values()].flatMap((all) => all.slice(-1));
    const inForce = last.filter(isInForce).map(({ entry }) => [this.keyOf(entry), entry] as const);
    return [...new Map([...inForce, ...this.queued]).values()]
      .filter((entry) => entry.kind === kind && !entry.undo)
      .map((entry) => this.references.targetKey(entry));
  }

  private refreshQueue(): boolean {
    const stamp = queueStamp(this.account);
    if (stamp === this.stamp) return false;
    this.stamp = stamp;
    this.entries = readQueue(this.account).entries;
    this.queued = new Map(this.entries.map((entry) => [this.keyOf(entry), entry]));
    return true;
  }

  private keyOf(entry: Pick<QueueEntry, "kind" | "target">): string {
    return `${entry.kind} ${this.references.targetKey(entry)}`;
  }
}

/** A timed mute runs from when it was sent. */
function endOf({ entry: { duration }, record }: Sent): number {
  const seconds = duration && parseDuration(duration);
  return seconds ? Date.parse(record.time) + seconds * SECOND : Infinity;
}

function isInForce(sent: Sent): boolean {
  return !sent.entry.undo && Date.now() < endOf(sent);
}

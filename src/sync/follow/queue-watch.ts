import { parseQueueLine } from "../../formats/account/queue-line.ts";
import type { EntryView } from "../../model/results.ts";
import { SECOND } from "../../model/time.ts";
import type { Account } from "../../store/account/account.ts";
import { stampOf } from "../../store/disk/files.ts";
import { type Outbox, openOutbox } from "../../store/outbox/outbox.ts";
import { queuedPostPath } from "../../store/outbox/post-files.ts";
import { viewQueue } from "../../store/outbox/view.ts";
import type { Report } from "../report.ts";

/** Files that keep changing are read after this many looks all the same. */
const LOOKS_BEFORE_READING = 2;

interface Entry extends Pick<EntryView, "line" | "state"> {
  /** Changes with the post's file. */
  key: string;
  /** When a round can finish it, by the local clock. */
  dueAt: number;
}

/**
 * Tells when an account's queue holds something that no round has tried. It compares the files' stamps, since
 * file events are lost on network drives, and any process or editor may be the writer.
 */
export class QueueWatch {
  private readonly outbox: Outbox;
  /** Without those that are held. */
  private entries: Entry[] = [];
  /** By key, when a round last began with the entry in the queue. */
  private tried = new Map<string, number>();
  private files: string[] = [];
  private readonly stamps = { seen: "", read: "" };
  private looksSinceChange = 0;

  constructor(private readonly account: Account) {
    this.outbox = openOutbox(account);
  }

  /** Reads the queue if it has changed. An editor gets until the next look to finish writing. */
  look(): void {
    const stamp = this.stamp();
    const isSettled = stamp === this.stamps.seen;
    this.stamps.seen = stamp;
    if (stamp !== this.stamps.read && (isSettled || ++this.looksSinceChange >= LOOKS_BEFORE_READING))
      this.read();
  }

  /** Whether an entry has been queued, changed, released or has fallen due since the last round began. */
  get hasNews(): boolean {
    return this.entries.some((entry) => this.isNews(entry));
  }

  /** Whether a round has tried an entry that was due, and it is still there. */
  get hasLeftovers(): boolean {
    return this.entries.some((entry) => entry.dueAt <= Date.now() && !this.isNews(entry));
  }

  get isAwaitingAnswer(): boolean {
    return this.entries.some(({ state }) => state === "unsettled" || state === "retracting");
  }

  /** Whether a post that only a sync can publish falls due between now and then. */
  hasPostDueBy(moment: number): boolean {
    return this.entries.some(
      ({ state, dueAt }) => state !== "scheduled" && dueAt > Date.now() && dueAt < moment,
    );
  }

  beforeSending(): void {
    this.read();
    this.tried = new Map(this.entries.map(({ key }) => [key, Date.now()]));
  }

  afterSending({ sent }: Report): void {
    // The same line may have been queued again since it was sent.
    const lines = new Set(sent.map(({ entry }) => entry));
    this.read();
    for (const { key, line, state } of this.entries) {
      if (lines.has(line) && state === "queued") this.tried.delete(key);
    }
  }

  private isNews({ key, dueAt }: Entry): boolean {
    const triedAt = this.tried.get(key);
    return triedAt === undefined || (triedAt < dueAt && dueAt <= Date.now());
  }

  private stamp(): string {
    try {
      return [this.outbox.queue.file, this.account.path("state.json"), ...this.files].map(stampOf).join();
    } catch {
      return "unreadable";
    }
  }

  private read(): void {
    this.looksSinceChange = 0;
    // Taken first, so that a change during the reading is not missed.
    this.stamps.read = this.stamp();
    try {
      const views = viewQueue(this.outbox);
      this.files = views.flatMap((view) => this.fileOf(view) ?? []);
      this.entries = views
        .filter(({ state }) => state !== "held" && state !== "unknown")
        .map((view) => this.entryOf(view));
    } catch {
      // The next round meets the same fault, and reports it. The next look tries again.
      this.stamps.read = "";
    }
    const keys = new Set(this.entries.map(({ key }) => key));
    for (const key of this.tried.keys()) if (!keys.has(key)) this.tried.delete(key);
  }

  private fileOf({ line }: EntryView): string | undefined {
    const name = parseQueueLine(line)?.file;
    return name === undefined ? undefined : queuedPostPath(this.account, name);
  }

  private entryOf(view: EntryView): Entry {
    const { line, state, due } = view;
    const file = this.fileOf(view);
    // A post goes only once it is due by the server's clock too, which is known to the second.
    const skew = this.outbox.store.current.clock?.skew ?? 0;
    const dueAt = (Date.parse(due ?? "") || 0) + (skew < 0 ? SECOND - skew : 0);
    const isDueNow = state !== "queued" && state !== "waiting" && state !== "scheduled";
    return {
      line,
      state,
      key: [line, file && stampOf(file), state === "cancelling"].join(),
      dueAt: isDueNow ? 0 : dueAt,
    };
  }
}

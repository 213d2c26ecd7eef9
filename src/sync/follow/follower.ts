// This folder has the syncs that stay: `keep-trying.ts`, which ends when all is done, and the `Follower` below,
// which runs until it is stopped. Both consist of rounds, each an ordinary sync, and hold no lock in between.
//
// A follower's `agenda.ts` decides on the next round from what `listener.ts` hears on the server's stream, what
// `queue-watch.ts` sees on disk, and the time (`clock.ts`). `turns.ts` lets a manual sync in.
import type { RoundReason } from "../../model/results.ts";
import { SECOND } from "../../model/time.ts";
import { TIMELINES, type Timeline, type TimelineRow } from "../../model/timeline.ts";
import type { Account } from "../../store/account/account.ts";
import { Settings } from "../../store/account/settings.ts";
import { timelinesToSync } from "../../store/lists/timeline-choice.ts";
import { isRunningHook } from "../hooks.ts";
import type { Observer, SyncOptions } from "../options.ts";
import type { Report } from "../report.ts";
import { Agenda, type Plan, type Result } from "./agenda.ts";
import { nextTick, SleepWatch, TICK } from "./clock.ts";
import { Listener } from "./listener.ts";
import { dropInterruption, isTokenRefused, isWorthRepeating, rateLimitEnd } from "./outcome.ts";
import { QueueWatch } from "./queue-watch.ts";
import { isTaken, syncAsRound, wasShutOut } from "./turns.ts";

/** A round gets this long to end by itself before it has to give way to a new entry of the queue. */
const TICKS_BEFORE_GIVING_WAY = 2;
/** Rounds write these into `user.config` themselves. */
const CURSOR_KEYS = Object.values<TimelineRow>(TIMELINES).map(({ cursorKey }) => cursorKey);

export interface FollowOptions extends SyncOptions {
  /** How often the timelines without a stream are fetched. */
  pollSeconds?: number;
}

export interface Round {
  report: Report;
  endedAt: number;
  reasons: RoundReason[];
  isStreaming: boolean;
  /** It took in the queue and every timeline. */
  isFull: boolean;
}

/** Follows one account. */
export class Follower {
  private readonly agenda: Agenda;
  private readonly listener: Listener;
  private readonly queue?: QueueWatch;
  private readonly sleep = new SleepWatch();
  private settingsText?: string;
  private timelines: Timeline[] = [];
  private lastResult?: Result["is"];
  private needsRefresh: boolean;

  constructor(
    private readonly account: Account,
    private readonly options: FollowOptions,
    private readonly observer: Observer,
  ) {
    this.agenda = new Agenda(options.pollSeconds && options.pollSeconds * SECOND);
    this.queue = options.send ? new QueueWatch(account) : undefined;
    this.needsRefresh = options.refresh;
    this.listener = new Listener(account, options, {
      onOpen: () => this.agenda.catchUp("stream"),
      onNews: (timelines) => this.agenda.signal(timelines),
      onDetail: (text) => observer.detail(account.name, text),
    });
  }

  /** Runs the next round only once the caller asks for it. */
  async *rounds(signal: AbortSignal): AsyncGenerator<Round> {
    try {
      for (; !signal.aborted; await nextTick(signal)) {
        this.lookAround();
        const plan = this.plan();
        const round = plan && !isTaken(this.account) ? await this.run(plan, signal) : undefined;
        // A caller that takes long over a round looks like a sleep, and has missed as much.
        if (round) yield round;
      }
    } finally {
      this.listener.close();
    }
  }

  /** A reply here may have waited for a post that another account has just sent. */
  retryLeftovers(): void {
    if (this.lastResult === "through" && this.queue?.hasLeftovers) this.agenda.retryNow();
  }

  private get names(): string[] {
    return this.timelines.map(({ name }) => name);
  }

  private lookAround(): void {
    if (this.sleep.hasSlept()) this.startOver("wake");
    this.readSettings();
    this.queue?.look();
    if (this.lastResult !== "token refused") this.listener.tend();
  }

  private startOver(reason: "wake" | "settings"): void {
    this.agenda.catchUp(reason);
    this.listener.restart();
  }

  private readSettings(): void {
    let text = "unreadable";
    try {
      const settings = Settings.read(this.account);
      settings.refuseMisspeltLines();
      text = JSON.stringify([...settings.values].filter(([key]) => !CURSOR_KEYS.includes(key)).sort());
      if (text !== this.settingsText && this.options.receive) {
        this.timelines = timelinesToSync(settings, this.options.only);
      }
    } catch {
      // The round that this change brings says what is wrong.
    }
    if (this.settingsText !== undefined && text !== this.settingsText) this.startOver("settings");
    this.settingsText = text;
  }

  private plan(): Plan | undefined {
    const { names } = this;
    return this.agenda.next(Date.now(), {
      timelines: names,
      unstreamed: names.filter((name) => !this.listener.covers(name)),
      queue: this.queue ?? { hasNews: false, hasLeftovers: false },
    });
  }

  /** Gives nothing if another sync got in first. */
  private async run(plan: Plan, signal: AbortSignal): Promise<Round | undefined> {
    const { account, agenda, listener, names } = this;
    const queue = plan.send ? this.queue : undefined;
    const hasAllTimelines = plan.timelines.length === names.length;
    agenda.begin(Date.now(), plan, names);
    queue?.beforeSending();
    const { report, wasStopped } = await this.sync(signal, {
      ...this.options,
      send: queue !== undefined,
      receive: this.options.receive && (hasAllTimelines || plan.timelines.length > 0),
      only: hasAllTimelines ? this.options.only : plan.timelines,
      refresh: this.needsRefresh && hasAllTimelines,
    });
    queue?.afterSending(report);
    const is = wasStopped || wasShutOut(report) ? "gave way" : resultOf(report);
    agenda.end(Date.now(), plan, {
      is,
      requests: report.transferred.requests,
      hasLeftovers: this.queue?.hasLeftovers === true,
      rateLimitEnd: rateLimitEnd(account),
    });
    if (wasShutOut(report)) return undefined;
    if (wasStopped) dropInterruption(report);
    if (is === "through" && hasAllTimelines) this.needsRefresh = false;
    if (is === "through" && (this.lastResult === "offline" || this.lastResult === "failing"))
      listener.hurry();
    if (is === "token refused") listener.restart();
    else listener.listenTo(this.timelines);
    this.lastResult = is;
    const isFull = plan.send && hasAllTimelines && !wasStopped;
    return { report, endedAt: Date.now(), reasons: plan.reasons, isStreaming: listener.isOpen, isFull };
  }

  /** One sync. If it is only reading when something new is queued, it is stopped, which is safe at any point. */
  private async sync(
    signal: AbortSignal,
    options: SyncOptions,
  ): Promise<{ report: Report; wasStopped: boolean }> {
    const { account, queue, observer } = this;
    const stop = new AbortController();
    const onInterrupt = (): void => stop.abort();
    let ticksWithNews = 0;
    const timer = setInterval(() => {
      this.lookAround();
      if (!queue?.hasNews || ++ticksWithNews <= TICKS_BEFORE_GIVING_WAY) return;
      const isSending = options.send && (queue.hasLeftovers || queue.isAwaitingAnswer);
      if (!isSending && !isRunningHook(account)) stop.abort();
    }, TICK);
    signal.addEventListener("abort", onInterrupt);
    try {
      const [report] = await syncAsRound([account], { options, observer, signal: stop.signal });
      return { report: report as Report, wasStopped: stop.signal.aborted };
    } finally {
      clearInterval(timer);
      signal.removeEventListener("abort", onInterrupt);
    }
  }
}

function resultOf(report: Report): Result["is"] {
  if (isTokenRefused(report)) return "token refused";
  if (report.isOffline) return "offline";
  return isWorthRepeating(report) ? "failing" : "through";
}

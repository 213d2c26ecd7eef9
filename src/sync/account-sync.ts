// This folder does the work that needs the server: logging in (`login.ts`) and syncing.
//
// `AccountSync`, below, is one account's sync, cut into steps. `run.ts` calls those steps for all the accounts, and
// decides which of them run side by side. The steps hand the work to `send/`, which delivers the queue, to
// `receive/`, which writes the lists, and to the features that the account uses (`steps.ts`). These
// share a `Session` (`session.ts`), and record what happened in a `Report` (`report.ts`). At the end,
// `hooks.ts` runs the user's scripts.

import { EXIT } from "../model/errors.ts";
import { isoTime } from "../model/time.ts";
import type { Timeline } from "../model/timeline.ts";
import type { Claim, RightOfWay } from "../net/right-of-way.ts";
import type { Account } from "../store/account/account.ts";
import { Settings } from "../store/account/settings.ts";
import { StateFile } from "../store/account/state-file.ts";
import { conflictCopies, conflictWarnings } from "../store/conflict-copies.ts";
import type { Release } from "../store/disk/lock.ts";
import { finishAppends } from "../store/lists/append.ts";
import { mendLists } from "../store/lists/stale-saves.ts";
import { timelinesToSync } from "../store/lists/timeline-choice.ts";
import { Outbox } from "../store/outbox/outbox.ts";
import { refresh } from "../store/outbox/threads.ts";
import { runHooks } from "./hooks.ts";
import { rememberConnections } from "./open-link.ts";
import { openSession } from "./open-session.ts";
import type { RunContext } from "./options.ts";
import { pruneIfDue } from "./pruning.ts";
import { downloadMedia } from "./receive/downloads.ts";
import { Feed } from "./receive/feed.ts";
import { Receiver } from "./receive/receiver.ts";
import { fetchWantedThreads, finishThreads } from "./receive/threads.ts";
import { Report } from "./report.ts";
import { Sender } from "./send/sender.ts";
import type { Session } from "./session.ts";
import type { ReceivedFeed, SyncSteps } from "./steps.ts";
import { stepsOf } from "./steps.ts";

/** The steps of one account's sync. None of them throws: failures go into the report. */
export class AccountSync {
  readonly report: Report;
  private release?: Release;
  private outbox?: Outbox;
  private session?: Session;
  private sender?: Sender;
  private feeds: Feed[] = [];
  private receiver?: Receiver;
  private isReady = false;
  private profileRefresh?: Promise<unknown>;

  constructor(
    readonly account: Account,
    private readonly context: RunContext,
    private readonly rightOfWay: RightOfWay,
  ) {
    this.report = new Report(account.name);
  }

  get bytes(): { received: number; sent: number } {
    return this.session?.link.transport.watchdog.bytes ?? { received: 0, sent: 0 };
  }

  get timelines(): Timeline[] {
    return this.feeds.map(({ timeline }) => timeline);
  }

  /** Takes the lock, finishes any append that a crash interrupted, looks the folder over, and sets up the session. */
  async open(): Promise<void> {
    const { account, report } = this;
    const { options } = this.context;
    await this.step(async () => {
      this.release = account.lockForSync();
      const store = new StateFile(account, (message) => report.needsUser(message));
      report.knownProblems = store.current.lastSync?.problems ?? [];
      const outbox = new Outbox(store, (message) => report.warn(message, { notable: true }));
      this.outbox = outbox;
      store.update((state) => {
        state.syncBeganAt = isoTime(Date.now());
      });
      for (const failure of finishAppends(store).values()) report.fail(failure);
      await this.step(() => {
        for (const notice of mendLists(store)) report.warn(notice, { notable: true });
        for (const notice of conflictWarnings(conflictCopies(outbox))) {
          report.warn(notice, { notable: true, kind: "conflict copy" });
        }
      });
      const settings = Settings.read(account);
      settings.refuseMisspeltLines();
      const timelines: Timeline[] = options.receive ? timelinesToSync(settings, options.only) : [];
      const session = await openSession(outbox, settings, report, this.context);
      this.session = session;
      session.link.rightOfWay = this.rightOfWay;
      this.rightOfWay.isRelayed = this.rightOfWay.isRelayed !== false && Boolean(session.link.options.relay);
      const { window, lastSync } = store.current;
      const isQueueAtRisk = lastSync?.exitCode === EXIT.tryLater && outbox.queue.entries.length > 0;
      this.rightOfWay.isBrief ||= window?.wasLost === true || isQueueAtRisk;
      session.progress("connecting");
      // The work has to wait for the server's profile only if there is none yet. An old one will do meanwhile.
      if (session.knowsServer) {
        this.profileRefresh = this.step(() => session.refreshProfile());
      } else {
        await session.refreshProfile();
      }
      this.sender = options.send ? new Sender(session) : undefined;
      this.feeds = timelines.map((timeline) => new Feed(session, timeline));
      this.receiver = new Receiver(session, this.feeds, this.sender);
      await stepsOf(session).loadUsed();
      this.isReady = true;
    });
  }

  async send(claim: Claim): Promise<void> {
    if (this.sender) await this.forFeatures((steps) => steps.beforeSending?.());
    await this.step(() => this.sender?.sendAll(claim));
  }

  async sendPostponed(): Promise<void> {
    await this.step(() => this.sender?.sendPostponed());
  }

  async sendWaitingReplies(): Promise<boolean> {
    return (await this.step(() => this.sender?.sendWaitingReplies())) ?? false;
  }

  get hasWaitingReplies(): boolean {
    return (this.sender?.waitingReplies.length ?? 0) > 0;
  }

  async receive(isWanted: (timeline: Timeline) => boolean): Promise<void> {
    await this.step(() => this.receiver?.receive(isWanted));
  }

  async lookAgain(): Promise<void> {
    await this.step(() => this.receiver?.lookAgain());
  }

  async besideReceiving(): Promise<void> {
    await this.receiver?.turn("rest");
    await this.forFeatures((steps) => steps.besideReceiving?.());
  }

  async afterReceiving(): Promise<void> {
    await this.forFeatures((steps, feeds) => steps.afterReceiving?.(feeds));
  }

  /** Fetches what matters less than the lists: threads, missing messages, and what the features want. */
  async fetchExtras(): Promise<void> {
    const { session } = this;
    if (!session || !this.isReady || !this.context.options.receive) return;
    await Promise.all([
      this.step(() => fetchWantedThreads(session)),
      this.step(() => finishThreads(session)),
      ...this.feeds.map((feed) => feed.finishConversations()),
    ]);
    await this.forFeatures((steps, feeds) => steps.fetchExtras?.(feeds));
  }

  private async forFeatures(work: (steps: SyncSteps, feeds: ReceivedFeed[]) => unknown): Promise<void> {
    const received = this.feeds.filter(({ isReceived }) => isReceived);
    for (const steps of this.session ? stepsOf(this.session).all : []) {
      await this.step(() => work(steps, received));
    }
  }

  async download(): Promise<void> {
    const { session, report } = this;
    const isAskedFor = this.context.options.receive || this.sender?.sentKinds.has("media");
    if (session && this.isReady && isAskedFor && !report.isOffline) {
      await this.step(() => downloadMedia(session));
    }
  }

  async close(): Promise<Report> {
    const { account, report, session, outbox } = this;
    await this.profileRefresh;
    if (session) this.closeLink(session);
    if (outbox) {
      await this.step(() => this.countQueue(outbox));
      if (session && this.isReady) await this.step(() => pruneIfDue(session, outbox, this.context.signal));
      await this.step(() => runHooks(outbox.store, report, this.context.signal));
      await this.step(() => this.recordRun(outbox.store));
    }
    if (session) await this.step(() => rememberConnections(account, session.link));
    await this.step(() => this.release?.());
    return report;
  }

  private closeLink({ link: { transport } }: Session): void {
    const { sent, received } = transport.watchdog.bytes;
    this.report.transferred = { ...transport.counts, bytes_sent: sent, bytes_received: received };
    transport.close();
  }

  private countQueue(outbox: Outbox): void {
    if (!this.sender) refresh(outbox);
    outbox.closeGaps();
    this.report.stillQueued = outbox.queue.entries.length - this.report.held.length;
    if (this.report.isOffline) return;
    for (const line of this.sender?.waitingReplies ?? []) {
      this.report.warn(`${line} waits for the post that it replies to.`, { notable: false });
    }
  }

  private recordRun(store: StateFile): void {
    const { problems, knownProblems, exitCode } = this.report;
    // A sync that was cut short may not have come as far as the last sync's problems, so those stay on record.
    const kept = problems.some((problem) => problem.exitCode === EXIT.tryLater) ? knownProblems : [];
    const notable = problems.filter((problem) => problem.notable).map(({ message }) => message);
    const recorded = [...new Set([...kept, ...notable])].slice(-20);
    store.update((state) => {
      const kinds = recorded.flatMap((message) => {
        const kind =
          problems.find((one) => one.message === message)?.kind ?? state.lastSync?.kinds?.[message];
        return kind ? [[message, kind]] : [];
      });
      state.rateWindows = this.session?.link.rateLimits.exhausted ?? state.rateWindows;
      state.clock = this.session?.link.readClock() ?? state.clock;
      state.syncBeganAt = undefined;
      state.lastSync = {
        at: isoTime(Date.now()),
        exitCode,
        problems: recorded,
        kinds: kinds.length > 0 ? Object.fromEntries(kinds) : undefined,
      };
    });
  }

  private async step<Result>(work: () => Result | Promise<Result>): Promise<Result | undefined> {
    try {
      return await work();
    } catch (error) {
      this.report.fail(error);
      return undefined;
    }
  }
}

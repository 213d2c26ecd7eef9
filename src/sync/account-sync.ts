// This folder does the work that needs the server: logging in (`login.ts`) and syncing.
//
// `AccountSync`, below, is one account's sync, cut into steps. `run.ts` calls those steps for all the accounts, and
// decides which of them run side by side. The steps hand the work to `send/`, which delivers the queue, to
// `receive/`, which writes the lists when `reading.ts` says so, to `markers/`, `archive/` and `comments/`. These
// share a `Session` (`session.ts`), and record what happened in a `Report` (`report.ts`). At the end,
// `hooks.ts` runs the user's scripts.

import { PEOPLE_SETTING } from "../features/archive/people/files.ts";
import { PeopleRefresh } from "../features/archive/people/refresh-people.ts";
import { foreseeQueue } from "../features/blog/comments/foresee.ts";
import { CommentsRefresh } from "../features/blog/comments/refresh.ts";
import { tidyInbox } from "../features/encryption/sync/listing.ts";
import { MarkerSharing } from "../features/markers/sharing.ts";
import { EXIT } from "../model/errors.ts";
import { isoTime } from "../model/time.ts";
import type { Timeline, TimelineKind } from "../model/timeline.ts";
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
import { downloadMedia } from "./receive/downloads.ts";
import { Feed } from "./receive/feed.ts";
import { Receiver } from "./receive/receiver.ts";
import { fetchWantedThreads, finishThreads } from "./receive/threads.ts";
import { Report } from "./report.ts";
import { Sender } from "./send/sender.ts";
import type { Session } from "./session.ts";

/** The steps of one account's sync. None of them throws: failures go into the report. */
export class AccountSync {
  readonly report: Report;
  private release?: Release;
  private outbox?: Outbox;
  private session?: Session;
  private sender?: Sender;
  private markers?: MarkerSharing;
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
        for (const notice of [...mendLists(store), ...conflictWarnings(conflictCopies(outbox))]) {
          report.warn(notice, { notable: true });
        }
      });
      const settings = Settings.read(account);
      settings.refuseMisspeltLines();
      const timelines: Timeline[] = options.receive ? timelinesToSync(settings, options.only) : [];
      const session = await openSession(outbox, settings, report, this.context);
      this.session = session;
      session.link.rightOfWay = this.rightOfWay;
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
      this.markers = new MarkerSharing(session);
      this.isReady = true;
    });
  }

  async send(claim: Claim): Promise<void> {
    const { session } = this;
    if (session && this.sender) await this.step(() => foreseeQueue(session));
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

  /** Starts to read the server's markers, so that the answer comes beside those of the timelines. */
  async askForMarkers(): Promise<void> {
    await this.receiver?.turn("rest");
    await this.step(() => this.markers?.ask());
  }

  async shareMarkers(): Promise<void> {
    const isCaughtUp = (kind: TimelineKind): boolean =>
      this.feeds.some((feed) => feed.timeline.kind === kind && feed.isCaughtUp);
    await this.step(() => this.markers?.share(isCaughtUp));
  }

  /** Fetches what matters less than the lists: threads, the archive, missing messages, comments, and last people. */
  async fetchExtras(): Promise<void> {
    const { session } = this;
    if (session && this.isReady && this.context.options.receive)
      await this.step(() => this.fetchExtrasIn(session));
  }

  private async fetchExtrasIn(session: Session): Promise<void> {
    await Promise.all([
      this.step(() => fetchWantedThreads(session)),
      this.step(() => finishThreads(session)),
      ...this.feeds.map((feed) => feed.updateArchive()),
      ...this.feeds.map((feed) => feed.finishConversations()),
    ]);
    // The parts that are missing may only be waiting in a timeline that this sync could not read.
    if (this.feeds.some((feed) => feed.isCaughtUp)) await this.step(() => tidyInbox(session));
    for (const feed of this.feeds) await feed.finishMessages();
    if (!this.report.isOffline) await this.step(() => new CommentsRefresh(session).run());
    if (session.settings.flag(PEOPLE_SETTING) && !session.options.only && !this.report.isOffline) {
      await this.step(() => new PeopleRefresh(session, this.context.bytesLeft).run());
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
    store.update((state) => {
      state.rateWindows = this.session?.link.rateLimits.exhausted ?? state.rateWindows;
      state.clock = this.session?.link.readClock() ?? state.clock;
      state.syncBeganAt = undefined;
      state.lastSync = {
        at: isoTime(Date.now()),
        exitCode,
        problems: [...new Set([...kept, ...notable])].slice(-20),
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

// This folder reads timelines from the server and appends what is new to their lists, each entry exactly once.
//
// A `Feed`, below, is one timeline during one sync. It chooses a walk, which is a way to go through the pages:
// `bounded/` where the server's ids and bounds can be relied on, and `down/` everywhere else. `page-source.ts`
// fits the pages to what earlier syncs found the link to allow (`window.ts`). `entries.ts` turns the server's
// items into text, less what `noise.ts` hides. The ledger (`ledger.ts`) appends that text and moves the cursor.
// Afterwards, `threads.ts` and `downloads.ts` fetch the threads and the media that the entries have asked for.
//
// Feeds are pictured with the newest entry at the top, so "down" and "below" mean older. Three more words:
// - The floor is the highest entry up to which the list is known to be complete.
// - The overlap is the last few minutes' entries, which are read again to find late posts (`overlap.ts`).
// - The segment holds entries that were read from the top down. A list is in order of time, so they have to
//   wait until everything between them and the floor has been written.

import { isApiRefusal } from "../../mastodon/api.ts";
import { type Endpoint, FeedRebuildingError } from "../../mastodon/paging.ts";
import { getOriginal } from "../../mastodon/statuses.ts";
import type { Timeline } from "../../model/timeline.ts";
import { BudgetSpentError } from "../../net/errors.ts";
import type { Session } from "../session.ts";
import type { ReceivedFeed } from "../steps.ts";
import { stepsOf } from "../steps.ts";
import { walkBounded } from "./bounded/driver.ts";
import { checkGuessedCursor, walkCollection, walkDown, walkFirstRun, walkRanking } from "./down/driver.ts";
import { endpointOf, resolveSubject } from "./endpoints.ts";
import { EntryMaker } from "./entries.ts";
import { noteFeedAccess } from "./feed-access.ts";
import { findsLatePost } from "./late-posts.ts";
import { Ledger } from "./ledger.ts";
import { isMissingFeed } from "./missing-feed.ts";
import { PageSource } from "./page-source.ts";
import { listPartialFeed } from "./partial-feed.ts";
import type { Part } from "./parts.ts";
import { Segment } from "./segment.ts";
import type { Walk } from "./walk.ts";
import { isLinkLost, windowOf } from "./window.ts";

const STILL_REBUILDING =
  "the server is rebuilding the feed, or your first follow waits for approval. What it has is listed, and a later sync adds any posts that it lacks.";

/** One timeline during one sync. */
export class Feed implements ReceivedFeed {
  /** The server has answered that it is still building this feed. */
  isRebuilding = false;
  /** False while a pass is under way, and for the rest of the sync once one has failed. */
  private isUsable = true;
  private hasShownItems = false;
  private ledger?: Ledger;
  endpoint?: Endpoint;
  private readonly allowance: { pages: number };

  constructor(
    private readonly session: Session,
    readonly timeline: Timeline,
  ) {
    this.allowance = { pages: session.options.maxPages ?? timeline.row.usualPages ?? Infinity };
  }

  /** Writes what is new. If it is called again in the same sync, it reads only what has come since. */
  async catchUp(): Promise<void> {
    if (!this.isUsable || this.allowance.pages <= 0) return;
    this.isUsable = false;
    await this.session.part(this.timeline.name, async () => {
      const ledger = this.ledger ?? new Ledger(this.session, this.timeline);
      this.ledger = ledger;
      try {
        await windowOf(this.session).reading(() => this.readAsResolved(ledger));
        await noteFeedAccess(this.session, this.timeline, ledger, !this.hasShownItems);
        this.isUsable = true;
        this.session.report.received[this.timeline.name] ??= 0;
      } catch (error) {
        if (!(await isMissingFeed(this.session, this.timeline, error))) throw error;
        this.session.report.warn(`This server does not offer ${this.timeline.name}.`, { notable: true });
      } finally {
        ledger.mirror();
      }
    });
  }

  /** Whether the feed has been read to its top. */
  get isCaughtUp(): boolean {
    return this.isUsable && !this.isRebuilding && this.ledger !== undefined && this.allowance.pages > 0;
  }

  /** Whether this post is still missing from the list, and another call of `catchUp` could bring it. */
  awaits(id: string): boolean {
    return this.isUsable && this.ledger?.isWritten(id) === false;
  }

  get isReceived(): boolean {
    return this.isUsable && this.ledger !== undefined;
  }

  /** Adds the messages that the server was still fetching from other servers when an earlier sync asked. */
  async finishConversations(): Promise<void> {
    const { session, timeline, ledger } = this;
    if (timeline.row.items !== "conversations" || !ledger || !this.isUsable) return;
    await session.part(timeline.name, async () => {
      for (const thread of session.unfinishedThreads.due("dms")) {
        // If the conversation itself is still waiting in the segment, it has to reach the list first.
        if (!ledger.isWritten(thread.id)) continue;
        const last = await getOriginal(session.api, thread.id);
        if (last) ledger.write([{ parts: await new EntryMaker(session, timeline).messagesAround(last) }]);
        else session.unfinishedThreads.note(thread, false);
      }
    });
  }

  async append(find: (isListed: (id: string) => boolean) => Promise<Part[]>): Promise<void> {
    const { session, timeline, ledger } = this;
    if (!ledger || !this.isUsable) return;
    await session.part(timeline.name, async () => {
      const parts = await find((id) => ledger.isListed(id));
      if (parts.length > 0) ledger.write([{ parts }]);
    });
  }

  /**
   * Finds the server's id for the list or account that the timeline follows, and reads the feed. That id is
   * remembered. A list that was deleted and made again has a new one, so after a 404 it is looked up afresh.
   */
  private async readAsResolved(ledger: Ledger): Promise<void> {
    const { session, timeline } = this;
    const remembered = ledger.state.subjectId;
    const subjectId = remembered ?? (await resolveSubject(session, timeline));
    if (!remembered && (timeline.kind === "list" || timeline.kind === "user")) ledger.note({ subjectId });
    this.endpoint ??= endpointOf(session, timeline, subjectId);
    try {
      await this.readEvenIfPartial(ledger, this.endpoint);
    } catch (error) {
      if (!remembered || !isApiRefusal(error, 404, 410)) throw error;
      ledger.note({ subjectId: undefined });
      this.endpoint = undefined;
      await this.readAsResolved(ledger);
    }
  }

  private async readEvenIfPartial(ledger: Ledger, endpoint: Endpoint): Promise<void> {
    const { session, timeline } = this;
    const listsPartial = async (): Promise<boolean> => {
      this.isRebuilding = true;
      this.isRebuilding = await listPartialFeed(session, timeline, endpoint, ledger);
      if (this.isRebuilding) session.report.tryLater(`${timeline.name}: ${STILL_REBUILDING}`);
      return this.isRebuilding;
    };
    // A walk waits for the feed a few times, which is not worth it if an earlier sync has waited in vain.
    if (ledger.state.provisional && (await listsPartial())) return;
    try {
      await this.read(ledger, endpoint);
    } catch (error) {
      if (!(error instanceof FeedRebuildingError)) throw error;
      if (await listsPartial()) return;
      await this.read(ledger, endpoint);
    }
    if (ledger.state.provisional && this.allowance.pages > 0) ledger.note({ provisional: undefined });
  }

  /** Makes one pass over the feed, with the walk that suits it. */
  private async read(ledger: Ledger, endpoint: Endpoint): Promise<void> {
    const { session, timeline, allowance } = this;
    const { quirks, settings } = session;
    const { row } = timeline;
    const maker = new EntryMaker(session, timeline);
    const segment = new Segment(session.account, timeline.name, () => ledger.state.cursor);
    const source = new PageSource(session, timeline, endpoint, ledger, segment);
    const window = windowOf(session);
    // Read from its old end, a feed that is faster than the syncs would only ever show older and older posts.
    const prefersNewest = settings.pullOrder(timeline) === "newest_first" || row.usualPages !== undefined;
    const isRationed = Number.isFinite(allowance.pages) || session.options.maxBytes !== undefined;
    const mayReadAhead = (): boolean => !isRationed && !window.isBrief;
    const walk: Walk = {
      fetch: async (cursor, limit = Infinity, onLinks) => {
        const page = await source.fetch(cursor, limit, onLinks);
        this.hasShownItems ||= page.items.length > 0;
        segment.readAt = ledger.noteAnswer();
        for (const steps of stepsOf(session).all) steps.notePage?.(timeline, page.items);
        return { ...page, items: await maker.make(page.items, (id) => ledger.isWritten(id)) };
      },
      isRationed,
      mayReadAhead,
      pagesAtOnce: () => (mayReadAhead() ? (session.link.rightOfWay?.pagesAtOnce ?? 1) : 1),
      ledger,
      segment,
      allowance,
      pageSize: source.fullSize,
      // Without a limit, the newest could not be written before all the others anyway.
      newestFirst: prefersNewest && Number.isFinite(allowance.pages),
      pageLimit: session.options.maxPages ? "--max-requests" : `the limit of ${row.usualPages} pages`,
      // One lost link may be bad luck. After a second, the user has waited long enough for something to read.
      settlesForLess: (error) =>
        endsWindow(error) && window.received > 0 && (prefersNewest || segment.isResumed || window.isBrief),
      dropsOld: row.capped === true || (row.items === "notifications" && quirks.capsNotifications === true),
      isReordered: row.paging === "link",
    };
    if (row.paging === "rank") return walkRanking(walk);
    if (ledger.state.guessed) await checkGuessedCursor(walk);
    const isFirstRun = ledger.floor === undefined && !ledger.state.startedEmpty;
    const isBounded =
      ledger.floor !== undefined &&
      row.paging === "id" &&
      quirks.pagesForward &&
      !source.isNumbered &&
      !ledger.state.distrustBounds;
    const isWatchful = !quirks.homeInArrivalOrder && !source.isScarce;
    // A conversation moves to the top with each message, so its old place says nothing of what has been read.
    const afterLulls =
      row.items === "conversations" ? [] : ledger.tryGlance({ isWatchful, needsOrder: isBounded });
    const latePost = findsLatePost(session, timeline, ledger, endpoint, afterLulls);
    if (segment.readAt !== undefined) ledger.noteAnswer(segment.readAt);
    try {
      if (isFirstRun) await walkFirstRun(walk);
      else if (isBounded) await walkBounded(walk);
      else await (walk.isReordered ? walkCollection(walk) : walkDown(walk));
    } catch (error) {
      // What has been read so far is kept on disk, so that the next sync need not fetch it again.
      segment.putAside();
      if (endsWindow(error)) this.tellOfWaiting(ledger, segment);
      throw error;
    }
    if (isFirstRun && !segment.isResumed) {
      for (const steps of stepsOf(session).all) steps.noteFirstRun?.(timeline, segment.next);
    }
    const hasLatePost = await latePost;
    if (segment.entries.length > 0 || allowance.pages <= 0) return;
    const needsFullPass = hasLatePost || ((ledger.isGlance || segment.isResumed) && ledger.isOverlapStale);
    if (needsFullPass) ledger.rewind();
    // A segment from an earlier sync lacks all that has been posted since. Once it is written, look again.
    if (needsFullPass || segment.isResumed) await this.read(ledger, endpoint);
  }

  private tellOfWaiting(ledger: Ledger, { entries }: Segment): void {
    const count = entries.filter(({ id }) => id === undefined || !ledger.isWritten(id)).length;
    if (count === 0) return;
    const message = `${this.timeline.name}: ${count} more saved, to be listed once the older entries have come.`;
    this.session.report.warn(message, { notable: false });
  }
}

function endsWindow(error: unknown): boolean {
  return isLinkLost(error) || error instanceof BudgetSpentError;
}

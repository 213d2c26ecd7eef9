import { isApiRefusal, isRefusal } from "../../mastodon/api.ts";
import { latestConversations, type Reach } from "../../mastodon/conversations.ts";
import { type Endpoint, FeedRebuildingError, fetchPage, type PageLinks } from "../../mastodon/paging.ts";
import { getOriginal } from "../../mastodon/statuses.ts";
import type { Timeline } from "../../model/timeline.ts";
import { LinkError } from "../../net/errors.ts";
import { Archiver } from "../archive/archiver.ts";
import { updateArchive } from "../archive/update.ts";
import type { Session } from "../session.ts";
import { endpointOf, resolveSubject } from "./endpoints.ts";
import { EntryMaker } from "./entries.ts";
import { noteFeedAccess } from "./feed-access.ts";
import { Ledger } from "./ledger.ts";
import { Segment } from "./segment.ts";
import type { Walk } from "./walk.ts";
import { BoundedWalk } from "./walk-bounded.ts";
import { walkCollection } from "./walk-collection.ts";
import { checkGuessedCursor, FIRST_RUN_PAGES, walkDown, walkFirstRun } from "./walk-down.ts";

/** A generous guess at an item's size on the wire, to fit the last page into a data budget. */
const BYTES_PER_ITEM = 1500;

/** One timeline during one sync. */
export class Feed {
  isRebuilding = false;
  private isUsable = true;
  private hasShownItems = false;
  private ledger?: Ledger;
  private endpoint?: Endpoint;
  private archiver?: Archiver;
  private readonly allowance: { pages: number };

  constructor(
    private readonly session: Session,
    readonly timeline: Timeline,
  ) {
    this.allowance = { pages: session.options.maxPages ?? Infinity };
  }

  /** Writes what is new. A further call looks only above what the last one reached. */
  async catchUp(): Promise<void> {
    if (!this.isUsable || this.allowance.pages <= 0) return;
    this.isUsable = false;
    await this.session.part(this.timeline.name, async () => {
      const ledger = this.ledger ?? new Ledger(this.session, this.timeline);
      this.ledger = ledger;
      try {
        await this.readAsResolved(ledger);
        await noteFeedAccess(this.session, this.timeline, ledger, !this.hasShownItems);
        this.isUsable = true;
        this.session.report.received[this.timeline.name] ??= 0;
      } catch (error) {
        this.isRebuilding = error instanceof FeedRebuildingError;
        if (!this.isMissingEndpoint(error)) throw error;
        this.session.report.warn(`This server does not offer ${this.timeline.name}.`, { notable: true });
      } finally {
        ledger.mirror();
      }
    });
  }

  /** Whether a further look could still bring this post. */
  awaits(id: string): boolean {
    return this.isUsable && this.ledger?.isWritten(id) === false;
  }

  async updateArchive(): Promise<void> {
    const { archiver, endpoint } = this;
    if (archiver && endpoint && this.isUsable) {
      await this.session.part(`the archive of ${this.timeline.name}`, () =>
        updateArchive(archiver, endpoint),
      );
    }
  }

  /** Adds the messages that the server had yet to collect when their conversation was written. */
  async finishConversations(): Promise<void> {
    const { session, timeline, ledger } = this;
    if (timeline.row.items !== "conversations" || !ledger || !this.isUsable) return;
    await session.part(timeline.name, async () => {
      for (const thread of session.unfinishedThreads.due("dms")) {
        // One that still waits in the spool has to reach the list first.
        if (!ledger.isWritten(thread.id)) continue;
        const last = await getOriginal(session.api, thread.id);
        if (last) ledger.write([{ parts: await new EntryMaker(session, timeline).messagesAround(last) }]);
        else session.unfinishedThreads.note(thread, false);
      }
    });
  }

  /** A list that was deleted and made again has a new id, so a remembered one is dropped when it fails. */
  private async readAsResolved(ledger: Ledger): Promise<void> {
    const { session, timeline } = this;
    const remembered = ledger.state.subjectId;
    const subjectId = remembered ?? (await resolveSubject(session, timeline));
    if (!remembered && (timeline.kind === "list" || timeline.kind === "user")) ledger.note({ subjectId });
    this.endpoint ??= endpointOf(session, timeline, subjectId);
    if (session.settings.isArchived(timeline)) {
      this.archiver ??= new Archiver(session, timeline);
    } else {
      Archiver.forget(session, timeline);
    }
    try {
      await this.read(ledger, this.endpoint);
    } catch (error) {
      if (!remembered || !isApiRefusal(error, 404, 410)) throw error;
      ledger.note({ subjectId: undefined });
      this.endpoint = undefined;
      await this.readAsResolved(ledger);
    }
  }

  private async read(ledger: Ledger, endpoint: Endpoint): Promise<void> {
    const { session, timeline, allowance } = this;
    const { quirks, settings } = session;
    const { row } = timeline;
    const maker = new EntryMaker(session, timeline);
    const segment = new Segment(session.account, timeline.name, ledger);
    const isNumbered = row.items === "conversations" && quirks.numbersConversations === true;
    const reach = (): Reach => ({
      floor: ledger.state.guessed ? undefined : ledger.floor,
      count: ledger.state.startedEmpty
        ? Infinity
        : (session.options.maxPages ?? FIRST_RUN_PAGES) * endpoint.pageSize,
    });
    const walk: Walk = {
      fetch: async (cursor, limit = Infinity, onLinks) => {
        const affordable = Math.max(2, Math.floor(session.link.options.bytesLeft() / BYTES_PER_ITEM));
        let above: string | undefined;
        const noteLinks = (links: PageLinks): void => {
          above = links.above;
          onLinks?.(links);
        };
        const size = Math.min(limit, affordable);
        const page = await (isNumbered
          ? latestConversations(session.api, endpoint, reach(), size)
          : fetchPage(session.api, endpoint, cursor, size, noteLinks));
        this.hasShownItems ||= page.items.length > 0;
        ledger.noteAnswer();
        this.archiver?.keep(page.items);
        return { ...page, above, items: await maker.make(page.items, (id) => ledger.isWritten(id)) };
      },
      ledger,
      segment,
      allowance,
      pageSize: endpoint.pageSize,
      newestFirst: settings.pullOrder(timeline) === "newest_first",
      dropsOld: row.capped === true || (row.items === "notifications" && quirks.capsNotifications === true),
      isReordered: row.paging === "link",
      isThrifty: session.options.maxBytes !== undefined,
    };
    if (ledger.state.guessed) await checkGuessedCursor(walk);
    const isFirstRun = ledger.floor === undefined && !ledger.state.startedEmpty;
    const isBounded =
      ledger.floor !== undefined &&
      row.paging === "id" &&
      quirks.pagesForward &&
      !isNumbered &&
      !ledger.state.distrustBounds;
    try {
      if (isFirstRun) await walkFirstRun(walk);
      else if (isBounded) await new BoundedWalk(walk).run();
      else await (walk.isReordered ? walkCollection(walk) : walkDown(walk));
    } catch (error) {
      segment.putAside();
      throw error;
    }
    if (isFirstRun && !segment.isResumed) this.archiver?.continueFrom(segment.next);
    // What was put aside is as old as the sync that read it, and more may have come since.
    if (segment.isResumed && segment.entries.length === 0 && allowance.pages > 0) {
      await this.read(ledger, endpoint);
    }
  }

  /** Every server has home and notifications, so for them a 404 means that the server is down. */
  private isMissingEndpoint(error: unknown): boolean {
    if (this.timeline.kind === "home" || this.timeline.kind === "notifications") return false;
    return isRefusal(error, 404, 405, 410, 422) || (error instanceof LinkError && error.status === 501);
  }
}

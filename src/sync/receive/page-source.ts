import { latestConversations, type Reach } from "../../mastodon/conversations.ts";
import { type Endpoint, fetchPage, type Page, type PageLinks } from "../../mastodon/paging.ts";
import type { PageQuery } from "../../model/state.ts";
import type { Timeline } from "../../model/timeline.ts";
import type { Session } from "../session.ts";
import { FIRST_RUN_PAGES } from "./down/search.ts";
import type { Ledger } from "./ledger.ts";
import type { Segment } from "./segment.ts";
import type { EntryPage } from "./walk.ts";
import { type LinkWindow, windowOf } from "./window.ts";

type SizedPage = Page & Pick<EntryPage, "share">;

/** A generous guess at an entry's size on the wire, used to fit the last page into `--max-bytes`. */
const BYTES_PER_ENTRY = 1500;

/** Fetches the pages of one pass over a feed, at the size that the link allows. */
export class PageSource {
  /** The server pages these conversations by numbers that say nothing of their order. */
  readonly isNumbered: boolean;
  readonly fullSize: number;
  private readonly window: LinkWindow;

  constructor(
    private readonly session: Session,
    private readonly timeline: Timeline,
    private readonly endpoint: Endpoint,
    private readonly ledger: Ledger,
    private readonly segment: Segment,
  ) {
    this.isNumbered = timeline.row.items === "conversations" && session.quirks.numbersConversations === true;
    this.fullSize = endpoint.pageSize;
    this.window = windowOf(session);
  }

  /** Whether the sync is likely to end before the backlog does. */
  get isScarce(): boolean {
    return this.window.isBrief || this.session.options.maxBytes !== undefined;
  }

  private get allowedSize(): number {
    const affordable = Math.max(2, Math.floor(this.session.link.options.bytesLeft() / BYTES_PER_ENTRY));
    return Math.min(this.endpoint.pageSize, this.window.pageSize(this.timeline), affordable);
  }

  async fetch(cursor: PageQuery, limit: number, onLinks?: (links: PageLinks) => void): Promise<SizedPage> {
    // The sync may be killed while it waits.
    this.segment.putAside();
    const page = await this.fetchAtMost(() => this.allowedSize, cursor, limit, onLinks);
    // Mastodon leaves deleted posts out of a page after choosing it. A few of them in a row must not be taken for
    // the end of the feed just because the page was small.
    const isBelow = Object.keys(cursor).length > 0 && !cursor.min_id && !cursor.since_id;
    const isDoubtful = page.items.length === 0 && !page.next && isBelow && limit > 1 && page.share < 1;
    return isDoubtful ? this.fetchAtMost(() => this.fullSize, cursor, Infinity, onLinks) : page;
  }

  private fetchAtMost(
    allowedSize: () => number,
    cursor: PageQuery,
    limit: number,
    onLinks?: (links: PageLinks) => void,
  ): Promise<SizedPage> {
    const { session, timeline, endpoint, window } = this;
    return window.request(timeline, limit === 1, async () => {
      const allowed = allowedSize();
      const size = Math.min(limit, allowed);
      if (this.isNumbered) {
        const page = await latestConversations(session.api, endpoint, this.reach(), size);
        window.notePage(timeline, 0, 0);
        return { ...page, share: 1 };
      }
      const page = await fetchPage(session.api, endpoint, cursor, size, {
        // Listening for links is also what marks the request as a page, which gives way to the queue.
        onLinks: (links) => onLinks?.(links),
        onBreak: () => window.noteBreak(),
        keepsCutPage: session.quirks.pagesByAnyItem?.test(endpoint.path),
      });
      window.notePage(timeline, page.items.length, page.bytes);
      const room = page.wasCut ? page.items.length : Math.min(allowed, endpoint.pageSize);
      return { ...page, share: room / this.fullSize };
    });
  }

  private reach(): Reach {
    const { state, floor } = this.ledger;
    const pages = this.session.options.maxPages ?? FIRST_RUN_PAGES;
    return {
      floor: state.guessed ? undefined : floor,
      count: state.startedEmpty ? Infinity : pages * this.fullSize,
    };
  }
}

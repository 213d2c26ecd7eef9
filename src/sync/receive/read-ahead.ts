import type { Page } from "../../mastodon/paging.ts";
import { compareIds } from "../../model/ids.ts";
import type { PageQuery } from "../../model/state.ts";
import type { Entry } from "./entries.ts";
import type { Walk } from "./walk.ts";

/** A fast link must not pile pages up in memory while they wait to be written. */
const MAX_PAGES_AHEAD = 4;

/**
 * Fetches the pages between the floor and the segment, in either direction. It asks for the next page as
 * soon as a `Link` header names it, so the link is not idle while a body arrives. Each request is bounded
 * by how far the other direction has come, so that at most one page's worth is fetched by both.
 */
export class ReadAhead {
  private readonly started = new Map<string, Promise<Page<Entry>>>();
  private highest?: string;
  private lowest?: string;
  private doLinksMislead = false;
  private lastUpwards?: Promise<unknown>;

  constructor(
    private readonly walk: Walk,
    private readonly mayRunAhead: () => boolean,
    private readonly isJoined: () => boolean,
  ) {}

  up(from: string): Promise<Page<Entry>> {
    return this.take(`up ${from}`) ?? this.startUp(from);
  }

  down(from: PageQuery): Promise<Page<Entry>> {
    const page = this.take(`down ${JSON.stringify(from)}`);
    if (page) return page;
    // The walk has left the way that the links led, so the pages started there are of no use.
    for (const key of this.started.keys()) if (key.startsWith("down ")) this.started.delete(key);
    return this.startDown(from);
  }

  /** Lets a page that is on its way upwards be written, since it may be the one that meets. */
  async upwardsDone(): Promise<void> {
    await this.lastUpwards?.catch(() => {});
    await new Promise(setImmediate);
  }

  private startUp(from: string): Promise<Page<Entry>> {
    const ceiling = this.lowest ?? this.walk.segment.bottom;
    const page = this.walk.fetch(
      { min_id: from, ...(ceiling && { max_id: ceiling }) },
      undefined,
      ({ above, next }) => {
        // Where min_id skips, a page's place says nothing of what has been read; the first page rules that out.
        const startsAtFloor =
          next?.max_id !== undefined && compareIds(next.max_id, this.walk.ledger.floor ?? "") <= 0;
        if (above === undefined || !(startsAtFloor || this.highest !== undefined || this.isJoined())) return;
        this.highest = above;
        this.runAhead(`up ${above}`, () => this.startUp(above));
      },
    );
    this.lastUpwards = page;
    return page;
  }

  private async startDown(from: PageQuery): Promise<Page<Entry>> {
    const { belowFloor, floor = "" } = this.walk.ledger;
    let linked: string | undefined;
    const page = await this.walk.fetch(
      { ...from, since_id: this.highest ?? belowFloor ?? floor },
      undefined,
      ({ next }) => {
        if (next?.max_id === undefined || this.doLinksMislead) return;
        linked = next.max_id;
        this.lowest = linked;
        this.runAhead(`down ${JSON.stringify(next)}`, () => this.startDown(next));
      },
    );
    // The walk goes on from the last item received. Where links name another, running ahead only wastes pages.
    if (linked !== undefined && linked !== page.next?.max_id) {
      this.doLinksMislead = true;
      this.lowest = undefined;
    }
    return page;
  }

  private runAhead(key: string, start: () => Promise<Page<Entry>>): void {
    const low = this.highest ?? this.walk.ledger.floor ?? "";
    const high = this.lowest ?? this.walk.segment.bottom;
    if (this.started.size >= MAX_PAGES_AHEAD) return;
    if (this.started.has(key) || !this.mayRunAhead() || (high !== undefined && compareIds(low, high) >= 0)) {
      return;
    }
    const page = start();
    // Its failure counts only if the page turns out to be needed.
    page.catch(() => {});
    this.started.set(key, page);
  }

  private take(key: string): Promise<Page<Entry>> | undefined {
    const page = this.started.get(key);
    this.started.delete(key);
    return page;
  }
}

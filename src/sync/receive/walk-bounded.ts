import type { Page } from "../../mastodon/paging.ts";
import { compareIds } from "../../model/ids.ts";
import { DAY, isOlderThan } from "../../model/time.ts";
import type { Entry } from "./entries.ts";
import { noteUnreachedCursor, stopShort, type Walk } from "./walk.ts";
import { walkDown } from "./walk-down.ts";

/**
 * For servers with ordered ids and working bounds. The newest page comes first, which settles an idle feed
 * in one request. A longer backlog is read from both ends: upwards from the cursor, written page by page,
 * and downwards into the segment, until the two meet.
 */
export class BoundedWalk {
  private hasMet = false;
  private hasFailed = false;
  /** The first page above the cursor is known to follow it directly, or the gap is noted. */
  private isJoined = false;

  constructor(private readonly walk: Walk) {}

  async run(): Promise<void> {
    const { ledger, segment, allowance, newestFirst, isThrifty } = this.walk;
    const onlyUpwards = !newestFirst && (isThrifty || Number.isFinite(allowance.pages));
    if (onlyUpwards) await this.climb();
    if (allowance.pages <= 0) return;

    let isLong = true;
    if (!segment.isResumed) {
      const top = await this.fetchCounted({ since_id: this.floor });
      if (top.items.length === 0 && !top.next) return this.confirmIdle();
      this.descendTo(top);
      // The lowest entry of the overlap shows that nothing lies between the cursor and this page.
      this.hasMet ||= !top.isFull && segment.bottom === ledger.unconfirmed[0];
      isLong = top.isFull;
    }
    const bothEnds = isLong && !newestFirst && !onlyUpwards;
    if (!this.hasMet) await (bothEnds ? this.fromBothEnds() : this.descend(isLong));
    const above = (): Entry[] => segment.entries.filter((entry) => !this.isAtOrBelowFloor(entry));
    if (!this.hasMet && segment.next) return stopShort(this.walk, above());
    // The way down ended at nothing, which may be a run of deleted posts with more below it.
    if (!this.hasMet && !bothEnds) await this.climb({ ignoreAllowance: true });
    if (!this.hasMet && !this.isJoined) await this.checkReach();
    segment.flush(above());
    ledger.caughtUp();
  }

  private get floor(): string {
    return this.walk.ledger.floor ?? "";
  }

  private isAtOrBelowFloor({ id }: Entry): boolean {
    return id !== undefined && compareIds(id, this.floor) <= 0;
  }

  private async fetchCounted(cursor: Record<string, string>): Promise<Page<Entry>> {
    const page = await this.walk.fetch(cursor);
    if (this.walk.ledger.hasNews(page.items)) this.walk.allowance.pages--;
    return page;
  }

  /** Ends as soon as the two have met, without waiting for the request that the other still has out. */
  private async fromBothEnds(): Promise<void> {
    const lanes = [this.climb(), this.descend(true)];
    try {
      await Promise.race(lanes);
      if (!this.hasMet) await Promise.all(lanes);
    } catch (error) {
      this.hasFailed = true;
      throw error;
    } finally {
      for (const lane of lanes) lane.catch(() => {});
    }
  }

  private get isOver(): boolean {
    return this.hasMet || this.hasFailed;
  }

  private descendTo(page: Page<Entry>): void {
    this.walk.segment.add(page);
    this.hasMet ||= page.items.some((entry) => this.isAtOrBelowFloor(entry));
  }

  private async descend(afterFullPage: boolean): Promise<void> {
    const { segment, allowance } = this.walk;
    for (let expectsMore = afterFullPage; segment.next && !this.isOver; ) {
      const from = segment.next;
      if (expectsMore && allowance.pages > 0) {
        const page = await this.fetchCounted({ ...from, since_id: this.floor });
        if (this.isOver) return;
        if (page.items.length > 0) this.descendTo(page);
        expectsMore = page.isFull;
        continue;
      }
      // A short page is not the end. Seeing what lies below it is, and proves that there is no gap.
      const page = await this.peek(from);
      if (this.isOver) return;
      const [highest] = page.items;
      if (highest && !this.isAtOrBelowFloor(highest) && allowance.pages <= 0) return;
      this.descendTo(page);
      expectsMore = page.items.length > 0;
    }
  }

  /** The next entry down. The server may answer nothing because that very entry is deleted. */
  private async peek(from: Record<string, string>): Promise<Page<Entry>> {
    const page = await this.walk.fetch(from, 1);
    return page.items.length > 0 ? page : this.walk.fetch(from);
  }

  private async climb({ ignoreAllowance } = { ignoreAllowance: false }): Promise<void> {
    const { ledger, segment, allowance } = this.walk;
    while (!this.isOver && !ledger.state.distrustBounds && (ignoreAllowance || allowance.pages > 0)) {
      const { bottom } = segment;
      const page = await this.walk.fetch({ min_id: this.floor, ...(bottom && { max_id: bottom }) });
      const entries = page.items.filter((entry) => !this.isAtOrBelowFloor(entry));
      const ids = entries.flatMap(({ id }) => id ?? []);
      const [highest, lowest] = [ids[0], ids.at(-1)];
      if (this.isOver || !highest || !lowest || !(await this.joinsFloor(lowest)) || this.isOver) return;
      if (ledger.hasNews(entries)) allowance.pages--;
      ledger.write(entries.reverse());
      if (segment.bottom !== undefined && compareIds(highest, segment.bottom) >= 0) this.hasMet = true;
    }
  }

  /** One look below the first page shows both a feed that has lost its tail and a `min_id` that skips. */
  private async joinsFloor(lowest: string): Promise<boolean> {
    const { ledger } = this.walk;
    if (!this.isJoined && lowest !== ledger.unconfirmed[0]) {
      const [below] = (await this.peek({ max_id: lowest })).items;
      if (this.isOver) return false;
      if (below && !this.isAtOrBelowFloor(below)) {
        ledger.note({ distrustBounds: true });
        return false;
      }
      if (!below) await this.checkReach();
    }
    this.isJoined = true;
    return true;
  }

  private async checkReach(): Promise<void> {
    if (this.walk.isCapped && (await this.peek({ max_id: this.floor })).items.length === 0)
      noteUnreachedCursor(this.walk);
  }

  /** A server that does not know a cursor may answer nothing for ever, so once a day that is tested. */
  private async confirmIdle(): Promise<void> {
    const { ledger } = this.walk;
    if (isOlderThan(ledger.state.confirmedAt, DAY)) {
      const [newest] = (await this.walk.fetch({}, 1)).items;
      const hasNews = newest !== undefined && !this.isAtOrBelowFloor(newest) && ledger.hasNews([newest]);
      // Asking again rules out a post that arrived between the two requests.
      if (hasNews && (await this.walk.fetch({ since_id: this.floor }, 1)).items.length === 0) {
        ledger.note({ distrustBounds: true });
        return walkDown(this.walk);
      }
      ledger.note({ confirmedAt: Date.now() });
    }
    ledger.caughtUp();
  }
}

import type { Page } from "../../mastodon/paging.ts";
import { compareIds } from "../../model/ids.ts";
import type { PageQuery } from "../../model/state.ts";
import type { Entry } from "./entries.ts";
import { ReadAhead } from "./read-ahead.ts";
import type { Parked } from "./segment.ts";
import { noteUnreachedCursor, stopShort, type Walk } from "./walk.ts";
import { walkDown } from "./walk-down.ts";

/**
 * For servers with ordered ids and working bounds. The newest page comes first, reaching just far enough
 * down to show the floor, which settles most syncs in one request. A longer backlog is read from both ends:
 * upwards from the floor, written page by page, and downwards into the segment, until the two meet.
 */
export class BoundedWalk {
  private hasMet = false;
  private hasFailed = false;
  /** The first page above the floor is known to follow it directly, or the gap is noted. */
  private isJoined = false;
  private readonly pages: ReadAhead;
  private readonly isRationed: boolean;

  constructor(private readonly walk: Walk) {
    this.isRationed = walk.isThrifty || Number.isFinite(walk.allowance.pages);
    this.pages = new ReadAhead(
      walk,
      () => !this.isRationed && !this.isOver,
      () => this.isJoined,
    );
  }

  async run(): Promise<void> {
    const { ledger, segment, allowance, newestFirst } = this.walk;
    if (this.isRationed && !newestFirst) await this.climb(this.floor);
    if (allowance.pages <= 0) return;

    const top = segment.isResumed ? undefined : await this.fetchTop();
    if (top?.items.length === 0 && !top.next) return this.confirmIdle();
    const isLong = top?.isFull ?? true;
    const bothEnds = isLong && !newestFirst && !this.isRationed;
    try {
      if (!this.hasMet) await (bothEnds ? this.fromBothEnds() : this.descend(isLong));
      if (!this.hasMet && segment.next) return stopShort(this.walk, this.segmentAboveFloor());
      // The way down ended at nothing, which may be a run of deleted posts with more below it.
      if (!this.hasMet && !bothEnds) await this.climb(this.floor, { ignoreAllowance: true });
    } catch (error) {
      this.hasFailed = true;
      throw error;
    }
    if (!this.hasMet && !this.isJoined) await this.checkReach();
    segment.flush(this.segmentAboveFloor());
    ledger.caughtUp();
  }

  private get floor(): string {
    return this.walk.ledger.floor ?? "";
  }

  private get isOver(): boolean {
    return this.hasMet || this.hasFailed;
  }

  private isAtOrBelowFloor({ id }: { id?: string }): boolean {
    return id !== undefined && compareIds(id, this.floor) <= 0;
  }

  private segmentAboveFloor(): Parked[] {
    return this.walk.segment.entries.filter((entry) => !this.isAtOrBelowFloor(entry));
  }

  /** Until the entry below the floor is known, a small page without a bound takes its place and finds it. */
  private async fetchTop(): Promise<Page<Entry>> {
    const { ledger, fetch } = this.walk;
    const { belowFloor } = ledger;
    const isScouting = belowFloor === undefined && !this.isRationed;
    const page = await (isScouting
      ? fetch({}, ledger.unconfirmed.length + 2)
      : fetch({ since_id: belowFloor ?? this.floor }));
    const lower = page.items.find(({ id }) => id !== undefined && compareIds(id, this.floor) < 0);
    if (belowFloor === undefined && lower) ledger.note({ belowCursor: lower.id });
    this.count(page);
    this.descendTo(page);
    return page;
  }

  private count(page: Page<Entry>): void {
    if (this.walk.ledger.hasNews(page.items)) this.walk.allowance.pages--;
  }

  /** Ends as soon as the two have met, without waiting for the request that the other still has out. */
  private async fromBothEnds(): Promise<void> {
    const lanes = [this.climb(this.walk.ledger.belowFloor ?? this.floor), this.descend(true)];
    for (const lane of lanes) lane.catch(() => {});
    await Promise.race(lanes);
    if (!this.hasMet) await Promise.all(lanes);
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
        const page = await this.pages.down(from);
        if (this.isOver) return;
        this.count(page);
        if (page.items.length > 0) this.descendTo(page);
        expectsMore = page.isFull;
        continue;
      }
      // A short page is not the end. Seeing what lies below it is, and proves that there is no gap.
      await this.pages.upwardsDone();
      const page = this.isOver ? undefined : await this.peek(from);
      if (!page || this.isOver) return;
      const [highest] = page.items;
      if (highest && !this.isAtOrBelowFloor(highest) && allowance.pages <= 0) return;
      this.descendTo(page);
      expectsMore = page.items.length > 0;
    }
  }

  /** The next entry down. The server may answer nothing because that very entry is deleted. */
  private async peek(from: PageQuery): Promise<Page<Entry>> {
    const page = await this.walk.fetch(from, 1);
    return page.items.length > 0 ? page : this.walk.fetch(from);
  }

  /** Starting just below the floor shows the floor in the first page, which spares a request to prove the join. */
  private async climb(start: string, { ignoreAllowance } = { ignoreAllowance: false }): Promise<void> {
    const { ledger, segment, allowance } = this.walk;
    for (
      let from = start;
      !this.isOver && !ledger.state.distrustBounds && (ignoreAllowance || allowance.pages > 0);
      from = this.floor
    ) {
      const page = await this.pages.up(from);
      const entries = page.items.filter((entry) => !this.isAtOrBelowFloor(entry));
      const ids = entries.flatMap(({ id }) => id ?? []);
      const [highest, lowest] = [ids[0], ids.at(-1)];
      this.isJoined ||= entries.length < page.items.length;
      if (!highest && from !== this.floor) continue;
      if (this.isOver || !highest || !lowest || !(await this.joinsFloor(lowest)) || this.isOver) return;
      this.count(page);
      ledger.write(entries.reverse());
      if (segment.bottom !== undefined && compareIds(highest, segment.bottom) >= 0) this.hasMet = true;
    }
  }

  /** One look below the first page shows both a feed that has lost its tail and a `min_id` that skips. */
  private async joinsFloor(lowest: string): Promise<boolean> {
    const { ledger } = this.walk;
    if (!this.isJoined) {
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
    if (this.walk.dropsOld && (await this.peek({ max_id: this.floor })).items.length === 0) {
      noteUnreachedCursor(this.walk);
    }
  }

  /** Not even the floor came. It may be deleted; or this server answers nothing for a bound that it does not know. */
  private async confirmIdle(): Promise<void> {
    const { ledger, fetch } = this.walk;
    const [newest] = (await fetch({}, 1)).items;
    const hasNews = newest !== undefined && !this.isAtOrBelowFloor(newest) && ledger.hasNews([newest]);
    // Asking again rules out a post that arrived between the two requests.
    if (!hasNews || (await fetch({ since_id: ledger.belowFloor ?? this.floor }, 1)).items.length > 0) {
      return ledger.caughtUp();
    }
    ledger.note({ distrustBounds: true });
    this.walk.segment.next = {};
    await walkDown(this.walk);
  }
}

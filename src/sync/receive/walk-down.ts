import { compareIds, identityOf } from "../../model/ids.ts";
import type { Parked } from "./segment.ts";
import { noteUnreachedCursor, stopShort, type Walk } from "./walk.ts";

const FIRST_RUN_PAGES = 5;
const SECOND_PAGE_SIZE = 10;
/** How far past a doubtful end the walk looks for a better one. */
const LOOKAHEAD = 40;

/** With no cursor yet: the newest few pages. */
export async function walkFirstRun({ fetch, ledger, segment, allowance }: Walk): Promise<void> {
  const pages = Number.isFinite(allowance.pages) ? allowance.pages : FIRST_RUN_PAGES;
  while (segment.next && segment.pages < pages) segment.add(await fetch(segment.next));
  allowance.pages -= segment.pages;
  segment.flush(segment.entries);
  if (ledger.floor === undefined) ledger.note({ startedEmpty: true });
}

/** Trusts nothing but the page's own order: down from the newest until written entries are met. */
export async function walkDown(walk: Walk): Promise<void> {
  const { ledger, segment, allowance } = walk;
  const boundary = new Boundary(walk);
  // An idle feed shows in a page that just reaches past the overlap.
  const limits = segment.isResumed
    ? []
    : [ledger.unconfirmed.length + (walk.isReordered ? 2 : 1), SECOND_PAGE_SIZE];
  let end = boundary.find(segment.entries);
  while (end === undefined && segment.next) {
    if (allowance.pages <= 0) return stopShort(walk, segment.entries);
    const limit = Number.isFinite(allowance.pages) && segment.pages > 0 ? undefined : limits.shift();
    const page = await walk.fetch(segment.next, limit);
    if (limit === undefined && ledger.hasNews(page.items)) allowance.pages--;
    segment.add(page);
    end = boundary.find(segment.entries);
  }
  end ??= boundary.fallback(segment.entries);
  if (end === undefined && ledger.floor !== undefined) noteUnreachedCursor(walk);
  segment.flush(segment.entries.slice(0, end));
  ledger.caughtUp();
}

/** Finds the index at which the new part of a feed ends. */
class Boundary {
  private readonly unconfirmed: Set<string>;
  private scanned = 0;
  private doubtful?: number;

  constructor(private readonly walk: Walk) {
    this.unconfirmed = new Set(walk.ledger.unconfirmed.map(identityOf));
  }

  /** Undefined while more has to be read. */
  find(entries: Parked[]): number | undefined {
    const { ledger, isReordered } = this.walk;
    // One known entry may have been bookmarked anew, with unseen ones below it; two in a row have not.
    const needsPair = isReordered && ledger.state.recent.length > 1;
    for (; this.scanned < entries.length; this.scanned++) {
      if (!this.isSettled(entries[this.scanned])) continue;
      if (!needsPair) return this.scanned;
      if (
        this.doubtful === this.scanned - 1 &&
        this.areInWrittenOrder(entries.slice(this.doubtful, this.scanned + 1))
      ) {
        return this.doubtful;
      }
      this.doubtful = this.scanned;
    }
    const guess = this.fallback(entries);
    return guess !== undefined && entries.length - guess > LOOKAHEAD ? guess : undefined;
  }

  /** The best there is when nothing certain is met: for a cursor from `user.config`, the order of ids. */
  fallback(entries: Parked[]): number | undefined {
    const { ledger, isReordered } = this.walk;
    const { floor } = ledger;
    if (this.doubtful !== undefined || isReordered || !ledger.state.adopted || floor === undefined) {
      return this.doubtful;
    }
    const end = entries.findLastIndex(({ id }) => id !== undefined && compareIds(id, floor) > 0) + 1;
    return end < entries.length ? end : undefined;
  }

  private isSettled(entry: Parked | undefined): boolean {
    return (
      entry?.id !== undefined &&
      this.walk.ledger.isWritten(entry.id) &&
      !this.unconfirmed.has(identityOf(entry.id))
    );
  }

  private areInWrittenOrder(pair: Parked[]): boolean {
    const [upper = 0, lower = 0] = pair.map(({ id = "" }) =>
      this.walk.ledger.state.recent.indexOf(identityOf(id)),
    );
    return upper > lower;
  }
}

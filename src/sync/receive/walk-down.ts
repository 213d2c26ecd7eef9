import { compareIds, identityOf } from "../../model/ids.ts";
import type { Parked } from "./segment.ts";
import { noteUnreachedCursor, stopShort, type Walk } from "./walk.ts";

export const FIRST_RUN_PAGES = 5;
export const SECOND_PAGE_SIZE = 10;
/** How far past a doubtful end the walk looks for a better one. */
export const LOOKAHEAD = 40;

/** With no cursor yet: the newest few pages. */
export async function walkFirstRun({ fetch, ledger, segment, allowance, isReordered }: Walk): Promise<void> {
  const pages = Number.isFinite(allowance.pages) ? allowance.pages : FIRST_RUN_PAGES;
  while (segment.next && segment.pages < pages) segment.add(await fetch(segment.next));
  allowance.pages -= segment.pages;
  const { entries } = segment;
  segment.flush(entries);
  if (ledger.floor === undefined) ledger.note({ startedEmpty: true });
  if (isReordered) ledger.noteCollection(entries, { isWhole: segment.seemsComplete, mark: segment.mark });
  ledger.caughtUp();
}

/** A list brought from another server can end in an id above all of this one's, and nothing would ever come. */
export async function checkGuessedCursor({ fetch, ledger, isReordered }: Walk): Promise<void> {
  const ids = isReordered ? [] : (await fetch({})).items.flatMap(({ id }) => id ?? []);
  const cursor = ledger.floor ?? "";
  // snac's ids are not in order, but their form gives them away.
  const isFromSnac = (id: string): boolean => identityOf(id) !== id;
  const fitsList = (id: string): boolean =>
    compareIds(id, cursor) >= 0 || (isFromSnac(id) && isFromSnac(cursor)) || ledger.isListed(id);
  ledger.settleGuess(isReordered || ids.some(fitsList));
}

/** Trusts nothing but the page's own order: down from the newest until written entries are met. */
export async function walkDown(walk: Walk): Promise<void> {
  const { ledger, segment } = walk;
  // An idle feed shows in a page that just reaches past the overlap.
  const limits = [ledger.unconfirmed.length + 1, SECOND_PAGE_SIZE];
  const { end, isShort } = await readDown(walk, new Boundary(walk), limits);
  if (isShort) return stopShort(walk, segment.entries);
  if (end === undefined && ledger.floor !== undefined) noteUnreachedCursor(walk);
  segment.flush(segment.entries.slice(0, end));
  ledger.caughtUp();
}

/** Fills the segment until `boundary` finds the `end` of what is new, the feed ends, or `-m` stops it short. */
export async function readDown(
  { fetch, ledger, segment, allowance }: Walk,
  boundary: Pick<Boundary, "find" | "fallback">,
  firstLimits: (number | undefined)[],
): Promise<{ end?: number; isShort?: boolean }> {
  const limits = segment.isResumed ? [] : [...firstLimits];
  let end = boundary.find(segment.entries);
  while (end === undefined && segment.next) {
    if (allowance.pages <= 0) return { isShort: true };
    const limit = Number.isFinite(allowance.pages) && segment.pages > 0 ? undefined : limits.shift();
    const page = await fetch(segment.next, limit);
    segment.add(page);
    end = boundary.find(segment.entries);
    if (limit === undefined && ledger.hasNews(page.items)) allowance.pages--;
  }
  return { end: end ?? boundary.fallback(segment.entries) };
}

/** Finds the index at which the new part of a feed ends. */
export class Boundary {
  private readonly unconfirmed: Set<string>;
  private scanned = 0;
  private doubtful?: number;

  constructor(private readonly walk: Walk) {
    this.unconfirmed = new Set(walk.ledger.unconfirmed.map(identityOf));
  }

  /** Undefined while more has to be read. */
  find(entries: Parked[]): number | undefined {
    const { ledger, isReordered } = this.walk;
    // One known entry may have been bookmarked anew, with unseen ones below it; two in a row seldom have.
    const needsPair = isReordered && ledger.state.recent.length > 1;
    for (; this.scanned < entries.length; this.scanned++) {
      if (!this.isSettled(entries[this.scanned])) continue;
      if (!needsPair || this.isSetByHand(entries[this.scanned])) return this.scanned;
      if (
        this.doubtful === this.scanned - 1 &&
        this.areInWrittenOrder(entries.slice(this.doubtful, this.scanned + 1))
      ) {
        return this.doubtful;
      }
      this.doubtful = this.scanned;
    }
    // The list's ids will be met for certain, however many posts with lower ids have arrived above them.
    if (!isReordered && ledger.state.recent.length > 1) return undefined;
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

  /** A cursor that the list lacks was moved there to skip what lies below it. */
  private isSetByHand(entry: Parked | undefined): boolean {
    const { ledger } = this.walk;
    const { cursor, listMayBeAhead } = ledger.state;
    return (
      listMayBeAhead === true && cursor !== undefined && entry?.id === cursor && !ledger.isListed(cursor)
    );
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

// The next step of each lane.
//
// A lane deals with its pages strictly in order. While it waits for the body of one, it may already ask for the
// next, because the `Link` header has told it where that starts. Each request is bounded by how far the other
// lane has come, so that at most one page's worth of entries is fetched by both.
import { compareIds } from "../../../model/ids.ts";
import type { PageQuery } from "../../../model/state.ts";
import type { Pacing } from "../pacing.ts";
import { ask, checkForGap, pageFor, peek } from "./asking.ts";
import { isAboveFloor, type Knowledge, openFor, showsFloorOrLower } from "./knowledge.ts";
import { end, isStep, type Step, WAIT } from "./steps.ts";

export function readsFromBothEnds({ top, setting }: Knowledge, { lanes }: Pacing): boolean {
  return lanes === 2 && top === "full" && !setting.newestFirst;
}

export function stepUp(known: Knowledge, pacing: Pacing): Step {
  const step = readPageUp(known, pacing);
  return step.kind === "wait" ? askAheadUp(known, pacing) : step;
}

function readPageUp(known: Knowledge, pacing: Pacing): Step {
  const { stored } = known;
  // A first page that starts just below the floor shows the floor, which saves the check further down. Where
  // bytes are scarce, there may be none left for that check, and the page would be lost.
  const isShortOfBytes = pacing.isRationed && known.pagesLeft === Infinity;
  const startsBelow = known.upLane === "unstarted" && (isShortOfBytes || readsFromBothEnds(known, pacing));
  const from = (startsBelow ? stored.belowFloor : undefined) ?? stored.floor;
  const page = pageFor(known, "up", upQuery(known, from), pacing.pageSize);
  if (isStep(page)) return page;

  const entries = page.items.filter((entry) => isAboveFloor(stored, entry)).reverse();
  const lowest = entries.find(({ id }) => id !== undefined)?.id;
  if (lowest === undefined) return { kind: "discard", page, purpose: "up" };
  const join =
    known.isJoined || showsFloorOrLower(stored, page) ? { hasGap: false } : checkJoin(known, pacing, lowest);
  if (isStep(join)) return join;
  return { kind: "write", page, entries, followsGap: join.hasGap };
}

/**
 * Looks at the entry below the up lane's first page, which should be the floor or older. If it is newer, the
 * server treats `min_id` like `since_id` and has skipped entries. If there is none, it may have dropped some.
 */
function checkJoin(known: Knowledge, pacing: Pacing, lowest: string): { hasGap: boolean } | Step {
  const page = peek(known, pacing, "below the first page", { max_id: lowest });
  if (isStep(page)) return page;
  const [below] = page.items;
  if (!below) return checkForGap(known, pacing);
  return isAboveFloor(known.stored, below) ? { kind: "distrust" } : { hasGap: false };
}

export function stepDown(known: Knowledge, pacing: Pacing, from: PageQuery): Step {
  if (known.shortPageAt !== undefined || known.pagesLeft <= 0) return checkBelowSegment(known, pacing, from);
  const page = pageFor(known, "down", downQuery(known, from), pacing.pageSize);
  if (isStep(page)) return page.kind === "wait" ? askAheadDown(known, pacing) : page;
  // An empty page may be empty only because of its lower bound, so it must not end the segment.
  return { kind: page.items.length > 0 ? "park" : "discard", page, purpose: "down" };
}

/**
 * A short page does not prove that the floor is reached, since deleted and filtered posts also make pages
 * short. So the lane looks at the next entry without a lower bound. It does the same when `--max-requests` has
 * run out, because the floor may be the very next entry, and then nothing is missing.
 */
function checkBelowSegment(known: Knowledge, pacing: Pacing, from: PageQuery): Step {
  // A page that was already on its way in the up lane may be the one that meets, which would save this request.
  const awaitsUpLane = openFor(known, "up").some(
    ({ serial, page, failure }) => serial < (known.shortPageAt ?? 0) && !page && !failure,
  );
  if (awaitsUpLane) return WAIT;
  const page = peek(known, pacing, "below the segment", from);
  if (isStep(page)) return page;
  const [highest] = page.items;
  if (highest && isAboveFloor(known.stored, highest) && known.pagesLeft <= 0) return end("stopped short");
  return { kind: "park", page, purpose: "below the segment" };
}

function upQuery(known: Knowledge, from: string): PageQuery {
  const ceiling = reachOfDownLane(known);
  return { min_id: from, ...(ceiling && { max_id: ceiling }) };
}

function downQuery(known: Knowledge, from: PageQuery): PageQuery {
  const { belowFloor, floor } = known.stored;
  return { ...from, since_id: announcedByUpLane(known) ?? belowFloor ?? floor };
}

/** The highest id that the `Link` headers of the up lane's open pages have announced. */
function announcedByUpLane(known: Knowledge): string | undefined {
  const pages = openFor(known, "up");
  // Where `min_id` skips entries, a page's ids say nothing of what has been read below them. So the links count
  // only once the lane is known to start at the floor, which the first page's own link can show.
  const lowest = pages[0]?.links?.next?.max_id;
  const startsAtFloor =
    known.isJoined || (lowest !== undefined && !isAboveFloor(known.stored, { id: lowest }));
  return startsAtFloor ? pages.map(({ links }) => links?.above).findLast(Boolean) : undefined;
}

/** The lowest id that the down lane has, or that the `Link` headers of its open pages have announced. */
function reachOfDownLane(known: Knowledge): string | undefined {
  const pages = known.linksMislead ? [] : openFor(known, "down");
  return pages.map(({ links }) => links?.next?.max_id).findLast(Boolean) ?? known.stored.bottom;
}

function askAheadUp(known: Knowledge, pacing: Pacing): Step {
  const from = announcedByUpLane(known);
  const isAsked = openFor(known, "up").some(({ query }) => query.min_id === from);
  if (from === undefined || isAsked || !mayAskAhead(known, pacing)) return WAIT;
  return ask(known, "up", upQuery(known, from), pacing.pageSize);
}

function askAheadDown(known: Knowledge, pacing: Pacing): Step {
  const pages = openFor(known, "down");
  const from = pages.at(-1)?.links?.next;
  const isAsked = pages.some(({ query }) => query.max_id === from?.max_id);
  if (from?.max_id === undefined || isAsked || known.linksMislead || !mayAskAhead(known, pacing)) return WAIT;
  return ask(known, "down", downQuery(known, from), pacing.pageSize);
}

/** Not if the pacing forbids it, and not if the pages that are on their way already cover the backlog. */
function mayAskAhead(known: Knowledge, { pagesAhead }: Pacing): boolean {
  // The page that a lane is waiting for is not ahead. During a check, the down lane waits for none of its pages.
  const ahead =
    openFor(known, "up").slice(1).length +
    openFor(known, "down").slice(known.shortPageAt === undefined ? 1 : 0).length;
  const low = announcedByUpLane(known) ?? known.stored.floor;
  const high = reachOfDownLane(known);
  return ahead < pagesAhead && (high === undefined || compareIds(low, high) < 0);
}

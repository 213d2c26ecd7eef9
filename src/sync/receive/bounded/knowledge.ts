// What the bounded walk knows, and the two ways in which that changes: an answer comes, or a step is taken.
import { isDeepStrictEqual } from "node:util";
import { compareIds } from "../../../model/ids.ts";
import type { PageQuery } from "../../../model/state.ts";
import type { Answer, Purpose, ReceivedPage, Request, Step } from "./steps.ts";

/** What is settled before the walk starts. */
export interface Setting {
  readonly newestFirst: boolean;
  /** The server drops old entries from this feed, so the feed may no longer reach back to the floor. */
  readonly dropsOld: boolean;
  /** How many entries above the floor an earlier sync has written. They are read again, to find late posts. */
  readonly overlapCount: number;
  /** The segment was left by an earlier sync, so the newest page is not asked for. */
  readonly isResumed: boolean;
}

/** Where the list and the segment stand. The driver reads this off them after each step. */
export interface Stored {
  /** The list is complete up to this id. */
  readonly floor: string;
  /** The id just below the floor. A page that is bounded by it shows the floor itself. */
  readonly belowFloor?: string;
  /** The lowest id in the segment. */
  readonly bottom?: string;
  /** The query for the page below the segment. There is none once the server has shown nothing more. */
  readonly next?: PageQuery;
}

export type OpenRequest = Request & Answer;

export interface Knowledge {
  readonly setting: Setting;
  readonly stored: Stored;
  /** What is left of `--max-requests`. */
  readonly pagesLeft: number;
  readonly requestCount: number;
  /** The requests whose answers have yet to come or to be dealt with, in the order in which they were made. */
  readonly open: readonly OpenRequest[];
  /** The newest page. A full one suggests a long backlog. */
  readonly top: "unread" | "short" | "full";
  readonly upLane: "unstarted" | "started" | "ended";
  /** The up lane has shown that its pages follow on from the floor, or the gap there has been noted. */
  readonly isJoined: boolean;
  /** Set if the down lane's last page was short, to the number of requests that had been made by then. */
  readonly shortPageAt?: number;
  /** A `Link` header has named another next page than the one that the down lane had to take. */
  readonly linksMislead: boolean;
  /** The list and the segment share an entry, so nothing is left between them. */
  readonly hasMet: boolean;
}

export function startingKnowledge(setting: Setting, stored: Stored, pagesLeft: number): Knowledge {
  return {
    setting,
    stored,
    pagesLeft,
    requestCount: 0,
    open: [],
    top: setting.isResumed ? "full" : "unread",
    upLane: "unstarted",
    isJoined: false,
    linksMislead: false,
    hasMet: false,
  };
}

/** An entry whose id cannot be read counts as above the floor, so that it is written rather than lost. */
export function isAboveFloor({ floor }: Stored, { id }: { id?: string }): boolean {
  return id === undefined || compareIds(id, floor) > 0;
}

export function showsFloorOrLower(stored: Stored, page: ReceivedPage): boolean {
  return page.items.some((entry) => !isAboveFloor(stored, entry));
}

export function openFor({ open }: Knowledge, purpose: Purpose): OpenRequest[] {
  return open.filter((request) => request.purpose === purpose);
}

/** Answers may come in any order. One to a request that the walk has given up changes nothing. */
export function afterAnswer(known: Knowledge, { serial }: Request, answer: Answer): Knowledge {
  const open = known.open.map((request) => (request.serial === serial ? { ...request, ...answer } : request));
  return { ...known, open, linksMislead: known.linksMislead || open.some(hasMisleadingLink) };
}

/** Hollo's link leaves out an entry, so the page's own `next` was made from its last entry instead. */
function hasMisleadingLink({ purpose, links, page }: OpenRequest): boolean {
  const linked = links?.next?.max_id;
  return purpose === "down" && page !== undefined && linked !== undefined && linked !== page.next?.max_id;
}

/** `stored` is where the list and the segment stand now that the step has been taken. */
export function afterStep(before: Knowledge, step: Step, stored: Stored): Knowledge {
  const known = { ...before, stored };
  switch (step.kind) {
    case "ask":
      return { ...known, requestCount: known.requestCount + 1, open: [...known.open, step.request] };
    case "write":
      return {
        ...pastUpPage(charged(known, step.page)),
        isJoined: true,
        hasMet: stored.bottom !== undefined && compareIds(stored.floor, stored.bottom) >= 0,
      };
    case "park":
      return {
        ...pastDownPage(known, step.page, step.purpose),
        hasMet: showsFloorOrLower(stored, step.page),
      };
    case "discard":
      return step.purpose === "up"
        ? pastEmptyUpPage(known, step.page)
        : pastDownPage(known, step.page, "down");
    case "distrust":
      return withUpLaneEnded(known);
    default:
      return known;
  }
}

/** Only a page that brings something new counts towards `--max-requests`. */
function charged(known: Knowledge, page: ReceivedPage): Knowledge {
  return page.unwritten.length > 0 ? { ...known, pagesLeft: known.pagesLeft - (page.share ?? 1) } : known;
}

/** Closes the requests that were made for these purposes, except for those in `kept`. */
function closing(known: Knowledge, purposes: Purpose[], kept: OpenRequest[] = []): Knowledge {
  const open = known.open.filter((request) => !purposes.includes(request.purpose) || kept.includes(request));
  return { ...known, open };
}

const UP_LANE: Purpose[] = ["up", "below the first page", "below the floor"];
const DOWN_LANE: Purpose[] = ["top", "down", "below the segment"];

/** The pages that were asked for ahead of time are kept only if they start where the list now ends. */
function pastUpPage(known: Knowledge): Knowledge {
  const ahead = openFor(known, "up").slice(1);
  const followOn = ahead[0]?.query.min_id === known.stored.floor;
  return { ...closing(known, UP_LANE, followOn ? ahead : []), upLane: "started" };
}

/** If the page was asked for from below the floor, there may still be something above it. */
function pastEmptyUpPage(before: Knowledge, page: ReceivedPage): Knowledge {
  const known = { ...before, isJoined: before.isJoined || showsFloorOrLower(before.stored, page) };
  const startedAtFloor = openFor(known, "up")[0]?.query.min_id === known.stored.floor;
  return startedAtFloor ? withUpLaneEnded(known) : pastUpPage(known);
}

function withUpLaneEnded(known: Knowledge): Knowledge {
  return { ...closing(known, UP_LANE), upLane: "ended" };
}

function pastDownPage(known: Knowledge, page: ReceivedPage, purpose: Purpose): Knowledge {
  const isCheck = purpose === "below the segment";
  const expectsMore = isCheck ? page.items.length > 0 : page.isFull;
  const ahead = openFor(known, "down").slice(purpose === "down" ? 1 : 0);
  // After a short page comes a check below the segment. Only that shows where the lane goes on, and so which of
  // the pages that were asked for ahead of time are still of use.
  const kept = expectsMore ? startingAt(known.stored.next, ahead) : ahead;
  return {
    ...closing(isCheck ? known : charged(known, page), DOWN_LANE, kept),
    top: purpose !== "top" ? known.top : page.isFull ? "full" : "short",
    shortPageAt: expectsMore ? undefined : known.requestCount,
  };
}

/** The request that asks for the page `from`, whatever its lower bound, and those after it. */
function startingAt(from: PageQuery | undefined, requests: OpenRequest[]): OpenRequest[] {
  const index = requests.findIndex(({ query: { since_id: _, ...rest } }) => isDeepStrictEqual(rest, from));
  return index < 0 ? [] : requests.slice(index);
}

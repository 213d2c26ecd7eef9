// The words in which the pure part of the bounded walk and its driver talk to each other.

import type { PageLinks } from "../../../mastodon/paging.ts";
import type { PageQuery } from "../../../model/state.ts";
import type { Entry } from "../parts.ts";
import type { EntryPage } from "../walk.ts";

/** Why a request is made. */
export type Purpose =
  /** The newest page. */
  | "top"
  /** A page of the up lane. */
  | "up"
  /** A page of the down lane. */
  | "down"
  /** After a short page in the down lane: does the feed go on below it? */
  | "below the segment"
  /** Does the up lane's first page really start at the floor, or has the server skipped entries? */
  | "below the first page"
  /** Does the feed still reach back to the floor? */
  | "below the floor"
  /** The newest page was empty: is there really nothing new? */
  | "newest entry"
  /** There was something new after all: has it only just arrived? */
  | "top again";

export interface Request {
  /** A walk numbers its requests from 0, in the order in which it makes them. */
  readonly serial: number;
  readonly purpose: Purpose;
  readonly query: PageQuery;
  readonly limit: number;
}

export interface ReceivedPage extends EntryPage {
  /** Those of its entries that no sync has written yet. */
  readonly unwritten: readonly Entry[];
}

/** What has come back for a request so far. The `Link` header arrives before the body does. */
export interface Answer {
  readonly links?: PageLinks;
  readonly page?: ReceivedPage;
  readonly failure?: { readonly error: unknown };
}

export type Ending =
  /** All that lies between the floor and the segment has been read, so the segment can be written. */
  | "complete"
  /** The same, but the server has dropped the entries just above the floor. */
  | "complete after a gap"
  /** There is nothing new. */
  | "idle"
  /** `--max-requests` ran out in the up lane. All that was read is written, and the next sync goes on. */
  | "paused"
  /** `--max-requests` ran out in the down lane, before it had come down to the floor. */
  | "stopped short"
  /** The server hides new entries when it is given `since_id`, so the feed has to be read without bounds. */
  | "bounds do not work";

export type Step =
  | { readonly kind: "ask"; readonly request: Request }
  /** Append entries of the up lane's first page to the list. They are oldest first. */
  | {
      readonly kind: "write";
      readonly page: ReceivedPage;
      readonly entries: Entry[];
      readonly followsGap: boolean;
    }
  /** Add a page to the segment. With `belowFloor`, also remember that id for later syncs. */
  | {
      readonly kind: "park";
      readonly page: ReceivedPage;
      readonly purpose: Purpose;
      readonly belowFloor?: string;
    }
  /** Move on from a lane's first page, which has nothing to write or to park. */
  | { readonly kind: "discard"; readonly page: ReceivedPage; readonly purpose: "up" | "down" }
  /** Remember that `min_id` skips entries on this server, and give up the up lane. */
  | { readonly kind: "distrust" }
  /** Nothing can be done until another answer comes. */
  | { readonly kind: "wait" }
  /** A request has failed, and the walk cannot go on without its page. */
  | { readonly kind: "fail"; readonly error: unknown }
  | { readonly kind: "end"; readonly ending: Ending };

export const WAIT: Step = { kind: "wait" };

export function end(ending: Ending): Step {
  return { kind: "end", ending };
}

export function isStep(value: Step | object): value is Step {
  return "kind" in value;
}

import type { PostRequest } from "./post.ts";

/** The account's newest posts before an attempt, which tell the attempt's post from earlier ones. */
export interface Anchor {
  ids: string[];
  createdAt?: string;
}

/** A request for a new post that has left, or may have left, for the server. */
export interface Attempt {
  /** The idempotency key. */
  key: string;
  request: PostRequest;
  /** The hash of the post file that the request was made from. */
  fingerprint: string;
  /** Absent when the account's own posts could not be read. */
  anchor?: Anchor;
  /** Until then the server may still be working on the request. Absent if the process died waiting. */
  busyUntil?: number;
}

export interface Published {
  id: string;
  url: string;
}

/**
 * Where a queue entry stands. `store/outbox/transitions.ts` says which stage can follow which.
 * Only new posts have an `attempt`: whether a fav or the like arrived can be read from the post itself.
 */
export type Stage =
  | { is: "queued" }
  /** The hold ends when the file no longer has this fingerprint, or for an orphan when it has a parent. */
  | { is: "held"; reason: string; fingerprint?: string; isOrphan?: boolean }
  /** A request has left, and no answer has come. `isReleased`: the user wants it sent in spite of a doubt. */
  | { is: "unsettled"; attempt?: Attempt; isReleased?: boolean }
  /** It may be on the server already, so only `queue retry NAME` lets it go. */
  | { is: "doubtful"; reason: string; attempt?: Attempt }
  /** It was taken out of the queue while unsettled. */
  | { is: "withdrawn"; attempt: Attempt; wasDropped?: boolean }
  | { is: "scheduled"; attempt: Attempt; scheduledId: string }
  | { is: "cancelling"; attempt: Attempt; scheduledId: string }
  /** The server published it to the wrong audience or outside its thread, so it has to be deleted. */
  | { is: "retracting"; post: Published; fault: string }
  | { is: "published"; post: Published; fingerprint?: string; wasRemoved?: boolean }
  /** `wasDropped`: its line vanished from `sync.queue`, and may be put back. `post` could not be deleted. */
  | { is: "unsent"; reason: string; wasDropped?: boolean; post?: Published }
  /** An entry other than a new post is over. `fingerprint` is that of the edit that went out. */
  | { is: "done"; fingerprint?: string };

export type StageName = Stage["is"];

/** What `reply_to` was found to mean. `written` is the header's value; another value starts a new search. */
export type Parent = { written: string } & (
  | { is: "status"; id: string }
  /** A post that was not yet published. `account` is set if it is another account's. */
  | { is: "delivery"; id: string; account?: string }
  /** No post had that label so far. It may be a status id or a URL, or its post may be queued later. */
  | { is: "unknown" }
);

export interface Upload {
  id: string;
  /** Covers the file and its description. */
  fingerprint: string;
  at: number;
}

/** What a sync has seen of the server's clock: how far it is ahead of ours, and the time that it showed. */
export interface ClockReading {
  skew: number;
  serverTime: number;
}

/** What sync has learnt about an entry, and can do without. */
export interface DeliveryNotes {
  uploads?: Upload[];
  /** How often the server has failed on one of its attachments since it last took one. */
  uploadFailures?: number;
  /** Syncs in which the server could not find the URL or account. */
  misses?: number;
  /** The server cannot be trusted to schedule it, so it waits here until it is due. */
  keepLocal?: boolean;
  /** How often its idempotency key had to be replaced. */
  keyRound?: number;
  /** The user has looked, and says that no post on the server is this one. */
  hasNoTwin?: boolean;
}

/** One queue entry from the moment of queueing to its end, whatever happens to its line or its name. */
export interface Delivery extends DeliveryNotes {
  /** Random. It is the idempotency key of a post that is sent as it was queued. */
  id: string;
  /** Counts up with each entry queued, whatever the clock does. */
  order: number;
  line: string;
  /** The name in `queuedposts/`, for a post or an edit. */
  file?: string;
  stage: Stage;
  /** By the local clock, as is `endedAt`. */
  queuedAt: number;
  endedAt?: number;
  /** The last reading before it was queued. */
  clock?: ClockReading;
  /** The hash of the file as it was queued. */
  fingerprint?: string;
  /** The file's time stamp, if msync wrote the file. It tells that file from a later one with the same text. */
  writtenAt?: number;
  /** The name by which replies can choose this post. */
  label?: string;
  parent?: Parent;
  /** Its text's name in `unsent/`. */
  keptAs?: string;
  /** The stage has changed, and the line and the files have yet to follow. */
  isUntidy?: boolean;
}

export interface OutboxState {
  /** By id. Posts stay for a while after their end, so that replies find them and no other post claims them. */
  deliveries: Record<string, Delivery>;
  /** Set until the queue has first been compared with this state: where the state came from. */
  origin?: "new" | "damaged" | "format 1";
  /** The name under which the server credits our posts. */
  application?: string;
}

const LINED: readonly StageName[] = ["queued", "held", "unsettled", "doubtful"];
const ENDED: readonly StageName[] = ["published", "unsent", "done"];

/** Whether an entry at this stage has a line in `sync.queue`. */
export function hasLine({ is }: Stage): boolean {
  return LINED.includes(is);
}

/** Whether it has its name in `queuedposts/`. A scheduled post does, so that it can still be edited. */
export function ownsName(stage: Stage): boolean {
  return hasLine(stage) || stage.is === "scheduled";
}

export function hasEnded({ is }: Stage): boolean {
  return ENDED.includes(is);
}

export function attemptOf(stage: Stage): Attempt | undefined {
  return "attempt" in stage ? stage.attempt : undefined;
}

// What msync records about a queue entry on its way to the server. `store/outbox/` keeps these records in
// `state.json`, and `docs/design/sending.md` explains the stages. A "fingerprint" is a hash of a file's content.

import { type Hold, holdFor } from "./holds.ts";
import type { Intent } from "./intent.ts";
import type { PostRequest } from "./post.ts";

/**
 * The account's newest posts just before an attempt. If the answer is lost, only posts newer than these can
 * have come from the attempt.
 */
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
  /**
   * The time until which the server may still be working on the request. Absent if the process died waiting.
   */
  busyUntil?: number;
}

export interface Published {
  id: string;
  url: string;
}

/**
 * Where a queue entry stands. `store/outbox/transitions.ts` says which stage can follow which. Only new posts
 * have an `attempt`. Other entries need none, since reading the target shows whether a fav or an edit
 * arrived.
 */
export type Stage =
  | { is: "queued" }
  /** It cannot be sent as it is. `holds.ts` says what releases it. */
  | ({ is: "held" } & Hold)
  /** A request was sent and no answer came. `isReleased`: the user said to send it although it may be out. */
  | { is: "unsettled"; attempt?: Attempt; isReleased?: boolean }
  /** It may be on the server already, so it is not sent until the user runs `queue retry NAME`. */
  | { is: "doubtful"; reason: string; attempt?: Attempt }
  /** It was taken out of the queue while unsettled, so a sync has yet to find out whether it arrived. */
  | { is: "withdrawn"; attempt: Attempt; wasDropped?: boolean }
  | { is: "scheduled"; attempt: Attempt; scheduledId: string }
  | { is: "cancelling"; attempt: Attempt; scheduledId: string }
  /** The server published it to the wrong audience or outside its thread, so it has to be deleted. */
  | { is: "retracting"; post: Published; fault: string }
  /** `unreached` are those whom a direct message names and the server did not find. Its text is then kept. */
  | { is: "published"; post: Published; fingerprint?: string; wasRemoved?: boolean; unreached?: string[] }
  /**
   * It left the queue, and its text is kept in `unsent/`. `wasDropped`: its line vanished from `sync.queue`,
   * and putting the line back restores it. `post` is a wrongly published copy that could not be deleted.
   */
  | { is: "unsent"; reason: string; wasDropped?: boolean; post?: Published }
  /**
   * The end for any entry other than a new post. For an edit, `fingerprint` is that of the file that was
   * sent.
   */
  | { is: "done"; fingerprint?: string };

export type StageName = Stage["is"];

/**
 * The post that a `reply_to=` header was found to mean. `written` is the header's value at the time. If the
 * user changes it, the parent is looked up again.
 */
export type Parent = { written: string } & (
  | { is: "status"; id: string }
  /**
   * A post that was not yet published when the reply was tied to it. `account` is set if it is another
   * account's.
   */
  | { is: "delivery"; id: string; account?: string }
  /**
   * No post has had that label so far. The value may be a status id, a URL, or the label of a post yet to be
   * queued.
   */
  | { is: "unknown" }
);

export interface Upload {
  id: string;
  /** Changes when the file or its description does, so that an outdated upload is not reused. */
  fingerprint: string;
  at: number;
}

/** A reading of the server's clock: how far it was ahead of ours, and the time that it showed. */
export interface ClockReading {
  skew: number;
  serverTime: number;
}

/** A message as it has been encrypted. Its parts go one after the other, and none changes once the first has left. */
export interface EncryptedMessage {
  /** The hash of the file that it was made from. */
  fingerprint: string;
  /** The recipients' keys. */
  keys: string[];
  texts: string[];
  /** The ids of the parts that the server has published. */
  sent: string[];
}

/** What syncs have learnt about an entry, apart from its stage. */
export interface DeliveryNotes {
  uploads?: Upload[];
  sealed?: EncryptedMessage;
  /** How often the server has failed on one of its attachments since it last took one. */
  uploadFailures?: number;
  /** How many syncs in a row have begun to upload its attachments and not finished. Other posts then go first. */
  stuckUploads?: number;
  /** The number of syncs in which the server could not find the entry's URL or account. */
  misses?: number;
  /** The server cannot be trusted to schedule it, so it waits here until it is due. */
  keepLocal?: boolean;
  /** How often its idempotency key had to be replaced. */
  keyRound?: number;
  /**
   * The user has confirmed that this post is not on the server, so sync does not look for a copy before
   * sending.
   */
  hasNoTwin?: boolean;
}

/** One queue entry from the moment of queueing to its end, whatever happens to its line or its name. */
export interface Delivery extends DeliveryNotes {
  /** Random. It is the idempotency key of a post that is sent as it was queued. */
  id: string;
  /** Rises with each post or edit queued, so the order holds even if the clock is set back. */
  order: number;
  line: string;
  /** The name in `queuedposts/`, for a post or an edit. */
  file?: string;
  stage: Stage;
  /** By the local clock, as is `endedAt`. */
  queuedAt: number;
  endedAt?: number;
  /**
   * The last reading of the server's clock before it was queued, for converting `queuedAt` to server time.
   */
  clock?: ClockReading;
  /** The hash of the file as it was queued. */
  fingerprint?: string;
  /**
   * The file's modification time, if msync wrote the file. It tells this file, restored from a backup, from a
   * new file with the same text.
   */
  writtenAt?: number;
  /** The name that replies give in `reply_to=` to mean this post: its `reply_id=`, or else its file name. */
  label?: string;
  parent?: Parent;
  /** Absent for an edit, and in a record that an earlier release has made. */
  intent?: Intent;
  /** The hash of the file as msync last saw it, if that is not `fingerprint`. */
  lastSeen?: string;
  /** The hash of a file that goes out although its text begins or ends with what looks like a header. */
  forced?: string;
  /** For a proposed post, what a next part takes over from it. Its file is gone once it is published. */
  threadStart?: { warning?: string; mentions: string[] };
  /** The name of its file in `unsent/`. */
  keptAs?: string;
  /** The new stage is saved, but the entry's line and files have not been cleared away yet. */
  isUntidy?: boolean;
}

export interface OutboxState {
  /**
   * By id. A finished post is kept for a while, so that replies can find it, and so that its status on the
   * server is not mistaken for that of another queued post.
   */
  deliveries: Record<string, Delivery>;
  /**
   * Why this state does not know the queue's history. It is cleared once the state has been compared with the
   * queue.
   */
  origin?: "new" | "damaged" | "format 1";
  /** By line, the intents of posts that are being queued, in case of a kill before they have deliveries. */
  intended?: Record<string, Intent>;
  /** The app name that the server shows on posts sent by msync. */
  application?: string;
}

const LINED: readonly StageName[] = ["queued", "held", "unsettled", "doubtful"];
const ENDED: readonly StageName[] = ["published", "unsent", "done"];

/** Whether an entry at this stage has a line in `sync.queue`. */
export function hasLine({ is }: Stage): boolean {
  return LINED.includes(is);
}

/**
 * Whether an entry at this stage still owns its file name in `queuedposts/`. A scheduled post has no line but
 * keeps its file, so that it can still be edited.
 */
export function ownsName(stage: Stage): boolean {
  return hasLine(stage) || stage.is === "scheduled";
}

/** Whether an entry that is still queued may be on the server already. */
export function mayHaveArrived({ stage }: Delivery): boolean {
  return stage.is === "unsettled" || stage.is === "doubtful";
}

export function hasEnded({ is }: Stage): boolean {
  return ENDED.includes(is);
}

export function holdOf(stage: Stage | undefined): Hold | undefined {
  if (stage?.is === "doubtful") return holdFor("doubt", stage.reason);
  return stage?.is === "held" ? stage : undefined;
}

/**
 * Makes the next attempt use a new idempotency key. A server that remembers the old key would answer it with
 * the old error, or with a post that has since been deleted.
 */
export function withNewKey({ keyRound = 0 }: Delivery): DeliveryNotes {
  return { keyRound: keyRound + 1 };
}

export function attemptOf(stage: Stage): Attempt | undefined {
  return "attempt" in stage ? stage.attempt : undefined;
}

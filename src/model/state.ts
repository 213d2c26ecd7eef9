import type { ClockReading, OutboxState } from "./delivery.ts";
import type { MarkersState } from "./markers.ts";
import type { Identity, PhraseFilter, ServerProfile } from "./server.ts";
import type { Notification } from "./status.ts";
import type { TimelineState } from "./timeline-state.ts";

export const STATE_VERSION = 2;

/** Text that is about to be appended to a list file. `store/lists/append.ts` explains the steps. */
export interface PendingAppend {
  /** The list file, relative to the account folder. */
  file: string;
  offset: number;
  text: string;
  witness: string;
}

export const HOOK_NAMES = ["on-notification", "on-published", "on-held", "post-sync"] as const;
export type HookName = (typeof HOOK_NAMES)[number];

export interface HookEvent {
  id: string;
  hook: HookName;
  data: Record<string, unknown>;
  /** How often the event has been passed to its hook. */
  offers: number;
}

export type PageQuery = Record<string, string>;

export interface ArchiveState {
  /** The next page of older posts to archive. Absent once the oldest post has been reached. */
  backfill?: PageQuery;
  /**
   * An unfinished pass over archived posts to find edits and deletions: how far back it will go, its next
   * page, and the time that it has got back to so far.
   */
  recheck?: { since: string; next: PageQuery; reached?: string };
  recheckedAt?: number;
}

export interface KnownServer extends ServerProfile {
  /** Whose posts the admin has turned off in hashtag timelines. */
  closedTagFeeds?: ("local" | "remote")[];
  /** The same for the federated timeline. */
  closedLiveFeeds?: ("local" | "remote")[];
}

/** A thread to ask for again, since the server was still collecting its replies. */
export interface UnfinishedThread {
  /** Where the thread is saved: a file in `fetched/`, `dm.list`, or the archive of the user's own posts. */
  purpose: "fetched" | "dms" | "archive";
  id: string;
  /** The name of the file in `fetched/`. */
  name?: string;
  /** How many syncs have asked. */
  syncs: number;
}

/** What a link that was lost early allowed. `sync/receive/window.ts` explains it. */
export interface WindowState {
  /** How many bytes a sync can expect to receive. */
  bytes: number;
  pageBytes: number;
  /** It was the last sync that lost the link. */
  wasLost?: boolean;
  /** The size of an entry on the wire, by timeline. */
  entryBytes?: Record<string, number>;
  /** The timelines that have had a page, the latest last. */
  served?: string[];
}

/** What one list still owes the user for an encrypted message of which it has had a part. */
export type MessageDebt =
  | { is: "listed" }
  /** `notification` is the one that brought the part, without its post. */
  | { is: "waiting"; notification?: Notification; isToldIncomplete?: boolean };

/** Marks the problems of a sync that have to be told apart from the rest later. */
export type ProblemKind = "conflict copy";

export interface AccountState {
  format_version: number;
  server?: KnownServer & { fetchedAt: number; filters?: PhraseFilter[] };
  me?: Identity;
  timelines: Record<string, TimelineState>;
  /** The appends that have begun and are not known to be finished, by list file. */
  appends: Record<string, PendingAppend>;
  outbox: OutboxState;
  clock?: ClockReading;
  window?: WindowState;
  /** The local time at which each exhausted rate-limit budget opens again. */
  rateWindows: Record<string, number>;
  archives: Record<string, ArchiveState>;
  /** Mentions whose thread `auto_context` has yet to fetch. */
  wantedThreads: string[];
  unfinishedThreads?: UnfinishedThread[];
  markers?: MarkersState;
  /** By encrypted message, and then by timeline. `sealed` is the word for "encrypted" in stored files. */
  sealed?: Record<string, Record<string, MessageDebt>>;
  events: HookEvent[];
  /** `kinds` has, by their message, those of the problems that have a kind. */
  lastSync?: { at: string; exitCode: number; problems: string[]; kinds?: Record<string, ProblemKind> };
  /** When a sync last pruned the folder, and the `prune_older_than` by which it did. */
  lastPrune?: { at: number; age: string };
  /** Set while a sync runs, and so left behind by one that dies. */
  syncBeganAt?: string;
}

export function emptyState(origin: OutboxState["origin"] = "new"): AccountState {
  return {
    format_version: STATE_VERSION,
    timelines: {},
    appends: {},
    outbox: { deliveries: {}, origin },
    rateWindows: {},
    archives: {},
    wantedThreads: [],
    events: [],
  };
}

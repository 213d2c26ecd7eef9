import type { ClockReading, OutboxState } from "./delivery.ts";
import type { Identity, PhraseFilter, ServerProfile } from "./server.ts";
import type { TimelineState } from "./timeline-state.ts";

export const STATE_VERSION = 2;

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
  offers: number;
}

export type PageQuery = Record<string, string>;

export interface ArchiveState {
  /** Where the walk into the past goes on; absent once it has reached the end. */
  backfill?: PageQuery;
  /** A recheck under way: how far back it goes, its next page, and the time it has come down to. */
  recheck?: { since: string; next: PageQuery; reached?: string };
  recheckedAt?: number;
}

export interface KnownServer extends ServerProfile {
  /** Whose posts the admin has turned off in hashtag timelines. */
  closedTagFeeds?: ("local" | "remote")[];
}

/** A thread to ask for again, since the server was still collecting its replies. */
export interface UnfinishedThread {
  /** Where it goes: a file in `fetched/`, `dm.list`, or the archive of one's own posts. */
  purpose: "fetched" | "dms" | "archive";
  id: string;
  /** Of the file in `fetched/`. */
  name?: string;
  /** How many syncs have asked. */
  syncs: number;
}

export interface AccountState {
  format_version: number;
  server?: KnownServer & { fetchedAt: number; filters?: PhraseFilter[] };
  me?: Identity;
  timelines: Record<string, TimelineState>;
  /** By list file. */
  appends: Record<string, PendingAppend>;
  outbox: OutboxState;
  clock?: ClockReading;
  /** The local time at which each exhausted rate-limit budget opens again. */
  rateWindows: Record<string, number>;
  archives: Record<string, ArchiveState>;
  /** Mentions whose thread `auto_context` has yet to fetch. */
  wantedThreads: string[];
  unfinishedThreads?: UnfinishedThread[];
  events: HookEvent[];
  lastSync?: { at: string; exitCode: number; problems: string[] };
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

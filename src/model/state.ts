import type { PostRequest } from "./post.ts";
import type { Identity, PhraseFilter, ServerProfile } from "./server.ts";
import type { TimelineState } from "./timeline-state.ts";

export const STATE_VERSION = 1;

/** The account's newest posts before an attempt, which tell the attempt's post from earlier ones. */
export interface Anchor {
  ids: string[];
  createdAt?: string;
}

export interface Published {
  id: string;
  url: string;
  visibility: string;
}

/** A post that has left, or may have left, for the server. */
export interface Attempt {
  key: string;
  request: PostRequest;
  /** The hash of the post file that the request was made from. */
  fingerprint: string;
  replyId?: string;
  /** Absent when the account's own posts could not be read. */
  anchor?: Anchor;
  /** Until then the server may still be working on the request. Absent if the process died waiting. */
  busyUntil?: number;
  /** The user has removed the post, or with `resend` asked for it to go out whatever happened. */
  wish?: "withdraw" | "resend";
  scheduledId?: string;
  published?: Published;
}

export interface Hold {
  reason: string;
  /** The hash of the file when it was held; a changed file is tried again. */
  fingerprint?: string;
  /** The entry may be on the server already, so only `queue retry` releases it. */
  unsettled?: boolean;
}

export interface Upload {
  id: string;
  /** Covers the file and its description. */
  fingerprint: string;
  at: number;
}

/** What sync has learnt about one queue entry. It goes when the entry goes. */
export interface EntryState {
  /** A request has left whose outcome is not known. */
  tried?: boolean;
  /** An edit has arrived, so its file can go. */
  delivered?: boolean;
  hold?: Hold;
  uploads?: Upload[];
  /** The published post that this reply's `reply_to` label was bound to. */
  parent?: { label: string; id: string };
  /** Syncs in which the server could not find the URL or account. */
  misses?: number;
  /** The server refused to schedule it, so it waits here until it is due. */
  keepLocal?: boolean;
}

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

export interface AccountState {
  format_version: number;
  server?: ServerProfile & { fetchedAt: number; filters?: PhraseFilter[] };
  me?: Identity;
  timelines: Record<string, TimelineState>;
  /** By list file. */
  appends: Record<string, PendingAppend>;
  /** By queue line. */
  entries: Record<string, EntryState>;
  /** By queue line. An attempt outlives its line until its outcome is known. */
  attempts: Record<string, Attempt>;
  /** `reply_id` labels and the posts that they became, oldest first. */
  replyIds: [label: string, id: string][];
  /** The latest posts published from this queue, which no other attempt may claim. */
  claimed: string[];
  /** The local time at which each exhausted rate-limit budget opens again. */
  rateWindows: Record<string, number>;
  archives: Record<string, ArchiveState>;
  /** Mentions whose thread `auto_context` has yet to fetch. */
  wantedThreads: string[];
  events: HookEvent[];
  lastSync?: { at: string; exitCode: number; problems: string[] };
}

export function emptyState(): AccountState {
  return {
    format_version: STATE_VERSION,
    timelines: {},
    appends: {},
    entries: {},
    attempts: {},
    replyIds: [],
    claimed: [],
    rateWindows: {},
    archives: {},
    wantedThreads: [],
    events: [],
  };
}

export function entryState(state: AccountState, line: string): EntryState {
  state.entries[line] ??= {};
  return state.entries[line];
}

export function publishedAs(state: AccountState, label: string): string | undefined {
  return state.replyIds.findLast(([known]) => known === label)?.[1];
}

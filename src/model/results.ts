// What `--json` prints and the library returns. Scripts depend on these shapes, so fields are only ever added.

import type { ExitCode } from "./errors.ts";

/** A post or a notification from a list file. */
export interface EntryJson {
  /** The list that holds it, relative to the account's folder. */
  file: string;
  id: string | null;
  url: string | null;
  /** As `Name (@handle)`. */
  author: string | null;
  /** The author's handle alone. */
  account: string | null;
  boosted_by: string | null;
  /** For a boost, the id of the boosted post. */
  original_id: string | null;
  reply_to: string | null;
  cw: string | null;
  body: string;
  attachments: { url: string; description: string | null; saved_as: string | null }[];
  poll: { id: string; options: string[]; voters?: number } | null;
  quote: {
    id: string;
    author: string | null;
    body: string;
    sensitive?: true;
    filtered?: string;
    attachments?: { url: string; description: string | null }[];
    poll?: { id: string; options: string[] };
  } | null;
  visibility: string | null;
  local_only: boolean;
  /** Its attachments are not to be shown unasked. False also in an entry from before this was recorded. */
  sensitive: boolean;
  posted_on: string | null;
  edited_on: string | null;
  counts: { favs: number; boosts: number; replies: number } | null;
  /** Only for a post that msync has deleted, or that a sync has found deleted. */
  deleted?: true;
  /** Only for an encrypted message: its entry's `encrypted:` line. */
  encrypted?: string;
  /** Only in what `queue whois` and `queue search` have fetched. */
  detail?: string;
  notification: { id: string | null; at: string; headline: string; held_back: boolean } | null;
}

/** One entry of the queue. */
export interface EntryView {
  /** Its line in `sync.queue`. */
  line: string;
  kind: string | null;
  state: "queued" | "waiting" | "scheduled" | "cancelling" | "unsettled" | "held" | "retracting" | "unknown";
  due: string | null;
  /** The first words of a post. */
  text: string | null;
  reason: string | null;
  remedy: string | null;
}

/** A text that was written, and that no sync will send. */
export interface UnsentView {
  file: string;
  reason: string | null;
}

export interface AccountFacts {
  account: string;
  server: string | null;
  /** Where the token is. */
  token: "file" | "keyring" | "command" | "none";
  default: boolean;
  /** The folder only keeps an imported history. */
  archive_only: boolean;
  folder: string;
}

export interface RotatedView {
  timeline: string;
  /** Relative to the account's folder. */
  file: string;
  /** Null if msync cannot unpack the file. */
  unread: number | null;
}

export interface ConflictCopy {
  file: string;
  copy_of: string;
  remedy: string;
}

export interface AccountStatus {
  account: string;
  last_sync: { at: string; exit_code: number; problems: string[] } | null;
  /** A later sync that has not ended: it is still running, or it crashed or was killed. */
  unfinished_sync: { began_at: string; running: boolean } | null;
  queue: EntryView[];
  /** How many of an assistant's proposals wait for approval. */
  proposals: number;
  unsent: UnsentView[];
  /** The drafts that were refused, or left in an editor. */
  drafts: UnsentView[];
  /** The commands that finish the account's login, or null if it has a token. */
  unfinished_login: string | null;
  /** Present for a folder that only keeps an archive, and that sync skips. */
  archive_only?: true;
  /** The number of unread entries, by timeline. */
  unread: Record<string, number>;
  /** Present if some of those are in lists that have been rotated. */
  rotated?: RotatedView[];
  /** Present if a file synchroniser has left copies of the account's files. */
  conflict_copies?: ConflictCopy[];
  /** By kind of request, the time from which the server takes more. */
  rate_limited_until: Record<string, string>;
}

/** What a sync would do. */
export interface SyncPlan {
  account: string;
  server: string;
  send: EntryView[];
  receive: { timeline: string; file: string; after: string | null }[];
}

/** A queue entry that waits for the user. */
export interface HeldEntry {
  entry: string;
  reason: string;
  remedy: string;
  /** Whether this sync is the first to hold it. */
  new: boolean;
}

/** What a prune has removed from one account's folder, or in a dry run would remove. */
export interface PruneResult {
  lists: { timeline: string; file: string; entries: number; bytes: number }[];
  threads: { files: number; bytes: number };
  media: { files: number; bytes: number };
  /** Of all three together. */
  bytes: number;
  /** What stays although the user may expect it to go, and why. */
  notices: string[];
}

/** What one account's sync did. */
export interface SyncReport {
  account: string;
  /** 0: done. 1: something needs the user. 75: try later. */
  exit_code: ExitCode;
  /** `entry` is the line that was in the queue. */
  sent: { entry: string; id?: string; url?: string; scheduled_at?: string }[];
  /** The number of new entries, by timeline. */
  received: Record<string, number>;
  held: HeldEntry[];
  /** How many entries are still queued, the held ones aside. */
  queued: number;
  downloaded: number;
  archived: number;
  /** Only if this sync has pruned the folder. */
  pruned?: PruneResult;
  transferred: { requests: number; connections: number; bytes_sent: number; bytes_received: number };
  warnings: string[];
  errors: string[];
}

export type RoundReason = "start" | "queue" | "event" | "poll" | "retry" | "stream" | "wake" | "settings";

/** What a round of following adds to a sync's report. */
export interface RoundFacts {
  /** When it ended. */
  time: string;
  reasons: RoundReason[];
  /** Whether the server's stream was open then. */
  streaming: boolean;
}

export interface ImportResult {
  account: string;
  /** This and the next three count posts. */
  added: number;
  /** Imported before, and edited since. */
  updated: number;
  known: number;
  unreadable: number;
  /** The files that were copied. */
  attachments: number;
  /** The attachments that neither the archive nor the account has. */
  missing: number;
  notices: string[];
}

export interface ExportResult {
  /** For `csv`, the bookmarks. */
  posts: number;
  /** For `csv`: the number of rows for each file, by its name. */
  rows?: Record<string, number>;
  /** This and the next two count files. */
  written: number;
  unchanged: number;
  removed: number;
  notices: string[];
  /** What could not be exported. */
  problems: string[];
}

import type { ExportOptions } from "../model/export-options.ts";
import type { Visibility } from "../model/post.ts";
import type { QueueKind } from "../model/queue.ts";
import type {
  AccountStatus,
  EntryJson,
  EntryView,
  ExportResult,
  ImportResult,
  RoundFacts,
  SyncReport,
} from "../model/results.ts";
import type { Client, LinkOptions } from "./client-types.ts";

export interface OpenOptions {
  /** The `msync_accounts` folder. The default is the one that `msync location` prints. */
  home?: string;
  /** Gets the warnings that the command line would print, such as that a picture has no description. */
  onNotice?(message: string): void;
}

/** One account's folder. Only `sync`, `stream` and `client` use the network. */
export interface Account {
  /** As `user@host`. */
  readonly name: string;
  readonly folder: string;
  readonly queue: Queue;
  /** Sends the queue and fetches the timelines. A bad link does not throw: see `exit_code` and `errors`. */
  sync(options?: SyncOptions): Promise<SyncReport>;
  /**
   * Follows the account as `msync sync --follow` does, and gives each round's report. The next round begins only
   * when the loop asks for it. It ends when the loop is left or the signal aborts.
   */
  stream(options?: StreamOptions): AsyncIterable<RoundReport>;
  status(): Promise<AccountStatus>;
  /** All that a timeline's list holds, in the list's order. */
  entries(timeline: string): AsyncIterable<EntryJson>;
  /** The unread entries. Each counts as read once the loop asks for the next. */
  read(timeline: string): AsyncIterable<EntryJson>;
  /** The entry for a status id or a post's URL, from any list. */
  show(post: string): Promise<EntryJson | undefined>;
  /** A string is split into words. */
  search(query: string | SearchQuery): AsyncIterable<EntryJson>;
  /** A thread that `queue.context` has fetched. Each post is followed by its replies. */
  thread(post: string): Promise<(EntryJson & { depth: number })[]>;
  export(folder: string, options?: ExportOptions): Promise<ExportResult>;
  /** Adds Mastodon's archive of this account, as a .zip, a .tar.gz or a folder, to the account's own. */
  import(file: string): Promise<ImportResult>;
  client(options?: LinkOptions): Client;
}

/** What is queued is on disk when the promise resolves. A `post` is a status id or a post's URL. */
export interface Queue {
  post(post: NewPost): Promise<QueuedPost>;
  /** Replaces the text of a published post. What `changes` leaves out is kept. */
  edit(post: string, changes: PostChanges): Promise<QueuedPost>;
  fav(...posts: string[]): Promise<void>;
  boost(...posts: string[]): Promise<void>;
  bookmark(...posts: string[]): Promise<void>;
  /** Has the next sync fetch whole threads. */
  context(...posts: string[]): Promise<void>;
  /** Has the next sync download attachments. */
  media(...posts: string[]): Promise<void>;
  /** A choice is an option's text, or its position from 1. */
  vote(post: string, ...choices: (string | number)[]): Promise<void>;
  /** Takes `user@host`, or `#tag`. */
  follow(...accounts: string[]): Promise<void>;
  mute(...accounts: string[]): Promise<void>;
  /** `duration` is a length of time, such as `7d`. */
  muteFor(duration: string, ...accounts: string[]): Promise<void>;
  /** Also takes domains. */
  block(...accounts: string[]): Promise<void>;
  pin(...posts: string[]): Promise<void>;
  muteThread(...posts: string[]): Promise<void>;
  /** Each answers a follow request, or a request to notify. */
  accept(...accounts: string[]): Promise<void>;
  reject(...accounts: string[]): Promise<void>;
  addToList(title: string, ...accounts: string[]): Promise<void>;
  /** Changes only what is named. A field with an empty value is removed, and `avatar` is a path. */
  profile(change: {
    name?: string;
    bio?: string;
    fields?: Record<string, string>;
    avatar?: string;
  }): Promise<void>;
  /** These two have the next sync fetch into `fetched/`, where `search` finds the results. */
  whois(...accounts: string[]): Promise<void>;
  search(words: string): Promise<void>;
  /** Takes entries out, or else queues their undo. For `post`, an id deletes the published post. */
  remove(kind: QueueKind, ...targets: string[]): Promise<void>;
  clear(kind: QueueKind): Promise<void>;
  /** Lets held entries go again, and gives their lines. Without a name it leaves those that may be out already. */
  retry(...names: string[]): Promise<string[]>;
  list(): Promise<EntryView[]>;
}

export interface PostChanges {
  text: string;
  /** The content warning. An empty one means none, also in a reply to a post that has one. */
  cw?: string;
  /** The files are copied, so they need not outlive the call. */
  attachments?: { path: string; description?: string }[];
  /** `expires` is a length of time, such as `30m` or `3d`. */
  poll?: { options: string[]; expires?: string; multiple?: boolean };
  sensitive?: boolean;
  language?: string;
  format?: "markdown" | "plain";
  /** The longest side of a photo, in pixels. The default is the setting `photo_size`. */
  photoSize?: number | "auto" | "original";
  /** Queue it although it is over the server's limits. */
  force?: boolean;
}

export interface NewPost extends PostChanges {
  /** The default is the account's, and for a reply never wider than its parent. */
  visibility?: Visibility;
  localOnly?: boolean;
  /** Encrypts it to the accounts that it mentions. A reply to an encrypted message is, unless this is false. */
  encrypt?: boolean;
  /** A status id, a URL, or the `replyId` of a queued post. A parent in the lists gives its mentions and warning. */
  replyTo?: string;
  quote?: string;
  /** When to publish: a date, or what `at=` takes, such as `+2h` or `slot`. */
  at?: Date | string;
  /** Turn a text that is too long into a thread. */
  split?: boolean;
}

export interface QueuedPost {
  /** One for each part of a split text. `line` comes back as `entry` in a report's `sent`; `remove` takes `name`. */
  parts: { name: string; line: string }[];
  /** Pass it as `replyTo` to continue the thread, before or after a sync. An edit has none. */
  replyId?: string;
  due?: string;
}

export interface SearchQuery {
  /** Each may be a phrase. Case and accents do not count. */
  words?: string[];
  from?: string;
  /** Timelines. The default is every list. */
  in?: string[];
  /** Also looks through the archive. */
  archive?: boolean;
  /** A date such as `2027-01-05`, or an age such as `3d`. */
  since?: Date | string;
  until?: Date | string;
}

export interface SyncOptions extends LinkOptions {
  /** Gets a line for a person to read, such as `uploading pier.png`. */
  onProgress?(text: string): void;
  /** False to only receive. */
  send?: boolean;
  /** False to only send. */
  receive?: boolean;
  /** Fetch just these timelines. */
  only?: string[];
  pageSize?: number;
  /** For each timeline. */
  maxPages?: number;
  maxBytes?: number;
  /** Recheck the whole archive for changes. */
  refresh?: boolean;
}

export interface StreamOptions extends Omit<SyncOptions, "maxPages" | "maxBytes"> {
  /** How often the timelines without a stream are fetched. */
  pollSeconds?: number;
}

export interface RoundReport extends SyncReport, RoundFacts {}

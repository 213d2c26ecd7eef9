// What sync has fetched for a blog's comments. `blog/replies/ID.json` holds an announced post with its replies,
// and `blog/replies.json` tells sync which of them to fetch again without its having to read them all.
import fs from "node:fs";
import { escapeFileName } from "../../../formats/account/file-name.ts";
import { identityOf } from "../../../model/ids.ts";
import type { Account } from "../../../store/account/account.ts";
import { readVersionedJson, replaceFile, versionedJson } from "../../../store/disk/files.ts";

const FORMAT_VERSION = 1;

/** An announced post and all that is below it, as the server's JSON. */
export interface SavedThread {
  /** Absent if the server no longer has the post. */
  status?: unknown;
  replies: unknown[];
  /** The identities of the replies that are blocked, filtered or not yet approved. */
  withheld: string[];
}

/** Times are in milliseconds. */
export interface Visit {
  /** When sync last asked for the thread, whatever came of it. */
  at: number;
  postedAt?: number;
  /** Something is known to have changed, or the last refresh did not finish. */
  isStale?: boolean;
  /** The identities of the replies. */
  members: string[];
}

export class ReplyStore {
  constructor(private readonly account: Account) {}

  fileOf(postId: string): string {
    return this.account.path("blog", "replies", `${escapeFileName(identityOf(postId))}.json`);
  }

  has(postId: string): boolean {
    return fs.existsSync(this.fileOf(postId));
  }

  /** Undefined when the file is missing or damaged. */
  read(postId: string): SavedThread | undefined {
    const { status, replies, withheld } =
      readVersionedJson<Partial<SavedThread>>(this.fileOf(postId), FORMAT_VERSION) ?? {};
    return Array.isArray(replies) && Array.isArray(withheld) ? { status, replies, withheld } : undefined;
  }

  save(postId: string, thread: SavedThread): void {
    this.write(this.fileOf(postId), thread);
  }

  /** By the identity of the announced post. */
  visits(): Map<string, Visit> {
    const { visits } =
      readVersionedJson<Partial<{ visits: Record<string, Visit> }>>(this.visitsFile, FORMAT_VERSION) ?? {};
    return new Map(Object.entries(visits ?? {}).filter(([, visit]) => Array.isArray(visit?.members)));
  }

  noteVisit(postId: string, change: Partial<Visit>): void {
    const [visits, key] = [this.visits(), identityOf(postId)];
    this.saveVisits(visits.set(key, { at: Date.now(), members: [], ...visits.get(key), ...change }));
  }

  /** Has the threads that hold any of these posts refreshed at the first chance, however old they are. */
  markStale(postIds: string[]): void {
    if (postIds.length === 0) return;
    const [visits, changed] = [this.visits(), new Set(postIds.map(identityOf))];
    const touched = [...visits].filter(
      ([key, { isStale, members }]) => !isStale && [key, ...members].some((id) => changed.has(id)),
    );
    for (const [, visit] of touched) visit.isStale = true;
    if (touched.length > 0) this.saveVisits(visits);
  }

  private get visitsFile(): string {
    return this.account.path("blog", "replies.json");
  }

  private saveVisits(visits: Map<string, Visit>): void {
    this.write(this.visitsFile, { visits: Object.fromEntries(visits) });
  }

  private write(file: string, content: object): void {
    const text = versionedJson(FORMAT_VERSION, content);
    this.account.locked(() => replaceFile(file, text));
  }
}

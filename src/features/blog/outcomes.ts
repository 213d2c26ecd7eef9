// `announced.jsonl` records what became of each announcement's post. The outbox forgets finished posts, and
// `state.json` can be lost, so the lines are appended here before the state changes, and are never removed.

import fs from "node:fs";
import type { Published } from "../../model/delivery.ts";
import { identityOf } from "../../model/ids.ts";
import type { Account } from "../../store/account/account.ts";
import { appendJsonLines, readVersionedLines } from "../../store/disk/files.ts";

const FILE = "announced.jsonl";
const FORMAT_VERSION = 1;

/** `text` is a hash of the post's text, and `target` the id or URL of any post of the account. */
export type OutcomeLine =
  | { is: "queued"; key: string }
  | { is: "unsent"; key: string }
  | { is: "published"; key: string; post: Published; at: number; text?: string; wasRemoved?: boolean }
  | { is: "edited"; target: string; text: string }
  | { is: "deleted"; target: string };

/** A post that has an outcome has been queued. */
export interface Outcome {
  published?: { post: Published; at: number; wasRemoved?: boolean };
  /** The hash of the text that msync last sent for it. */
  text?: string;
  isDeleted?: boolean;
  /** It has left the queue, and the server does not have it. */
  isUnsent?: boolean;
}

/** The name of an announcement's post file, and its `reply_id`. */
export function announcementName(slug: string, key: string): string {
  return ["blog", slug, key].filter(Boolean).join("-");
}

/** The key in such a name, which may have got a suffix because it was taken. */
export function announcementKeyIn(name: string | undefined): string | undefined {
  return /^blog-(?:.*-)?([0-9a-f]{12})(?:\.\d+)*$/.exec(name ?? "")?.[1];
}

export function hasAnnounced(account: Account): boolean {
  return fs.existsSync(account.path(FILE));
}

export function recordOutcomes(account: Account, lines: OutcomeLine[]): void {
  if (lines.length === 0) return;
  const records = lines.map((line) => ({ format_version: FORMAT_VERSION, ...line }));
  account.locked(() => appendJsonLines(account.path(FILE), records, { durable: true }));
}

/** By the announcement's key. */
export function readOutcomes(account: Account): Map<string, Outcome> {
  const file = account.path(FILE);
  const [byKey, byPost] = [new Map<string, Outcome>(), new Map<string, Outcome>()];
  for (const line of readVersionedLines<OutcomeLine>(file, FORMAT_VERSION)) {
    if (line.is === "queued" || line.is === "unsent") {
      if (!byKey.get(line.key)?.published) byKey.set(line.key, { isUnsent: line.is === "unsent" });
    } else if (line.is === "published") {
      const { post, at, wasRemoved, text } = line;
      const outcome = { published: { post, at, wasRemoved }, text };
      byKey.set(line.key, outcome);
      for (const name of [post.id, post.url]) byPost.set(identityOf(name), outcome);
    } else {
      const outcome = byPost.get(identityOf(line.target ?? ""));
      if (outcome) Object.assign(outcome, line.is === "deleted" ? { isDeleted: true } : { text: line.text });
    }
  }
  return byKey;
}

/** The identities of all announcements that were published, including deleted ones. */
export function announcedPostIds(account: Account): Set<string> {
  const outcomes = [...readOutcomes(account).values()];
  return new Set(outcomes.flatMap(({ published }) => (published ? identityOf(published.post.id) : [])));
}

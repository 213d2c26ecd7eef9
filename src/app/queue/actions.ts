// This folder is what a user does to the queue. This file adds favs, follows and the like, and loads as little
// as it can, since scripts and editors call it for every key. `posts.ts` and `vote.ts` add what has to be
// checked first, and `changes.ts` shows, removes and retries entries.

import { makeEntry } from "../../formats/account/queue-line.ts";
import { parseAccountReference, parseStatusReference } from "../../formats/values/address.ts";
import { kindRow, type QueueKind } from "../../model/queue.ts";
import type { Account } from "../../store/account/account.ts";
import { enqueue, readQueue } from "../../store/outbox/add-actions.ts";

/** The post, account or hashtag that a typed word means to this kind of entry. */
export function parseTarget(kind: QueueKind, word: string): string {
  return kindRow(kind).takes === "account"
    ? parseAccountReference(word, kind === "follow")
    : parseStatusReference(word);
}

/** `targets` come from `parseTarget`. What is queued already is not queued again. */
export function queueActions(account: Account, kind: QueueKind, targets: string[]): void {
  enqueue(
    account,
    targets.map((target) => makeEntry({ kind, undo: false, target })),
  );
}

/** The lines of `sync.queue`, without a look at their state. */
export function queueLinesOf(account: Account): string[] {
  return readQueue(account).lines;
}

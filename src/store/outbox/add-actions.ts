// Queues actions: entries without a file, such as favs and follows. This is separate from the rest of the
// outbox so that `queue fav` can start without loading that code or reading `state.json`.

import type { QueueEntry } from "../../model/queue.ts";
import type { Account } from "../account/account.ts";
import { log } from "../account/log.ts";
import { stampOf } from "../disk/files.ts";
import { QueueFile } from "./queue-file.ts";
import { TRANSITIONS } from "./transitions.ts";

/**
 * Appends the entries, skipping any that only repeats the last queued entry of its kind for the same target.
 * A new vote replaces a queued vote on the same poll.
 */
export function enqueue(account: Account, entries: QueueEntry[]): void {
  const subjectOf = ({ kind, target }: QueueEntry): string => `${kind} ${target}`;
  account.locked(() => {
    const queue = new QueueFile(account);
    const targets = new Set(entries.map(({ target }) => target));
    const related = queue.entries.filter(({ target }) => targets.has(target));
    const lastWords = new Map(related.map((entry) => [subjectOf(entry), entry.line]));
    const added = entries.filter((entry) => {
      if (lastWords.get(subjectOf(entry)) === entry.line) return false;
      if (entry.kind === "vote") queue.removeWhere((other) => subjectOf(other) === subjectOf(entry));
      queue.append(entry);
      lastWords.set(subjectOf(entry), entry.line);
      return true;
    });
    queue.save();
    log(
      account,
      added.map(({ line }) => ({ kind: TRANSITIONS.queue.log, entry: line })),
    );
  });
}

/** Reads `sync.queue` alone, without `state.json`. */
export function readQueue(account: Account): Pick<QueueFile, "entries" | "lines"> {
  return new QueueFile(account);
}

/** Changes whenever the queue does. */
export function queueStamp(account: Account): string {
  return stampOf(account.path("sync.queue"));
}

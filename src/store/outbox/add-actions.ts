// Queues actions: entries without a file, such as favs and follows. This is separate from the rest of the
// outbox so that `queue fav` can start without loading that code or reading `state.json`.

import type { QueueEntry, QueueKind } from "../../model/queue.ts";
import type { Account } from "../account/account.ts";
import { refuseArchiveOnly } from "../account/accounts.ts";
import { log } from "../account/log.ts";
import { References } from "../account/references.ts";
import { stampOf } from "../disk/files.ts";
import { QueueFile } from "./queue-file.ts";

/** Of these only the newest counts: a vote in a poll, the length of a mute, the answer to a request. */
const REPLACING: QueueKind[] = ["vote", "mute", "accept", "reject"];

/**
 * Appends the entries, skipping any that only repeats the last queued entry of its kind for the same target.
 */
export function enqueue(account: Account, entries: QueueEntry[]): void {
  refuseArchiveOnly(account);
  account.locked(() => {
    const queue = new QueueFile(account);
    const references = new References(account);
    const subjectOf = (entry: QueueEntry): string =>
      `${entry.kind === "reject" ? "accept" : entry.kind} ${references.targetKey(entry)}`;
    const subjects = new Set(entries.map(subjectOf));
    const related = queue.entries.filter((entry) => subjects.has(subjectOf(entry)));
    const lastWords = new Map(related.map((entry) => [subjectOf(entry), entry.line]));
    const added = entries.filter((entry) => {
      if (lastWords.get(subjectOf(entry)) === entry.line) return false;
      if (REPLACING.includes(entry.kind) && !entry.undo && lastWords.has(subjectOf(entry))) {
        queue.removeWhere((other) => !other.undo && subjectOf(other) === subjectOf(entry));
      }
      queue.append(entry);
      lastWords.set(subjectOf(entry), entry.line);
      return true;
    });
    queue.save();
    log(
      account,
      added.map(({ line }) => ({ kind: "queued", entry: line })),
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

// Apart from the rest of the outbox, so that `queue fav` starts without loading it or reading the state.
import type { QueueEntry } from "../../model/queue.ts";
import type { Account } from "../account/account.ts";
import { log } from "../account/log.ts";
import { QueueFile } from "./queue-file.ts";
import { TRANSITIONS } from "./transitions.ts";

/** Appends the entries that would change something. A later vote replaces an earlier one. */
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

/** The queue as it stands, without a look at any state. */
export function readQueue(account: Account): Pick<QueueFile, "entries" | "lines"> {
  return new QueueFile(account);
}

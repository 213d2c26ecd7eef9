import { makeEntry } from "../formats/queue-line.ts";
import { hasFile, isNewPost, kindRow, type QueueEntry, type QueueKind } from "../model/queue.ts";
import type { AccountState } from "../model/state.ts";
import type { Account } from "./account.ts";
import { log } from "./log.ts";
import { QueueFile } from "./queue-file.ts";
import { deleteQueuedPost, readQueuedPost, replyIdOf } from "./queued-posts.ts";
import type { StateFile } from "./state-file.ts";

/** Appends the entries that would change something. A later vote replaces an earlier one. */
export function enqueue(account: Account, entries: QueueEntry[]): void {
  account.locked(() => {
    const queue = new QueueFile(account);
    const added = entries.filter((entry) => {
      if (queue.lastAbout(entry)?.line === entry.line) return false;
      if (entry.kind === "vote") {
        queue.removeWhere(({ kind, target }) => kind === "vote" && target === entry.target);
      }
      queue.append(entry);
      return true;
    });
    queue.save();
    log(account, ...added.map(({ line }) => ({ kind: "queued" as const, entry: line })));
  });
}

/** Takes an action out, or queues its undo. Returns false if there is neither to do. */
export function removeOrUndo(store: StateFile, kind: QueueKind, target: string): boolean {
  const { account } = store;
  const undo = makeEntry({ kind, undo: true, target });
  return account.locked(() => {
    const queued = new QueueFile(account).entries.filter(
      (entry) => entry.kind === kind && entry.target === target,
    );
    const isQueued = queued.some((entry) => !entry.undo);
    // If the request may have arrived, taking the entry out is not enough.
    const mayHaveArrived = queued.some(({ line, undo }) => !undo && store.current.entries[line]?.tried);
    const needsUndo = kindRow(kind).undo !== undefined && (!isQueued || mayHaveArrived);
    if (needsUndo) enqueue(account, [undo]);
    if (isQueued) withdraw(store, (entry) => entry.kind === kind && entry.target === target && !entry.undo);
    return isQueued || needsUndo;
  });
}

export interface Withdrawal {
  line: string;
  /** `unsettled`: the entry may have reached the server. `scheduled`: the server holds it. */
  fate: "gone" | "unsettled" | "scheduled";
}

/** Takes entries out of the queue, and marks posts that the server may have for sync to look into. */
export function withdraw(store: StateFile, matches: (entry: QueueEntry) => boolean): Withdrawal[] {
  const { account } = store;
  return account.locked(() => {
    const queue = new QueueFile(account);
    const removed = queue.removeWhere(matches);
    const withdrawals = removed.map(({ line }): Withdrawal => {
      const { attempts, entries } = store.current;
      return {
        line,
        fate: attempts[line] || entries[line]?.tried || entries[line]?.hold?.unsettled ? "unsettled" : "gone",
      };
    });
    // The queue goes first: a kill must not leave an entry that has lost the record of its attempt.
    queue.save();
    store.update((state) => {
      for (const entry of removed) forget(account, state, entry);
    });
    for (const { file } of removed.filter(hasFile)) deleteQueuedPost(account, file);
    log(account, ...removed.map(({ line }) => ({ kind: "removed" as const, entry: line })));
    return withdrawals;
  });
}

function forget(account: Account, state: AccountState, entry: QueueEntry): void {
  delete state.entries[entry.line];
  if (!isNewPost(entry)) return;
  const attempt = state.attempts[entry.line];
  if (attempt) attempt.wish = "withdraw";
  // Replies to this post must not fall to an older post that had the same label.
  const label = replyIdOf(readQueuedPost(account, entry.file), entry.file);
  state.replyIds = state.replyIds.filter(([known]) => known !== label);
}

/** Asks the next sync to cancel posts that the server holds for later. */
export function cancelScheduled(store: StateFile, matches: (line: string) => boolean): Withdrawal[] {
  const lines = store.update((state) =>
    Object.entries(state.attempts).flatMap(([line, attempt]) => {
      if (!attempt.scheduledId || !matches(line)) return [];
      attempt.wish = "withdraw";
      return [line];
    }),
  );
  log(store.account, ...lines.map((line) => ({ kind: "removed" as const, entry: line })));
  return lines.map((line) => ({ line, fate: "scheduled" }));
}

/** Releases held entries, and returns their lines. */
export function retryHeld(store: StateFile, matches: (entry: QueueEntry) => boolean): string[] {
  const lines = store.update((state) =>
    new QueueFile(store.account).entries.filter(matches).flatMap(({ line }) => {
      const [entry, attempt] = [state.entries[line], state.attempts[line]];
      if (!entry?.hold) return [];
      if (attempt && entry.hold.unsettled) attempt.wish = "resend";
      entry.hold = entry.misses = undefined;
      return [line];
    }),
  );
  log(store.account, ...lines.map((line) => ({ kind: "retried" as const, entry: line })));
  return lines;
}

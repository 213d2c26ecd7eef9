import { parseQueueLine } from "../../formats/queue-line.ts";
import { isRefusal, TokenError } from "../../mastodon/api.ts";
import { MsyncError } from "../../model/errors.ts";
import type { QueueEntry } from "../../model/queue.ts";
import { entryState, type Hold } from "../../model/state.ts";
import { wasNotSent } from "../../net/errors.ts";
import { type LogRecord, log } from "../../store/log.ts";
import { QueueFile } from "../../store/queue-file.ts";
import { remedyFor } from "../../store/queue-view.ts";
import { deleteQueuedPost } from "../../store/queued-posts.ts";
import { addEvent } from "../hooks.ts";
import type { Session } from "../session.ts";

/** The entry cannot go as it is. It stays queued with the reason until the user acts. */
export class HoldError extends MsyncError {
  constructor(
    reason: string,
    readonly unsettled = false,
  ) {
    super(reason);
  }
}

/** The entry can never be delivered, and there is nothing for the user to mend. */
export class DropError extends MsyncError {}

/** The entry is not to go now, and that is no failure: it is not due, waits for another, or was removed. */
export class NotNow extends Error {}

export function isDefiniteFailure(error: unknown): boolean {
  return wasNotSent(error) || isRefusal(error) || error instanceof TokenError;
}

export function hold(session: Session, entry: QueueEntry, held: Hold): void {
  const { account, store } = session;
  const details = { entry: entry.line, reason: held.reason, remedy: remedyFor(account, entry, held) };
  account.locked(() => {
    if (!new QueueFile(account).has(entry.line)) return;
    store.update((state) => {
      Object.assign(entryState(state, entry.line), { hold: held, tried: undefined });
      if (!held.unsettled) delete state.attempts[entry.line];
      addEvent(account, state, "on-held", details);
    });
    log(account, { kind: "held", entry: entry.line, reason: held.reason });
    session.report.held.push({ ...details, new: true });
  });
}

/** Forgets the entries that have left the queue, by hand or in a sync that was killed while clearing up. */
export function forgetDeparted({ account, store }: Session, queue: QueueFile): void {
  const [lines, files] = [new Set(queue.lines), new Set(queue.entries.map(({ file }) => file))];
  store.update((state) => {
    for (const [line, { delivered }] of Object.entries(state.entries).filter(([line]) => !lines.has(line))) {
      const file = parseQueueLine(line)?.file;
      if (delivered && file && !files.has(file)) deleteQueuedPost(account, file);
      delete state.entries[line];
    }
  });
}

export function dequeue(
  session: Session,
  entry: QueueEntry,
  record: Omit<LogRecord, "time" | "entry">,
): void {
  const { account } = session;
  account.locked(() => {
    if (entry.file) {
      session.store.update((state) => Object.assign(entryState(state, entry.line), { delivered: true }));
    }
    const queue = new QueueFile(account);
    queue.removeFirst(entry.line);
    queue.save();
    log(account, { ...record, entry: entry.line });
    if (entry.file) deleteQueuedPost(account, entry.file);
    session.store.update((state) => {
      delete state.entries[entry.line];
    });
  });
}

/** Runs a request that changes something. Until its outcome is known, the entry is marked on disk as tried. */
export async function whileTried<Result>(
  session: Session,
  { line }: QueueEntry,
  request: () => Promise<Result>,
): Promise<Result> {
  const { store } = session;
  const wasTried = store.update((state) => {
    if (!new QueueFile(session.account).has(line)) throw new NotNow();
    const before = state.entries[line]?.tried;
    entryState(state, line).tried = true;
    return before;
  });
  let result: Result;
  try {
    result = await request();
  } catch (error) {
    if (isDefiniteFailure(error) && !wasTried) {
      store.update((state) => {
        delete state.entries[line]?.tried;
      });
    }
    throw error;
  }
  // `queue remove` has cleared the mark meanwhile, so a line of this wording is now a new entry.
  if (!store.current.entries[line]?.tried) throw new NotNow();
  return result;
}

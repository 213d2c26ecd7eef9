// This folder is the part of `src/app` that uses the network: syncing, logging in, and the library's client.

import { SECOND } from "../../model/time.ts";
import type { Account } from "../../store/account/account.ts";
import { type Effort, keepTrying } from "../../sync/follow/keep-trying.ts";
import { syncInTurn } from "../../sync/follow/turns.ts";
import type { Observer, SyncOptions } from "../../sync/options.ts";
import type { Report } from "../../sync/report.ts";
import type { Run } from "../../sync/run.ts";

export { blameRequests } from "../../net/stray-errors.ts";
export { withoutLoggedOut } from "../../store/account/logout.ts";

export type { Report };

export interface SyncWatcher extends Partial<Observer> {
  /** Ends the sync early. That is safe at any point. */
  signal: AbortSignal;
  /** Is told of each account as soon as its sync has ended. */
  onFinished?(report: Report): void;
}

export function runOf(options: SyncOptions, watcher: SyncWatcher): Run {
  const ignore = (): void => {};
  const { signal, progress = ignore, detail = ignore, onFinished = ignore } = watcher;
  return { options, observer: { progress, detail }, signal, onFinished };
}

/** Sends the queues and fetches the timelines. A failure is not thrown: it is in that account's report. */
export function sync(accounts: Account[], options: SyncOptions, watcher: SyncWatcher): Promise<Report[]> {
  return syncInTurn(accounts, runOf(options, watcher));
}

/** Syncs again and again until all is done, for at most `seconds`. `onFinished` is told of every round. */
export function syncUntilDone(
  accounts: Account[],
  seconds: number,
  options: SyncOptions,
  watcher: SyncWatcher,
): Promise<Effort> {
  return keepTrying(accounts, Date.now() + seconds * SECOND, runOf(options, watcher));
}

export async function syncOne(account: Account, options: SyncOptions, watcher: SyncWatcher): Promise<Report> {
  const [report] = await sync([account], options, watcher);
  return report as Report;
}

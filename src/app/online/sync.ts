// This folder is the part of `src/app` that uses the network: syncing, logging in, and the library's client.

import type { Account } from "../../store/account/account.ts";
import type { Observer, SyncOptions } from "../../sync/options.ts";
import type { Report } from "../../sync/report.ts";
import { syncAccounts } from "../../sync/run.ts";

export type { Report };

export interface SyncWatcher extends Partial<Observer> {
  /** Ends the sync early. That is safe at any point. */
  signal: AbortSignal;
  /** Is told of each account as soon as its sync has ended. */
  onFinished?(report: Report): void;
}

/** Sends the queues and fetches the timelines. A failure is not thrown: it is in that account's report. */
export function sync(accounts: Account[], options: SyncOptions, watcher: SyncWatcher): Promise<Report[]> {
  const ignore = (): void => {};
  const { signal, progress = ignore, detail = ignore, onFinished = ignore } = watcher;
  return syncAccounts(accounts, { options, observer: { progress, detail }, signal, onFinished });
}

export async function syncOne(account: Account, options: SyncOptions, watcher: SyncWatcher): Promise<Report> {
  const [report] = await sync([account], options, watcher);
  return report as Report;
}

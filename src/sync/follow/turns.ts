// How the rounds of `--follow` and `--keep-trying` share an account with a manual sync. A round holds ROUND
// besides the sync lock, which tells the manual sync that waiting is worth it. That one holds TURN while it waits,
// which keeps the next round from starting. Only the sync lock guards the files.
import fs from "node:fs";
import { SECOND } from "../../model/time.ts";
import { type Account, SyncRunningError } from "../../store/account/account.ts";
import { type Release, tryLock } from "../../store/disk/lock.ts";
import { isCalledByHookOf, spaceOutOffers } from "../hooks.ts";
import type { Report } from "../report.ts";
import { type Run, syncAccounts } from "../run.ts";
import { nextTick } from "./clock.ts";

const [SYNC, ROUND, TURN] = [".sync.lock", ".round.lock", ".turn.lock"];

/** Where no lock can be made, as on a full disk, the sync fails too, and says why. */
function take(account: Account, lock: string): Release | undefined {
  try {
    return tryLock(account.path(lock));
  } catch {
    return () => {};
  }
}

function isHeld(account: Account, lock: string): boolean {
  if (!fs.existsSync(account.path(lock))) return false;
  const release = take(account, lock);
  release?.();
  return release === undefined;
}

/** Whether another sync is running, or waits to. */
export function isTaken(account: Account): boolean {
  return [TURN, SYNC].some((lock) => isHeld(account, lock));
}

export function wasShutOut({ problems }: Report): boolean {
  return problems.some(({ cause }) => cause instanceof SyncRunningError);
}

/** A round does not sit out a longer rate limit, since it would hold the lock meanwhile. */
const LONGEST_WAIT_SECONDS = 5;

export async function syncAsRound(accounts: Account[], run: Omit<Run, "onFinished">): Promise<Report[]> {
  const releases = accounts.flatMap((account) => [take(account, ROUND), spaceOutOffers(account)]);
  const maxWaitSeconds = Math.min(run.options.maxWaitSeconds, LONGEST_WAIT_SECONDS);
  try {
    return await syncAccounts(accounts, {
      ...run,
      options: { ...run.options, maxWaitSeconds },
      onFinished: () => {},
    });
  } finally {
    for (const release of releases) release?.();
  }
}

/** What is left of a data budget after these syncs. */
export function bytesLeftAfter(maxBytes: number | undefined, reports: Report[]): number | undefined {
  const moved = reports.map(({ transferred }) => transferred.bytes_sent + transferred.bytes_received);
  return maxBytes === undefined ? undefined : moved.reduce((left, bytes) => left - bytes, maxBytes);
}

/** A manual sync. An account that is in a round is synced when that has ended, within `--max-wait`. */
export async function syncInTurn(accounts: Account[], run: Run): Promise<Report[]> {
  const { options, signal, observer } = run;
  const giveUpAt = Date.now() + options.maxWaitSeconds * SECOND;
  const mayWait = (): boolean => !signal.aborted && Date.now() < giveUpAt;
  const finished = new Map<Account, Report>();
  const turns = new Map<Account, Release | undefined>();
  const isInRound = (account: Account): boolean => isHeld(account, ROUND) && isHeld(account, SYNC);
  const onFinished = (report: Report): void => {
    const account = accounts.find(({ name }) => name === report.account) as Account;
    // The round may have ended this moment. And a round's own hook would wait for itself.
    const isWorthWaiting = (): boolean =>
      !isCalledByHookOf(account) && (isHeld(account, ROUND) || !fs.existsSync(account.path(SYNC)));
    if (wasShutOut(report) && report.transferred.requests === 0 && mayWait() && isWorthWaiting()) {
      turns.set(account, turns.get(account) ?? take(account, TURN));
      observer.progress(account.name, "waiting for a round of another sync to end");
    } else {
      finished.set(account, report);
      run.onFinished(report);
    }
  };
  try {
    for (let left = accounts; left.length > 0; ) {
      const maxBytes = bytesLeftAfter(options.maxBytes, [...finished.values()]);
      await syncAccounts(left, { ...run, options: { ...options, maxBytes }, onFinished });
      left = left.filter((account) => !finished.has(account));
      if (left.length === 0) break;
      do await nextTick(signal);
      while (mayWait() && left.some(isInRound));
    }
  } finally {
    for (const release of turns.values()) release?.();
  }
  return accounts.map((account) => finished.get(account) as Report);
}

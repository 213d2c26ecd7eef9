import fs from "node:fs";
import { MsyncError } from "../../model/errors.ts";
import type { RoundFacts } from "../../model/results.ts";
import { isoTime } from "../../model/time.ts";
import type { Account } from "../../store/account/account.ts";
import { nextTick } from "../../sync/follow/clock.ts";
import { Follower, type FollowOptions, type Round } from "../../sync/follow/follower.ts";
import { runOf, type SyncWatcher } from "./sync.ts";

export { hasMoved } from "../../sync/follow/outcome.ts";
export type { Round };

type Watcher = Omit<SyncWatcher, "onFinished">;

export function factsOf({ endedAt, reasons, isStreaming }: Round): RoundFacts {
  return { time: isoTime(endedAt), reasons, streaming: isStreaming };
}

/** Each round of following one account, until the signal aborts or the caller leaves the loop. */
export function roundsOf(account: Account, options: FollowOptions, watcher: Watcher): AsyncGenerator<Round> {
  return new Follower(account, options, runOf(options, watcher).observer).rounds(watcher.signal);
}

/**
 * Follows accounts until the signal aborts. Each has rounds of its own, so that a slow server holds up no other.
 * `findAccounts` is asked again and again, and the accounts that come and go are taken up and let go.
 */
export async function follow(
  findAccounts: () => Account[],
  options: FollowOptions,
  watcher: Watcher & { onRound(round: Round): void },
): Promise<void> {
  const { observer, signal } = runOf(options, watcher);
  const running = new Map<string, { follower: Follower; stop: AbortController; ended: Promise<void> }>();
  const failed = new AbortController();
  const relay = async (follower: Follower, stopped: AbortSignal): Promise<void> => {
    for await (const round of follower.rounds(stopped)) {
      watcher.onRound(round);
      if (round.report.sent.length === 0) continue;
      for (const other of running.values()) if (other.follower !== follower) other.follower.retryLeftovers();
    }
  };
  try {
    for (; !signal.aborted; await nextTick(signal)) {
      failed.signal.throwIfAborted();
      const accounts = findAccounts().filter(({ folder }) => fs.existsSync(folder));
      if (accounts.length === 0) throw new MsyncError("No account is left to follow.");
      for (const [name, { stop, ended }] of running) {
        if (accounts.some((account) => account.name === name)) continue;
        stop.abort();
        await ended;
        running.delete(name);
      }
      for (const account of accounts.filter(({ name }) => !running.has(name))) {
        const [follower, stop] = [new Follower(account, options, observer), new AbortController()];
        const ended = relay(follower, stop.signal).catch((error) => failed.abort(error));
        running.set(account.name, { follower, stop, ended });
      }
    }
  } finally {
    for (const { stop } of running.values()) stop.abort();
    await Promise.all([...running.values()].map(({ ended }) => ended));
  }
}

import { setTimeout as sleep } from "node:timers/promises";
import { TryLaterError } from "../model/errors.ts";
import type { PruneResult } from "../model/results.ts";
import { MINUTE, SECOND } from "../model/time.ts";
import type { Account } from "../store/account/account.ts";
import { type Release, tryLock } from "../store/disk/lock.ts";
import { finishAppends } from "../store/lists/append.ts";
import { mendLists } from "../store/lists/stale-saves.ts";
import { matchTimeline, timelinesOnDisk } from "../store/lists/timeline-choice.ts";
import { openOutbox } from "../store/outbox/outbox.ts";
import { foreseePrune, prune, type Scope } from "../store/prune/prune.ts";

export interface PruneOptions {
  ageSeconds: number;
  /** With none, all but bookmarks and direct messages. */
  timelines: string[];
  isDryRun: boolean;
}

/** Removes old, read entries, and the media and fetched threads that only they used. */
export async function pruneAccount(account: Account, options: PruneOptions): Promise<PruneResult> {
  const known = timelinesOnDisk(account);
  const scope: Scope = {
    cutoff: Date.now() - options.ageSeconds * SECOND,
    named: options.timelines.map((name) => matchTimeline(name, known)),
  };
  const outbox = openOutbox(account);
  if (options.isDryRun) return foreseePrune(outbox, scope);
  return asRound(account, () => {
    // One that fails is tried again once the media have made room.
    finishAppends(outbox.store);
    for (const notice of mendLists(outbox.store)) account.warn(notice);
    return prune(outbox, scope);
  });
}

/**
 * Takes the sync lock as a round of `sync --follow` does (see `sync/follow/turns.ts`). So it waits for such a round
 * to end, and a sync that is started meanwhile waits in turn.
 */
async function asRound<Result>(account: Account, work: () => Promise<Result>): Promise<Result> {
  const giveUpAt = Date.now() + MINUTE;
  const takeRound = (): Release | undefined => tryLock(account.path(".round.lock"));
  let endRound = takeRound();
  for (; !endRound && Date.now() < giveUpAt; endRound = takeRound()) await sleep(SECOND / 10);
  let release: Release | undefined;
  try {
    if (account.isBeingSynced) {
      throw new TryLaterError("A sync is running, so nothing was pruned. Try again when it has ended.");
    }
    release = account.lockForSync();
    return await work();
  } finally {
    release?.();
    endRound?.();
  }
}

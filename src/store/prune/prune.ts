// This folder removes old, read entries from the lists, with what only they used.
//
// `plan` decides what goes, from the entries' ages (`choice`), from what unsent work needs (`needs`), and from who
// uses which file (`belongings`). This file carries the plan out, and `cuts` rewrites a list. The order of the steps
// is such that a kill after any of them loses nothing that was to stay, and the next prune finishes the work.

import fs from "node:fs";
import { formatSize } from "../../formats/values/quantities.ts";
import { MsyncError, messageOf, systemCode, TryLaterError } from "../../model/errors.ts";
import type { QueueEntry } from "../../model/queue.ts";
import type { PruneResult } from "../../model/results.ts";
import type { Account } from "../account/account.ts";
import { ifPresent, stampOf } from "../disk/files.ts";
import { removeIndex } from "../index/location.ts";
import { finishAppends, removeWitnesses } from "../lists/append.ts";
import { unreadOffset } from "../lists/read-marks.ts";
import type { Outbox } from "../outbox/outbox.ts";
import { hasGrown, unsentWork } from "./needs.ts";
import { type ListPlan, Plan, type Scope } from "./plan.ts";

export type { Scope };

const TRIES = 3;

/** Another program has changed what the plan rests on. */
class OutdatedPlanError extends TryLaterError {}

/** What `prune` would remove. It needs no lock. */
export async function foreseePrune(outbox: Outbox, scope: Scope): Promise<PruneResult> {
  const plan = await Plan.make(outbox, unsentWork(outbox, []), scope);
  const result = emptyResult();
  countFiles(result, outbox.account, plan);
  for (const list of plan.lists) countList(result, list);
  return result;
}

/** Hold the sync lock, so that nothing is appended meanwhile, and first finish and mend the appends as far as possible. */
export async function prune(outbox: Outbox, scope: Scope, justSent: QueueEntry[] = []): Promise<PruneResult> {
  const result = emptyResult();
  for (let tries = 1; ; tries++) {
    try {
      await planAndCarryOut(outbox, scope, justSent, result);
      return result;
    } catch (error) {
      if (!(error instanceof OutdatedPlanError) || tries === TRIES) throw error;
    }
  }
}

async function planAndCarryOut(
  outbox: Outbox,
  scope: Scope,
  justSent: QueueEntry[],
  result: PruneResult,
): Promise<void> {
  const { account } = outbox;
  const work = unsentWork(outbox, justSent);
  const plan = await Plan.make(outbox, work, scope);
  const ifStillRight = (lists: ListPlan[], step: () => void): void =>
    account.locked(() => {
      const changed = lists.find((list) => hasChanged(account, list))?.file;
      if (changed || hasGrown(work, unsentWork(outbox, justSent))) {
        throw new OutdatedPlanError(`${changed ?? "The queue"} keeps changing, so the prune has stopped.`);
      }
      step();
    });
  for (const { file, cuts } of plan.lists) {
    cuts.discardCopy();
    // A hard link that a killed sync has left would keep the old list's text, and its space.
    if (!(file in outbox.store.current.appends)) removeWitnesses(account, file);
  }
  ifStillRight(plan.lists, () => {
    countFiles(result, account, plan);
    plan.belongings.removeFiles();
  });
  // The list that keeps least goes first, so that on a disk that is nearly full each makes room for the next one's copy.
  const keptBytes = ({ file, cuts }: ListPlan): number => fs.statSync(account.path(file)).size - cuts.bytes;
  const toCut = plan.lists.filter(({ entries }) => entries > 0);
  for (const list of toCut.sort((one, other) => keptBytes(one) - keptBytes(other))) {
    try {
      writeCopy(outbox, list, result);
      ifStillRight([list], () => {
        list.ids.save();
        list.cuts.swapInCopy();
        removeIndex(account);
      });
      countList(result, list);
    } finally {
      list.cuts.discardCopy();
    }
  }
  account.locked(() => plan.belongings.removeRecords());
}

function writeCopy({ store }: Outbox, { file, cuts }: ListPlan, sofar: PruneResult): void {
  try {
    // A full disk may have stopped an append, for which there is room now. The plan is then made again.
    const failure = finishAppends(store).get(file);
    if (failure) throw failure;
    cuts.writeCopy();
  } catch (cause) {
    if (!systemCode(cause)) throw cause;
    throw new MsyncError(
      `${file} stays as it is, since it could not be written anew: ${messageOf(cause)}. ` +
        `${formatSize(sofar.bytes)} was freed before that; prune again once the cause is gone.`,
      { cause },
    );
  }
}

/** An editor has saved the list, or the user has taken back some of their reading. */
function hasChanged(account: Account, { file, stamp, positions }: ListPlan): boolean {
  return (
    stampOf(account.path(file)) !== stamp ||
    [...positions].some(([key, offset]) => unreadOffset(account, key) < offset)
  );
}

function emptyResult(): PruneResult {
  return { lists: [], threads: { files: 0, bytes: 0 }, media: { files: 0, bytes: 0 }, bytes: 0, notices: [] };
}

function countFiles(result: PruneResult, account: Account, { belongings, notices }: Plan): void {
  result.notices = notices;
  const counted = new Set<bigint>();
  const count = (sum: PruneResult["media"], file: string): void => {
    const stat = ifPresent(() => fs.statSync(account.path(file), { bigint: true }));
    // A download may have two names.
    if (!stat || (stat.nlink > 1 && counted.has(stat.ino))) return;
    counted.add(stat.ino);
    sum.files++;
    sum.bytes += Number(stat.size);
    result.bytes += Number(stat.size);
  };
  for (const file of belongings.goingMedia) count(result.media, file);
  for (const file of belongings.goingThreads) count(result.threads, file);
}

function countList(result: PruneResult, { timeline, file, entries, cuts: { bytes } }: ListPlan): void {
  if (entries === 0) return;
  result.lists.push({ timeline: timeline.name, file, entries, bytes });
  result.lists.sort((one, other) => (one.timeline < other.timeline ? -1 : 1));
  result.bytes += bytes;
}

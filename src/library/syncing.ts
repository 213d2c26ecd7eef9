import * as v from "valibot";
import type { Account } from "../app/accounts.ts";
import type { SyncWatcher } from "../app/online/sync.ts";
import { type SyncOptions, syncOptions } from "../app/sync-options.ts";
import { UsageError } from "../model/errors.ts";
import type { SyncReport } from "../model/results.ts";
import {
  checked,
  deferred,
  fields,
  LINK_FIELDS,
  maybeCallback,
  maybeCount,
  maybeFlag,
  maybeTexts,
} from "./guards.ts";
import type { RoundReport } from "./types.ts";

const SHARED_FIELDS = {
  ...LINK_FIELDS,
  onProgress: maybeCallback,
  send: maybeFlag,
  receive: maybeFlag,
  only: maybeTexts,
  pageSize: maybeCount,
  refresh: maybeFlag,
};
const syncSchema = fields({ ...SHARED_FIELDS, maxPages: maybeCount, maxBytes: maybeCount });
const streamSchema = fields({ ...SHARED_FIELDS, pollSeconds: v.optional(v.pipe(v.number(), v.minValue(1))) });

/** An error in `onProgress` ends the work in good order. `failed` then has it, to be thrown. */
function prepare({ signal, onProgress, ...chosen }: v.InferOutput<typeof syncSchema>): {
  options: SyncOptions;
  watcher: SyncWatcher;
  failed: AbortSignal;
} {
  const options = syncOptions(chosen);
  if (!options.send && !options.receive)
    throw new UsageError("With send and receive both false there is nothing to do.");
  const failure = new AbortController();
  const tell = deferred(onProgress, (error) => failure.abort(error));
  const watcher: SyncWatcher = {
    signal: AbortSignal.any(signal ? [signal, failure.signal] : [failure.signal]),
    progress: (_, line) => tell(line),
  };
  return { options, watcher, failed: failure.signal };
}

export async function syncAccount(account: Account, given: unknown): Promise<SyncReport> {
  const { options, watcher, failed } = prepare(checked("options", syncSchema, given));
  const { syncOne } = await import("../app/online/sync.ts");
  const report = await syncOne(account, options, watcher);
  failed.throwIfAborted();
  return report.toJSON();
}

export async function* streamAccount(account: Account, given: unknown): AsyncGenerator<RoundReport> {
  const { pollSeconds, ...chosen } = checked("options", streamSchema, given);
  const { options, watcher, failed } = prepare(chosen);
  const { factsOf, roundsOf } = await import("../app/online/follow.ts");
  for await (const round of roundsOf(account, { ...options, pollSeconds }, watcher)) {
    failed.throwIfAborted();
    yield { ...factsOf(round), ...round.report.toJSON() };
  }
  failed.throwIfAborted();
}

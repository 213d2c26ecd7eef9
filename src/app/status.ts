import { listFileOf } from "../formats/list/timeline-name.ts";
import { shellWord } from "../formats/text/text.ts";
import type { AccountStatus, SyncPlan } from "../model/results.ts";
import type { ProblemKind } from "../model/state.ts";
import { isoTime } from "../model/time.ts";
import type { Account } from "../store/account/account.ts";
import { isArchiveOnly } from "../store/account/accounts.ts";
import { Settings } from "../store/account/settings.ts";
import type { StateFile } from "../store/account/state-file.ts";
import { hasToken } from "../store/account/token.ts";
import { conflictCopies } from "../store/conflict-copies.ts";
import { countUnread } from "../store/lists/read-marks.ts";
import { timelinesOnDisk, timelinesToSync } from "../store/lists/timeline-choice.ts";
import { nextSyncAfter } from "../store/lists/timeline-position.ts";
import { openOutbox } from "../store/outbox/outbox.ts";
import { viewQueue, viewUnsent } from "../store/outbox/view.ts";
import { keptDrafts } from "./drafts/post-files.ts";
import { rotatedOf } from "./reading/timelines.ts";
import type { SyncOptions } from "./sync-options.ts";

/** The last sync's problems of the kind `leftOut` are not given. */
export function accountStatus(account: Account, leftOut?: ProblemKind): AccountStatus {
  const outbox = openOutbox(account);
  const { lastSync, rateWindows } = outbox.store.current;
  const problems = lastSync?.problems.filter((one) => !leftOut || lastSync.kinds?.[one] !== leftOut) ?? [];
  const limited = Object.entries(rateWindows).filter(([, until]) => until > Date.now());
  const timelines = timelinesOnDisk(account);
  const [rotated, copies] = [rotatedOf(account, timelines), conflictCopies(outbox)];
  const unread = Object.fromEntries(
    timelines.map((one) => [one.name, countUnread(account, listFileOf(one))]),
  );
  for (const part of rotated) unread[part.timeline] = (unread[part.timeline] ?? 0) + (part.unread ?? 0);
  return {
    account: account.name,
    last_sync: lastSync ? { at: lastSync.at, exit_code: lastSync.exitCode, problems } : null,
    unfinished_sync: unfinishedSync(outbox.store),
    queue: viewQueue(outbox),
    proposals: account.feature("proposals")?.ids(account).length ?? 0,
    unsent: viewUnsent(outbox),
    drafts: keptDrafts(account),
    ...(isArchiveOnly(account)
      ? { unfinished_login: null, archive_only: true }
      : { unfinished_login: stepsToLogIn(account) }),
    unread,
    ...(rotated.length > 0 && { rotated }),
    ...(copies.length > 0 && { conflict_copies: copies }),
    rate_limited_until: Object.fromEntries(limited.map(([budget, until]) => [budget, isoTime(until)])),
  };
}

export function unfinishedSync(store: StateFile): AccountStatus["unfinished_sync"] {
  const began = store.current.syncBeganAt;
  if (began === undefined) return null;
  const running = store.account.isBeingSynced;
  // The sync may have ended in good order between those two looks.
  return running || store.current.syncBeganAt === began ? { began_at: began, running } : null;
}

export function stepsToLogIn(account: Account): string | null {
  const settings = Settings.read(account);
  if (hasToken(settings)) return null;
  const choice = `-a ${shellWord(account.name)}`;
  const awaitsCode = settings.values.has("client_id") && !settings.values.has("auth_code");
  return `${awaitsCode ? `msync config auth_code CODE ${choice}; ` : ""}msync new ${choice}`;
}

/** What a sync with these options would do, worked out offline. */
export function planSync(account: Account, options: SyncOptions): SyncPlan {
  const outbox = openOutbox(account);
  const settings = Settings.read(account);
  const send = options.send ? viewQueue(outbox) : [];
  const receive = (options.receive ? timelinesToSync(settings, options.only) : []).map((timeline) => ({
    timeline: timeline.name,
    file: account.path(listFileOf(timeline)),
    after: nextSyncAfter(outbox.store, settings, timeline) ?? null,
  }));
  return { account: account.name, server: settings.serverUrl(), send, receive };
}

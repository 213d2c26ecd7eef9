import { type Account, type AccountSource, allAccounts, chooseAccount } from "../app/accounts.ts";
import { accountStatus } from "../app/status.ts";
import { loadExport, loadImport } from "../features/archive/index.ts";
import { FEATURES } from "../features/index.ts";
import type { ExportResult, ImportResult } from "../model/results.ts";
import { clientOf } from "./client.ts";
import {
  checked,
  deferred,
  fields,
  guarded,
  guardedItems,
  guardedNow,
  LINK_FIELDS,
  maybeCallback,
  maybeCount,
  maybeFlag,
  maybeText,
  maybeTexts,
  text,
} from "./guards.ts";
import { queueOf } from "./queue.ts";
import { readingOf } from "./reading.ts";
import { streamAccount, syncAccount } from "./syncing.ts";
import type { OpenOptions, Account as PublicAccount } from "./types.ts";

const openSchema = fields({ home: maybeText, onNotice: maybeCallback });
const exportSchema = fields({
  format: maybeText,
  from: maybeText,
  template: maybeText,
  filename: maybeText,
  media: maybeText,
  mediaUrl: maybeText,
  timezone: maybeText,
  withReplies: maybeFlag,
  prune: maybeFlag,
  visibility: maybeTexts,
  threaded: maybeFlag,
  excludeReplies: maybeFlag,
  excludeReblogs: maybeFlag,
  excludeAnnouncements: maybeFlag,
  onlyMedia: maybeFlag,
  pinned: maybeFlag,
  includeDeleted: maybeFlag,
  includeLocalOnly: maybeFlag,
  tagged: maybeTexts,
  since: maybeText,
  until: maybeText,
  sinceId: maybeText,
  maxId: maybeText,
  limit: maybeCount,
});

/** The names of the accounts that `msync new` has added. */
export function listAccounts(options: Pick<OpenOptions, "home"> = {}): string[] {
  return guardedNow(() => allAccounts(sourceFrom(options)).map(({ name }) => name));
}

/**
 * Opens the account whose name starts with `name`, as `-a` does. Without a name it is the one in
 * `MSYNC_ACCOUNT`, the default, or the only one. Nothing stays open, so there is nothing to close.
 */
export function openAccount(name?: string, options: OpenOptions = {}): PublicAccount {
  const account = guardedNow(() => chooseAccount(checked("name", maybeText, name), sourceFrom(options)));
  return {
    name: account.name,
    folder: account.folder,
    queue: queueOf(account),
    ...readingOf(account),
    status: () => guarded(() => accountStatus(account)),
    sync: (given = {}) => guarded(() => syncAccount(account, given)),
    stream: (given = {}) => guardedItems(() => streamAccount(account, given)),
    export: (folder, given = {}) => guarded(() => exportTo(account, folder, given)),
    import: (file) => guarded(() => importFrom(account, file)),
    client: (given = {}) => clientOf(account, checked("options", fields(LINK_FIELDS), given)),
  };
}

function sourceFrom(options: unknown): AccountSource {
  const { home, onNotice } = checked("options", openSchema, options);
  return { home, warn: deferred(onNotice), features: FEATURES };
}

async function exportTo(account: Account, folder: unknown, given: unknown): Promise<ExportResult> {
  const { exportArchive, planExport } = await loadExport();
  return exportArchive(
    account,
    planExport(checked("folder", text, folder), checked("options", exportSchema, given)),
  );
}

async function importFrom(account: Account, file: unknown): Promise<ImportResult> {
  const { importInto } = await loadImport();
  return importInto(account, checked("file", text, file), () => {});
}

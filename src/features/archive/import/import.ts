import { shellWord } from "../../../formats/text/text.ts";
import { MsyncError, UsageError } from "../../../model/errors.ts";
import type { ImportResult } from "../../../model/results.ts";
import type { Account } from "../../../store/account/account.ts";
import { type AccountSource, allAccounts, chooseAccount } from "../../../store/account/accounts.ts";
import { archiveFolderNamed } from "./destination.ts";
import { runImport } from "./importer.ts";

type OnProgress = (text: string) => void;

export function importInto(account: Account, source: string, onProgress: OnProgress): Promise<ImportResult> {
  return runImport({ source, onProgress, accountFor: () => account, isOwnFolder: false });
}

/** Imports into the account that `-a` would choose, or with `as` into a folder that only keeps the archive. */
export function importArchive(
  source: string,
  { account: typed, as }: { account?: string; as?: string },
  accounts: AccountSource,
  onProgress: OnProgress,
): Promise<ImportResult> {
  if (as !== undefined) {
    if (typed !== undefined) throw new UsageError("Give either -a or --as, not both.");
    const account = archiveFolderNamed(as, accounts);
    return runImport({ source, onProgress, accountFor: () => account, isOwnFolder: true });
  }
  if (allAccounts(accounts).length > 0) return importInto(chooseAccount(typed, accounts), source, onProgress);
  const accountFor = (handle: string): never => {
    throw new MsyncError(
      `There is no account yet. Add it with "msync new -a ${shellWord(handle)}", or if it is gone, import with --as ${shellWord(handle)}`,
    );
  };
  return runImport({ source, onProgress, accountFor, isOwnFolder: false });
}

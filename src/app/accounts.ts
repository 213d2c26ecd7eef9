// `src/app` is everything that a user can do, as functions that take typed values, return data and print
// nothing. The command line and the library are thin faces on it, and never reach past it.
//
// Most functions take an `Account`, which this file finds. `queue/` changes what is to be sent, `reading/`
// looks into the lists, and only `online/` uses the network. There is no index file, because each command
// should load only what it uses.

import type { Account } from "../store/account/account.ts";
import {
  type AccountSource,
  allAccounts,
  chooseAccount,
  isDefaultAccount,
  preferLive,
} from "../store/account/accounts.ts";
import { Settings } from "../store/account/settings.ts";

export type { Account, Warn } from "../store/account/account.ts";
export {
  type AccountSource,
  accountsFolder,
  allAccounts,
  chooseAccount,
  chooseAccounts,
  chooseAccountsToSync,
  isArchiveOnly,
  isDefaultAccount,
  preferLive,
} from "../store/account/accounts.ts";

/** Makes one account the default, or with `undefined` none. */
export function setDefaultAccount(chosen: Account | undefined): void {
  for (const account of allAccounts().filter(isDefaultAccount)) {
    Settings.change(account, { is_default: "false" });
  }
  if (chosen) Settings.change(chosen, { is_default: "true" });
}

/** For work that needs no account but can use one: the chosen account, or all if none is chosen. */
export function chosenOrAllAccounts(typed: string | undefined, source?: AccountSource): Account[] {
  const accounts = allAccounts(source);
  const isChosen =
    accounts.length > 0 && (typed || process.env.MSYNC_ACCOUNT || accounts.some(isDefaultAccount));
  return isChosen ? [chooseAccount(typed, source)] : preferLive(accounts);
}

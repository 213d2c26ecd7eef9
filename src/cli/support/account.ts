import {
  type Account,
  type AccountSource,
  chooseAccount,
  chooseAccounts,
  chooseAccountsToSync,
} from "../../app/accounts.ts";
import type { Call } from "./command.ts";
import { printError } from "./print.ts";

export const WARNING_ON_STDERR: AccountSource = { warn: (message) => printError(`msync: ${message}`) };

/** The account for a command that works on one. */
export function accountOf(call: Call): Account {
  return chooseAccount(call.account, WARNING_ON_STDERR);
}

/** The accounts for a command that works on all unless `-a` names one. */
export function accountsOf(call: Call): Account[] {
  return chooseAccounts(call.account, WARNING_ON_STDERR);
}

/** The same, without the folders that are only archives. */
export function accountsToSync(call: Call): Account[] {
  return chooseAccountsToSync(call.account, WARNING_ON_STDERR);
}

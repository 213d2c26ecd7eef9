import {
  type Account,
  type AccountSource,
  chooseAccount,
  chooseAccounts,
  chooseAccountsToSync,
} from "../../app/accounts.ts";
import { FEATURES } from "../../features/index.ts";
import { shellWord } from "../../formats/text/text.ts";
import type { Call } from "./command.ts";
import { showProgress, warn } from "./print.ts";

export const OWN_ACCOUNTS: AccountSource = { warn, features: FEATURES, showProgress };

/** The account for a command that works on one. */
export function accountOf(call: Call): Account {
  return chooseAccount(call.account, OWN_ACCOUNTS);
}

/** The accounts for a command that works on all unless `-a` names one. */
export function accountsOf(call: Call): Account[] {
  return chooseAccounts(call.account, OWN_ACCOUNTS);
}

/** The same, without the folders that are only archives. */
export function accountsToSync(call: Call): Account[] {
  return chooseAccountsToSync(call.account, OWN_ACCOUNTS);
}

/** For a command that the user is invited to run, so that it acts on the same account as this one. */
export function accountOption(call: Call): string {
  return call.account ? ` -a ${shellWord(call.account)}` : "";
}

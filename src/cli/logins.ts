import { allAccounts } from "../app/accounts.ts";
import { describeAccount, logOut } from "../app/logins.ts";
import { plural, shellWord } from "../formats/text/text.ts";
import { EXIT, type ExitCode, messageOf } from "../model/errors.ts";
import type { AccountFacts } from "../model/results.ts";
import { accountOf, OWN_ACCOUNTS } from "./support/account.ts";
import type { Call } from "./support/command.ts";
import { print, printError, printJson } from "./support/print.ts";

const TOKEN_PLACES: Record<AccountFacts["token"], string> = {
  file: "token in the file user.config",
  keyring: "token in the keyring",
  command: "token from token_command",
  none: "not logged in",
};

/** A broken account is reported, and the others are still listed. */
export function listAccounts(call: Call): ExitCode {
  const accounts = (call.account ? [accountOf(call)] : allAccounts(OWN_ACCOUNTS)).map((account) => {
    try {
      return describeAccount(account);
    } catch (error) {
      printError(`${account.name}: ${messageOf(error)}`);
      return { account: account.name, error: messageOf(error) };
    }
  });
  const readable = accounts.filter((facts) => "token" in facts);
  if (call.flag("json")) printJson({ accounts });
  else if (accounts.length === 0)
    printError("There is no account yet. Add one: msync new -a you@example.social");
  else printTable(readable);
  return readable.length === accounts.length ? EXIT.done : EXIT.needsUser;
}

function printTable(accounts: AccountFacts[]): void {
  const widthOf = (key: "account" | "server"): number =>
    Math.max(...accounts.map((facts) => facts[key]?.length ?? 1));
  for (const facts of accounts) {
    const columns = [
      facts.account.padEnd(widthOf("account")),
      (facts.server ?? "-").padEnd(widthOf("server")),
      facts.archive_only ? "imported history only" : TOKEN_PLACES[facts.token],
      ...(facts.default ? ["(default)"] : []),
    ];
    print(columns.join("  "));
  }
}

export async function logout(call: Call): Promise<void> {
  const account = accountOf(call);
  const { wasLoggedIn, whereToRevoke, leftovers, queued } = await logOut(account, {
    force: call.flag("force"),
  });
  if (!wasLoggedIn) {
    print(`${account.name} is not logged in.`);
    return;
  }
  print(`Logged out of ${account.name}. Its files stay in ${account.folder}.`);
  print(`The token stays valid until you revoke it in ${whereToRevoke}`);
  if (queued > 0) {
    print(
      `Still queued: ${plural(queued, "entry", "entries")}. To log in again: msync new -a ${shellWord(account.name)}`,
    );
  }
  for (const note of leftovers) printError(note);
}

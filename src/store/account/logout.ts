import { changeConfig } from "../../formats/account/config-file.ts";
import { MsyncError, messageOf } from "../../model/errors.ts";
import { readUserText, replaceFile } from "../disk/files.ts";
import type { Account } from "./account.ts";
import { unlessBroken } from "./accounts.ts";
import { askKeyring } from "./keyring.ts";
import { Settings } from "./settings.ts";
import { hasToken, tokenStoreOf } from "./token.ts";

const LOGGED_OUT = "logged_out";
const NO_LOGIN = Object.fromEntries(
  [
    "access_token",
    "token_store",
    "token_command",
    "auth_code",
    "code_verifier",
    "client_id",
    "client_secret",
    "scopes",
  ].map((key) => [key, undefined]),
);

/** Leaves out the accounts that the user has logged out of, unless there are no others. */
export function withoutLoggedOut(accounts: Account[]): Account[] {
  const others = accounts.filter((account) => !unlessBroken(() => isLoggedOut(Settings.read(account))));
  return others.length > 0 ? others : accounts;
}

function isLoggedOut(settings: Settings): boolean {
  return settings.flag(LOGGED_OUT) && !hasToken(settings);
}

/**
 * Removes the token and the app's secret from every place in which msync keeps them, and returns notes on the
 * copies that it could not remove. The keyring goes first: `user.config` is the only record that it has the token.
 */
export async function forgetToken(account: Account, { force }: { force: boolean }): Promise<string[]> {
  const settings = Settings.read(account);
  const leftovers: string[] = [];
  try {
    // It is asked even if the token is in a file, since it may have the one from an earlier login.
    await removeFromKeyring(account);
  } catch (cause) {
    const problem = `The token cannot be removed from the keyring: ${messageOf(cause)}.`;
    if (tokenStoreOf(settings) === "keyring") {
      if (!force) throw new MsyncError(`${problem} Unlock it, or give --force to log out anyway.`, { cause });
      leftovers.push(`${problem} Its service is "msync", and its account "${account.name}".`);
    }
  }
  if (settings.values.has("token_command")) {
    leftovers.push("token_command is no longer set. The program that it asked still has the token.");
  }
  account.locked(() => {
    // The original C++ msync keeps the previous settings beside the present ones.
    const backup = account.path("user.config.bak");
    const previous = readUserText(backup);
    if (previous !== undefined) replaceFile(backup, changeConfig(previous, NO_LOGIN));
    Settings.change(account, { ...NO_LOGIN, ...(hasToken(settings) && { [LOGGED_OUT]: "true" }) });
  });
  return leftovers;
}

async function removeFromKeyring({ name }: Account): Promise<void> {
  if (!(await askKeyring({ action: "get", account: name }))) {
    throw new Error("it is locked, or no longer holds the token");
  }
  if (await askKeyring({ action: "delete", account: name })) throw new Error("it has kept the token");
}

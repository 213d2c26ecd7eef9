import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import envPaths from "env-paths";
import { parseHandle } from "../../formats/values/address.ts";
import { MsyncError, UsageError } from "../../model/errors.ts";
import { ifPresent, namesIn } from "../disk/files.ts";
import { Account } from "./account.ts";
import { Settings } from "./settings.ts";

const FOLDER_NAME = "msync_accounts";

/** `MSYNC_HOME`, else an existing folder of the original, else the platform's place for settings. */
export function accountsFolder(): string {
  const { MSYNC_HOME, XDG_CONFIG_HOME, LOCALAPPDATA } = process.env;
  if (MSYNC_HOME) return path.resolve(MSYNC_HOME);
  const base =
    (process.platform === "win32" ? LOCALAPPDATA : XDG_CONFIG_HOME) || path.join(os.homedir(), ".config");
  const original = path.join(base, "msync", FOLDER_NAME);
  return fs.existsSync(original)
    ? original
    : path.join(envPaths("msync", { suffix: "" }).config, FOLDER_NAME);
}

export function allAccounts(): Account[] {
  const root = accountsFolder();
  return namesIn(root)
    .filter((name) => name.includes("@") && !name.startsWith("."))
    .map((name) => new Account(path.join(root, name)))
    .filter(({ folder }) => ifPresent(() => fs.statSync(folder))?.isDirectory());
}

/** Windows does not allow the colon before a port in a folder's name. */
export function folderNameOf(handle: string): string {
  return process.platform === "win32" ? handle.replaceAll(":", "_") : handle;
}

export function isDefaultAccount(account: Account): boolean {
  try {
    return Settings.read(account).flag("is_default");
  } catch {
    // One broken account must not keep the others from being chosen.
    return false;
  }
}

/** The named account, or every account. */
export function chooseAccounts(typed: string | undefined): Account[] {
  const accounts = allAccounts();
  if (accounts.length === 0) {
    throw new MsyncError("There is no account yet. Add one: msync new -a you@example.social");
  }
  return typed === undefined ? accounts : [matchAccount(accounts, typed)];
}

/** By unique prefix, else `MSYNC_ACCOUNT`, else the default, else the only one. */
export function chooseAccount(typed: string | undefined = process.env.MSYNC_ACCOUNT || undefined): Account {
  const accounts = chooseAccounts(typed);
  const chosen = accounts.length === 1 ? accounts[0] : accounts.find(isDefaultAccount);
  if (chosen) return chosen;
  throw new UsageError(
    `Choose an account with -a, or set one with "msync config default -a NAME": ${namesOf(accounts)}`,
  );
}

function matchAccount(accounts: Account[], typed: string): Account {
  const handle = parseHandle(typed);
  const forms = [typed.replace(/^@/, ""), ...(handle ? [`${handle.user}@${handle.host}`] : [])].map((form) =>
    folderNameOf(form).toLowerCase(),
  );
  const exact = accounts.find(({ name }) => forms.includes(name.toLowerCase()));
  const [match, ...others] = exact
    ? [exact]
    : accounts.filter(({ name }) => name.toLowerCase().startsWith(forms[0] ?? ""));
  if (!match) throw new UsageError(`No account starts with "${typed}". There are: ${namesOf(accounts)}`);
  if (others.length > 0) {
    throw new UsageError(`"${typed}" fits several accounts: ${namesOf([match, ...others])}`);
  }
  return match;
}

function namesOf(accounts: Account[]): string {
  return accounts.map(({ name }) => name).join(", ");
}

/** The other accounts on the same server, whose posts a reply may name. */
export function neighboursOf(account: Account): Account[] {
  const serverOf = (other: Account): string | undefined => {
    try {
      return Settings.read(other).serverUrl();
    } catch {
      // A broken account has its own sync to report it.
      return undefined;
    }
  };
  const server = serverOf(account);
  return allAccounts().filter(
    (other) => other.name !== account.name && server !== undefined && serverOf(other) === server,
  );
}

import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import envPaths from "env-paths";
import { parseHandle } from "../../formats/values/address.ts";
import { MsyncError, UsageError } from "../../model/errors.ts";
import { ifPresent, namesIn } from "../disk/files.ts";
import { Account, type Warn } from "./account.ts";
import { Settings } from "./settings.ts";

const FOLDER_NAME = "msync_accounts";

/** Where to look for accounts, and who is told of their warnings. */
export interface AccountSource {
  /** The `msync_accounts` folder, if not the usual one. */
  home?: string;
  warn?: Warn;
  /** Without them, an account is good only for its settings and for queueing a fav or the like. */
  features?: Account["features"];
  showProgress?: Account["showProgress"];
}

/** `MSYNC_HOME`, else the folder that the original C++ msync has left, else the platform's place for settings. */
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

export function allAccounts({ home, warn, features, showProgress }: AccountSource = {}): Account[] {
  const root = home === undefined ? accountsFolder() : path.resolve(home);
  const names = namesIn(root).filter((name) => name.includes("@") && !name.startsWith("."));
  return names
    .filter((name) => !names.some((other) => isCopyOfAccount(name, other)))
    .map((name) => new Account(path.join(root, name), warn, features, showProgress))
    .filter(({ folder }) => ifPresent(() => fs.statSync(folder))?.isDirectory());
}

/** A file synchroniser's copy of an account's folder has a queue too, which must not be sent. */
export function isCopyOfAccount(name: string, original: string): boolean {
  const mark = name.startsWith(original) ? name.slice(original.length) : "";
  return /^( ?[([]| \d+$|-[A-Z][^.]*$|[._-].*[Cc]onflict[^.]*$)/.test(mark);
}

/** Windows does not allow the colon before a port in a folder's name. */
export function folderNameOf(handle: string): string {
  return process.platform === "win32" ? handle.replaceAll(":", "_") : handle;
}

export function isDefaultAccount(account: Account): boolean {
  return hasFlag(account, "is_default");
}

/** A folder that only keeps the history of an account that is gone, as `msync import --as` makes one. */
export function isArchiveOnly(account: Account): boolean {
  return hasFlag(account, "archive_only");
}

export function refuseArchiveOnly(account: Account): void {
  if (isArchiveOnly(account)) {
    throw new MsyncError(
      `${account.name} is only an archive (archive_only=true), so nothing is queued or synced for it. Choose another account with -a.`,
    );
  }
}

/** Leaves out the folders that are only archives, unless there is nothing else. */
export function preferLive(accounts: Account[]): Account[] {
  const live = accounts.length > 1 ? accounts.filter((account) => !isArchiveOnly(account)) : accounts;
  return live.length > 0 ? live : accounts;
}

/** One broken account must not stand in the way of the others. Its own sync reports what is wrong. */
export function unlessBroken<Result>(read: () => Result): Result | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

function hasFlag(account: Account, key: string): boolean {
  return unlessBroken(() => Settings.read(account).flag(key)) ?? false;
}

/** The named account, or every account. */
export function chooseAccounts(typed: string | undefined, source?: AccountSource): Account[] {
  const accounts = allAccounts(source);
  if (accounts.length === 0) {
    throw new MsyncError("There is no account yet. Add one: msync new -a you@example.social");
  }
  return typed === undefined ? accounts : [matchAccount(accounts, typed)];
}

/** The named account, or every one that is more than an archive. */
export function chooseAccountsToSync(typed: string | undefined, source?: AccountSource): Account[] {
  const accounts = chooseAccounts(typed, source);
  if (typed !== undefined) accounts.forEach(refuseArchiveOnly);
  const live = accounts.filter((account) => !isArchiveOnly(account));
  if (live.length === 0)
    source?.warn?.(`There is nothing to sync, only the archive of ${namesOf(accounts)}.`);
  return live;
}

/** The account whose name starts with `typed`. Without that: `MSYNC_ACCOUNT`, the default, or the only one. */
export function chooseAccount(
  typed: string | undefined = process.env.MSYNC_ACCOUNT || undefined,
  source?: AccountSource,
): Account {
  const accounts = chooseAccounts(typed, source);
  const usual = accounts.length === 1 ? accounts[0] : accounts.find(isDefaultAccount);
  const [chosen, ...others] = usual ? [usual] : preferLive(accounts);
  if (chosen && others.length === 0) return chosen;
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
    : preferLive(accounts.filter(({ name }) => name.toLowerCase().startsWith(forms[0] ?? "")));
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
  const serverOf = (other: Account): string | undefined =>
    unlessBroken(() => Settings.read(other).serverUrl());
  const server = serverOf(account);
  return allAccounts({ home: path.dirname(account.folder), features: account.features }).filter(
    (other) => other.name !== account.name && server !== undefined && serverOf(other) === server,
  );
}

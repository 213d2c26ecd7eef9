import fs from "node:fs";
import path from "node:path";
import { shellWord } from "../../../formats/text/text.ts";
import { comparableHandle, parseHandle } from "../../../formats/values/address.ts";
import { MsyncError, UsageError } from "../../../model/errors.ts";
import { timelineOf } from "../../../model/timeline.ts";
import { Account } from "../../../store/account/account.ts";
import {
  type AccountSource,
  accountsFolder,
  allAccounts,
  folderNameOf,
  isArchiveOnly,
} from "../../../store/account/accounts.ts";
import { Settings } from "../../../store/account/settings.ts";
import { makeFolder } from "../../../store/disk/files.ts";
import { Archive } from "../archive.ts";
import type { Actor } from "./activities.ts";

/** The folder that `--as` names, which may not exist yet. */
export function archiveFolderNamed(typed: string, source: AccountSource = {}): Account {
  const handle = parseHandle(typed);
  if (!handle)
    throw new UsageError(`--as needs an account in full, such as you@old.example, not "${typed}".`);
  const name = folderNameOf(`${handle.user}@${handle.host}`);
  const account =
    allAccounts(source).find((other) => other.name.toLowerCase() === name.toLowerCase()) ??
    new Account(path.join(source.home ?? accountsFolder(), name), source.warn, source.features);
  if (fs.existsSync(account.path("user.config")) && !isArchiveOnly(account)) {
    const choice = `-a ${shellWord(account.name)}`;
    throw new UsageError(
      `${account.name} is already an account here. Import into it with ${choice} in place of --as. ` +
        `If its server is gone, "msync config archive_only true ${choice}" makes sync skip it.`,
    );
  }
  return account;
}

export function makeArchiveFolder(account: Account): void {
  makeFolder(account.folder);
  Settings.change(account, { file_version: "1", archive_only: "true" });
}

/** Posts of another account would be exported under the wrong name, and a sync would take them for deleted. */
export function refuseOtherAccount(account: Account, actor: Actor, isNamedByAs: boolean): void {
  const earlier = new Archive(account, timelineOf("posts")).imported()?.actor;
  if (earlier === actor.id || isAccountOf(actor, account)) return;
  if (earlier === undefined && isNamedByAs) return;
  throw new MsyncError(
    `This is the archive of ${actor.handle}, not of ${account.name}. Choose its account with -a, ` +
      `or keep it in a folder of its own with --as ${shellWord(actor.handle)}`,
  );
}

function isAccountOf(actor: Actor, account: Account): boolean {
  const settings = Settings.read(account);
  const hosts = [account.host];
  if (settings.values.has("instance_url")) hosts.push(new URL(settings.serverUrl()).host);
  const spell = (user: string, host: string): string => folderNameOf(comparableHandle(`${user}@${host}`));
  const own = hosts.map((host) => spell(account.user, host));
  return actor.hosts.some((host) => own.includes(spell(actor.preferredUsername, host)));
}

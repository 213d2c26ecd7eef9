// Where the indexes lie. This file does not load SQLite, so a sync can use it.
import fs from "node:fs";
import path from "node:path";
import envPaths from "env-paths";
import { hashOf } from "../../formats/account/file-name.ts";
import { systemCode } from "../../model/errors.ts";
import type { Account } from "../account/account.ts";
import { namesIn, readJson } from "../disk/files.ts";
import { tryLock } from "../disk/lock.ts";

export const INDEX_FILE = "index.sqlite";

/** What stands beside an index, in `about.json`. */
export interface About {
  /** The account's folder. */
  folder: string;
  /** The index file's stamp as msync left it. Absent while it is being changed, and so after a kill. */
  stamp?: string;
}

function allIndexes(): string {
  return path.join(envPaths("msync", { suffix: "" }).cache, "index");
}

export function indexFolderOf(account: Account): string {
  return path.join(allIndexes(), hashOf(fs.realpathSync.native(account.folder)));
}

export function readAbout(folder: string): Partial<About> {
  return (readJson(path.join(folder, "about.json")) as Partial<About> | undefined) ?? {};
}

export function removeIndexFile(folder: string): void {
  for (const ending of ["", "-wal"])
    fs.rmSync(path.join(folder, INDEX_FILE + ending), { recursive: true, force: true });
}

/** For a prune, after which the index would have to be built again anyway, and should not keep the pruned words. */
export function removeIndex(account: Account): void {
  const folder = indexFolderOf(account);
  try {
    const release = tryLock(path.join(folder, "lock"));
    if (release) removeIndexFile(folder);
    release?.();
  } catch (error) {
    // There is none, or it cannot be changed. Like one that is in use, it notices the cut by itself.
    if (!systemCode(error)) throw error;
  }
}

/** An index holds words of private posts, which must not outlast the account's folder. */
export function removeOrphanIndexes(): void {
  for (const name of namesIn(allIndexes())) {
    const index = path.join(allIndexes(), name);
    const { folder } = readAbout(index);
    if (folder !== undefined && !fs.existsSync(folder)) fs.rmSync(index, { recursive: true, force: true });
  }
}

// The copies of queued avatars. Each is named by its content, and lives as long as `sync.queue` names it.
import fs from "node:fs";
import { hashOf } from "../../formats/account/file-name.ts";
import type { Account } from "../account/account.ts";
import { ifPresent, namesIn, readUserText, replaceFile } from "../disk/files.ts";

const FOLDER = "queuedavatars";

export interface Avatar {
  content: Buffer;
  ending: string;
}

/** Returns the copy's name. Hold the account's lock until a line names it, or it may be swept away. */
export function storeAvatar(account: Account, { content, ending }: Avatar): string {
  const name = `${hashOf(content)}.${ending}`;
  replaceFile(account.path(FOLDER, name), content);
  return name;
}

export function readAvatar(account: Account, name: string): Buffer | undefined {
  return ifPresent(() => fs.readFileSync(account.path(FOLDER, name)));
}

/** Call this with the account's lock. A line that is commented out for a while keeps its picture. */
export function sweepAvatars(account: Account): void {
  const names = namesIn(account.path(FOLDER));
  if (names.length === 0) return;
  const queue = readUserText(account.path("sync.queue")) ?? "";
  for (const name of names.filter((name) => !queue.includes(name))) {
    fs.rmSync(account.path(FOLDER, name), { force: true, recursive: true });
  }
}

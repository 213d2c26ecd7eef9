import fs from "node:fs";
import path from "node:path";
import { hashOf } from "../../../formats/account/file-name.ts";
import { originalOf, type Status } from "../../../model/status.ts";
import type { Account } from "../../../store/account/account.ts";
import { FILE_MODE, makeFolder, rename, syncFolder } from "../../../store/disk/files.ts";
import { mediaFileFor, storedFileFor } from "../../../store/media/media-files.ts";
import { shareFile, storageTailOf } from "../imported-media.ts";
import type { Container, PackedFile } from "./containers.ts";

/** Collects the attachments that the account lacks, and then copies those that the archive has. */
export class Attachments {
  copied = 0;
  /** Where each file is to go, by a hash of its tail. The tail itself would keep its chunk of JSON in memory. */
  private readonly wanted = new Map<string, string[]>();

  constructor(private readonly account: Account) {}

  get missing(): number {
    return this.wanted.size;
  }

  /** `kept` is the copy of the post that the account keeps, which may be the one that a sync has archived. */
  want(kept: Status): void {
    for (const { url } of originalOf(kept).attachments) {
      if (url === undefined || storedFileFor(this.account, url, "archive/media")) continue;
      const key = hashOf(storageTailOf(url) ?? url);
      this.wanted.set(key, [...(this.wanted.get(key) ?? []), mediaFileFor(url, "archive/media")]);
    }
  }

  async copyFrom(files: Container, onCopied: (count: number, of: number) => void): Promise<void> {
    const total = this.wanted.size;
    if (total === 0) return;
    const folder = this.account.path("archive/media");
    makeFolder(folder);
    for await (const file of files()) {
      const key = hashOf(storageTailOf(file.name) ?? "");
      const [target, ...others] = this.wanted.get(key)?.map((name) => this.account.path(name)) ?? [];
      if (target === undefined) continue;
      await copyWhole(file, target);
      for (const other of others) shareFile(target, other);
      this.wanted.delete(key);
      onCopied(++this.copied, total);
      if (this.wanted.size === 0) break;
    }
    syncFolder(folder);
  }
}

/** The file gets its name only once all of it is on disk. What a kill leaves is overwritten by the next import. */
async function copyWhole(file: PackedFile, target: string): Promise<void> {
  const temporary = path.join(path.dirname(target), ".import.tmp");
  try {
    await fs.promises.writeFile(temporary, file.content(), { mode: FILE_MODE, flush: true });
    rename(temporary, target);
  } catch (error) {
    fs.rmSync(temporary, { force: true });
    throw error;
  }
}

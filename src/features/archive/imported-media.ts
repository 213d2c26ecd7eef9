// An imported attachment is stored under a guessed address, since Mastodon's archive leaves out the host. This
// file matches it with the real address, so that it is stored once and never downloaded.

import fs from "node:fs";
import { originalOf, type Status } from "../../model/status.ts";
import type { Account } from "../../store/account/account.ts";
import { copyContent, rename, syncFolder } from "../../store/disk/files.ts";
import { mediaFileFor, storedFileFor } from "../../store/media/media-files.ts";

/** The part of an attachment's address or path that is the same wherever the server stores its files. */
export function storageTailOf(address: string): string | undefined {
  return /^(?:.*\/)?(media_attachments\/[^?#]+)/.exec(address)?.[1];
}

/** Gives a file a second name, or where the disk has no hard links, a copy. */
export function shareFile(from: string, to: string): void {
  if (fs.existsSync(to)) return;
  try {
    fs.linkSync(from, to);
  } catch {
    copyContent(from, `${to}.tmp`, { durable: true });
    rename(`${to}.tmp`, to);
  }
}

/**
 * Gives the files of an imported post the names that the server's copy of the post looks for. Returns the old
 * names, to be removed once that copy is saved.
 */
export function adoptImportedMedia(account: Account, imported: Status, current: Status): string[] {
  const [before = [], now = []] = [imported, current].map((post) =>
    originalOf(post).attachments.map(({ url = "" }) => url),
  );
  // The archive's times have no fractions of a second.
  const isUnedited =
    before.length === now.length && imported.editedAt?.slice(0, 19) === current.editedAt?.slice(0, 19);
  const oldNames = now.flatMap((url, index) => {
    const tail = storageTailOf(url);
    const byTail = tail && before.find((other) => storageTailOf(other) === tail);
    const old = byTail ?? (isUnedited && !tail ? before[index] : undefined);
    const file = url && old && old !== url && storedFileFor(account, old, "archive/media");
    if (!file) return [];
    shareFile(account.path(file), account.path(mediaFileFor(url, "archive/media")));
    return account.path(file);
  });
  if (oldNames.length > 0) syncFolder(account.path("archive/media"));
  return oldNames;
}

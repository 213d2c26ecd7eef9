import fs from "node:fs";
import path from "node:path";
import { safeLine } from "../../formats/text/text.ts";
import { MsyncError, UsageError } from "../../model/errors.ts";
import { ifPresent } from "../../store/disk/files.ts";
import { expandHome } from "../../store/drafts/source.ts";
import type { Grant } from "./sight.ts";

/** A client starts the server without a shell, so `~` is expanded here. */
export function attachmentFolder(typed: string): string {
  const folder = typed && ifPresent(() => fs.realpathSync.native(expandHome(typed)));
  if (!folder || !fs.statSync(folder).isDirectory()) {
    throw new UsageError(`--attach-from takes a folder, and "${typed}" is none.`);
  }
  return folder;
}

/** The real path of a file in the folder. The refusal does not tell whether a file elsewhere exists. */
export function fileWithin({ account, attachFrom: folder }: Grant, name: string): string {
  if (folder === undefined) {
    throw new MsyncError(
      "Attachments are off. The user can allow a folder with: msync mcp --attach-from DIR",
    );
  }
  const isInside = (file: string): boolean => isBelow(folder, file);
  // The folder may lie above msync's own, which has the media of private posts.
  const isOurs = (file: string): boolean =>
    [path.dirname(account.folder), account.folder].some((ours) => isBelow(realPathOf(ours) ?? ours, file));
  const named = path.resolve(folder, name);
  const file = isInside(named) ? realPathOf(named) : undefined;
  // A name that a post file cannot hold as it is would be read back as that of another file.
  if (!file || !isInside(file) || isOurs(file) || file !== safeLine(file).trim()) {
    throw new MsyncError(`There is no file "${name}" in the folder for attachments, ${folder}.`);
  }
  return file;
}

function isBelow(folder: string, file: string): boolean {
  return file.startsWith(path.join(folder, path.sep));
}

function realPathOf(file: string): string | undefined {
  try {
    return fs.realpathSync.native(file);
  } catch {
    return undefined;
  }
}

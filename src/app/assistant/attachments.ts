import fs from "node:fs";
import path from "node:path";
import { safeLine } from "../../formats/text/text.ts";
import { MsyncError, UsageError } from "../../model/errors.ts";
import { ifPresent } from "../../store/disk/files.ts";
import { expandHome } from "../../store/drafts/source.ts";

/** A client starts the server without a shell, so `~` is expanded here. */
export function attachmentFolder(typed: string): string {
  const folder = typed && ifPresent(() => fs.realpathSync.native(expandHome(typed)));
  if (!folder || !fs.statSync(folder).isDirectory()) {
    throw new UsageError(`--attach-from takes a folder, and "${typed}" is none.`);
  }
  return folder;
}

/** The real path of a file in the folder. The refusal does not tell whether a file elsewhere exists. */
export function fileWithin(folder: string | undefined, name: string): string {
  if (folder === undefined) {
    throw new MsyncError(
      "Attachments are off. The user can allow a folder with: msync mcp --attach-from DIR",
    );
  }
  const isInside = (file: string): boolean => file.startsWith(path.join(folder, path.sep));
  const named = path.resolve(folder, name);
  const file = isInside(named) ? realPathOf(named) : undefined;
  // A name that a post file cannot hold as it is would be read back as that of another file.
  if (!file || !isInside(file) || file !== safeLine(file).trim()) {
    throw new MsyncError(`There is no file "${name}" in the folder for attachments, ${folder}.`);
  }
  return file;
}

function realPathOf(file: string): string | undefined {
  try {
    return fs.realpathSync.native(file);
  } catch {
    return undefined;
  }
}

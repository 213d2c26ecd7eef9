import fs from "node:fs";
import path from "node:path";
import { fileTypeFromBuffer } from "file-type";
import { readRange, rename, syncFolder, withFile } from "../disk/files.ts";
import { isInArchive, MEDIA_FORMATS } from "./media-files.ts";

/** Enough for file-type to tell every format in `MEDIA_FORMATS`. */
const TELLING_BYTES = 4100;

/**
 * The file's name, with the extension that fits its content. A file that is not a known media format keeps
 * its name.
 */
export async function nameByContent(file: string): Promise<string> {
  const { name, ext, base } = path.parse(file);
  const start = withFile(file, "r", (fd) => readRange(fd, 0, TELLING_BYTES));
  // A file that ends in the middle of its header is of no known type.
  const type = await fileTypeFromBuffer(start).catch(() => undefined);
  const found = `.${type?.ext.replace("apng", "png")}`;
  const endings = MEDIA_FORMATS.find((spellings) => spellings.includes(found));
  return endings && !endings.includes(ext) ? name + found : base;
}

/**
 * Gives a download the extension that fits its content, and returns the path to use. Outside the archive, a
 * list entry's `saved as:` line already points to the old name. So there the file keeps that name, and gets
 * the new one as a hard link.
 */
export async function renameByContent(accountFolder: string, file: string): Promise<string> {
  const from = path.join(accountFolder, file);
  const renamed = path.posix.join(path.posix.dirname(file), await nameByContent(from));
  const to = path.join(accountFolder, renamed);
  if (renamed === file) return file;
  if (isInArchive(file)) {
    rename(from, to);
    syncFolder(path.dirname(to));
    return renamed;
  }
  try {
    fs.linkSync(from, to);
  } catch {
    // Without hard links the file keeps only its old name, since a copy would double the space.
  }
  return file;
}

import fs from "node:fs";
import { fileTypeFromBuffer } from "file-type";
import { isTiff } from "../../formats/photo/directories.ts";
import { MsyncError, messageOf } from "../../model/errors.ts";
import { readRange, withFile } from "../disk/files.ts";

export interface FileFacts {
  mimeType: string;
  extension?: string;
  bytes: number;
}

/**
 * An attachment's size and type, the latter judged by its content. `shownAs` is the path for error messages.
 */
export async function inspectAttachment(file: string, shownAs: string): Promise<FileFacts> {
  let stat: fs.Stats;
  let start: Buffer;
  try {
    stat = fs.statSync(file);
    if (!stat.isFile() || stat.size === 0) {
      throw new Error(stat.isFile() ? "it is empty" : "it is not a file");
    }
    start = withFile(file, "r", (fd) => readRange(fd, 0, 64 * 1024));
  } catch (cause) {
    throw new MsyncError(
      `the attachment ${shownAs} cannot be read: ${messageOf(cause).replace(`${file}: `, "")}`,
      { cause },
    );
  }
  const type = await fileTypeFromBuffer(start);
  const isSvg = /^\s*(<\?xml[^>]*>\s*)?(<![^>]*>\s*)*<svg[\s>]/.test(start.toString("utf8", 0, 2000));
  if (isSvg) return { mimeType: "image/svg+xml", extension: "svg", bytes: stat.size };
  // A TIFF's tags often come last, and without them file-type gives no verdict.
  if (!type && isTiff(start)) return { mimeType: "image/tiff", extension: "tif", bytes: stat.size };
  // Servers list an animated PNG as image/png, and list no types with parameters such as `; codecs=opus`.
  const mimeType =
    type?.mime.replace(/;.*/, "").replace("image/apng", "image/png") ?? "application/octet-stream";
  return { mimeType, extension: type?.ext.replace("apng", "png"), bytes: stat.size };
}

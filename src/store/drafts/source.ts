import fs from "node:fs";
import os from "node:os";
import { type Decoded, decodeText } from "../../formats/text/decode.ts";
import { MsyncError, messageOf, UsageError } from "../../model/errors.ts";
import { withFile } from "../disk/files.ts";

const MAX_POST_FILE_BYTES = 1024 * 1024;
/** Shared by all reads, since a long thread is thousands of small files. */
let scratch: Buffer | undefined;

/** Reads a post from a path or a descriptor, and no more of it than the limit. */
export function readPostBytes(source: string | number, name: string): Buffer {
  if (typeof source === "string") return withFile(source, "r", (fd) => readPostBytes(fd, name));
  scratch ??= Buffer.allocUnsafe(MAX_POST_FILE_BYTES + 1);
  const bytes = scratch;
  let length = 0;
  for (let read = 1; read > 0 && length < bytes.length; length += read) {
    read = fs.readSync(source, bytes, length, bytes.length - length, null);
  }
  return Buffer.from(bytes.subarray(0, length));
}

export function decodePost(bytes: Buffer, name: string, encoding?: string): Decoded {
  if (bytes.length > MAX_POST_FILE_BYTES) {
    throw new MsyncError(`${name} is over 1 MB, the limit for a post file.`);
  }
  try {
    return decodeText(bytes, name, encoding);
  } catch (cause) {
    if (cause instanceof UsageError) throw cause;
    throw new MsyncError(
      `${messageOf(cause)} Or name its encoding: msync queue post --encoding NAME FILE (such as windows-1251 or shift_jis).`,
      { cause },
    );
  }
}

export function expandHome(typed: string): string {
  return typed.replace(/^~(?=$|[/\\])/, () => os.homedir());
}

// `store/disk` is how the rest of the store touches the disk safely. This file has the reads and writes: a
// file that is replaced is never seen half written, even after a crash. `lock` keeps two processes from
// changing an account at once. It asks `process-owner` whether a lock's owner is still alive, and
// `lock-watch` where the owner is on another machine and cannot be asked.

import fs from "node:fs";
import path from "node:path";
import { decodeText } from "../../formats/text/decode.ts";
import { MsyncError, systemCode } from "../../model/errors.ts";

export const FILE_MODE = 0o600;
/** The longest pause between tries of a rename. The pauses double, so they add up to about 2.5 seconds. */
const LAST_RENAME_PAUSE_MS = 1280;

export function makeFolder(folder: string): void {
  fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
}

/** The result of `read`, or undefined when what it reads is not there. */
export function ifPresent<Result>(read: () => Result): Result | undefined {
  try {
    return read();
  } catch (error) {
    if (systemCode(error) === "ENOENT" || systemCode(error) === "ENOTDIR") return undefined;
    throw error;
  }
}

/** A string that changes whenever the file does. Empty if there is no file. */
export function stampOf(file: string): string {
  const stat = ifPresent(() => fs.statSync(file, { bigint: true }));
  return stat ? stampFrom(stat) : "";
}

export function modifiedAt(file: string): number | undefined {
  return ifPresent(() => fs.statSync(file).mtimeMs);
}

export function stampFrom({ ino, size, mtimeNs, ctimeNs }: fs.BigIntStats): string {
  return `${ino} ${size} ${mtimeNs} ${ctimeNs}`;
}

export function namesIn(folder: string): string[] {
  return ifPresent(() => fs.readdirSync(folder))?.sort() ?? [];
}

/** Reads a text file that the user may have saved with any editor, in any common encoding. */
export function readUserText(file: string): string | undefined {
  const bytes = ifPresent(() => fs.readFileSync(file));
  return bytes && decodeText(bytes, file).text;
}

export function parseJson(text: string | undefined): unknown {
  try {
    return JSON.parse(text ?? "");
  } catch {
    return undefined;
  }
}

/** Refuses what a later release has written, rather than guess at it. */
export function refuseNewerFormat(file: string, found: unknown, known: number): void {
  if (Number(found) > known) {
    throw new MsyncError(
      `${file} has format version ${found}, and this msync reads ${known}. Upgrade msync.`,
    );
  }
}

export function readJson(file: string): unknown {
  return parseJson(ifPresent(() => fs.readFileSync(file, "utf8")));
}

/** Reads JSON that has a `format_version`. Undefined if the file is missing or is not JSON. */
export function readVersionedJson<Content>(file: string, known: number): Content | undefined {
  const stored = readJson(file) as (Content & { format_version?: unknown }) | undefined;
  refuseNewerFormat(file, stored?.format_version, known);
  return stored;
}

/** The text of a file that `readVersionedJson` reads. */
export function versionedJson(version: number, content: object): string {
  return `${JSON.stringify({ format_version: version, ...content })}\n`;
}

export function withFile<Result>(file: string, flags: string, use: (fd: number) => Result): Result {
  const fd = fs.openSync(file, flags, FILE_MODE);
  try {
    return use(fd);
  } catch (error) {
    // An error from a descriptor does not say which file it is about.
    if (systemCode(error)) (error as NodeJS.ErrnoException).path ??= file;
    throw error;
  } finally {
    fs.closeSync(fd);
  }
}

export function readRange(fd: number, start: number, length: number): Buffer {
  const bytes = Buffer.allocUnsafe(length);
  return bytes.subarray(0, fs.readSync(fd, bytes, 0, length, start));
}

export function readTail(file: string, length: number): Buffer | undefined {
  return ifPresent(() =>
    withFile(file, "r", (fd) => readRange(fd, Math.max(0, fs.fstatSync(fd).size - length), length)),
  );
}

/**
 * Renames, with retries. Windows refuses a rename while a virus scanner, an indexer or an editor has the file
 * open, and so does a Windows share mounted elsewhere.
 */
export function rename(from: string, to: string): void {
  for (let pause = 5; ; pause *= 2) {
    try {
      fs.renameSync(from, to);
      return;
    } catch (error) {
      const mayPass = ["EPERM", "EACCES", "EBUSY"].includes(systemCode(error) ?? "");
      if (!mayPass || pause > LAST_RENAME_PAUSE_MS) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pause);
    }
  }
}

/** Flushes a folder to disk, so that a file created or renamed in it survives a power cut. */
export function syncFolder(folder: string): void {
  try {
    withFile(folder, "r", fs.fsyncSync);
  } catch (error) {
    // Windows and some network file systems cannot sync a folder.
    if (!["EINVAL", "EPERM", "EISDIR", "ENOTSUP"].includes(systemCode(error) ?? "")) throw error;
  }
}

/**
 * Replaces a file atomically: a reader, or the next run after a crash, sees either the old content or the
 * new. If the file is a symlink, its target is replaced.
 */
export function replaceFile(file: string, content: string | Buffer): void {
  syncFolder(swapInFile(file, content));
}

/**
 * `replaceFile` without the flush of the folder, which it returns. A caller that writes many files flushes
 * once at the end.
 */
export function swapInFile(file: string, content: string | Buffer | Iterable<Buffer>): string {
  const target = ifPresent(() => fs.realpathSync.native(file)) ?? file;
  const folder = path.dirname(target);
  const temporary = path.join(folder, `.${path.basename(target)}.tmp`);
  makeFolder(folder);
  try {
    withFile(temporary, "w", (fd) => {
      const pieces = typeof content === "string" || Buffer.isBuffer(content) ? [content] : content;
      for (const piece of pieces) fs.writeFileSync(fd, piece);
      fs.fsyncSync(fd);
    });
    rename(temporary, target);
  } catch (error) {
    fs.rmSync(temporary, { force: true });
    throw error;
  }
  return folder;
}

/**
 * Used instead of `copyFileSync`, which also copies the source's mode, and fails where modes cannot be set,
 * as on exFAT.
 */
export function copyContent(from: string, to: string, { durable }: { durable: boolean }): void {
  const chunk = Buffer.allocUnsafe(256 * 1024);
  withFile(from, "r", (source) =>
    withFile(to, "w", (target) => {
      for (let length = fs.readSync(source, chunk); length > 0; length = fs.readSync(source, chunk)) {
        fs.writeFileSync(target, chunk.subarray(0, length));
      }
      if (durable) fs.fsyncSync(target);
    }),
  );
}

/** A newline if the file does not end in one, so that appended text starts on its own line. */
export function missingNewline(fd: number): string {
  const { size } = fs.fstatSync(fd);
  return size > 0 && readRange(fd, size - 1, 1)[0] !== 0x0a ? "\n" : "";
}

export function appendJsonLines(file: string, records: unknown[], { durable }: { durable: boolean }): void {
  if (records.length === 0) return;
  withFile(file, "a+", (fd) => {
    fs.writeFileSync(fd, missingNewline(fd) + toJsonLines(records));
    if (durable) fs.fsyncSync(fd);
  });
}

export function toJsonLines(records: unknown[]): string {
  return records.map((record) => `${JSON.stringify(record)}\n`).join("");
}

/** Skips a line that is not a JSON object, such as one cut short by a crash. */
export function readJsonLines<Line>(file: string): Line[] {
  const lines = ifPresent(() => fs.readFileSync(file, "utf8"))?.split("\n") ?? [];
  return lines.map(parseJson).filter((record) => typeof record === "object" && record !== null) as Line[];
}

/** `readJsonLines` for a file in which each line has its own `format_version`. */
export function readVersionedLines<Line>(file: string, known: number): Line[] {
  const lines = readJsonLines<Line & { format_version?: unknown }>(file);
  for (const line of lines) refuseNewerFormat(file, line.format_version, known);
  return lines;
}

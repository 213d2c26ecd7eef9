// The older parts of a list, as logrotate and its like leave them: `home.list.1`, `home.list-20261201.gz`.
import fs from "node:fs";
import path from "node:path";
import { hashOf } from "../../formats/account/file-name.ts";
import { TIMELINE_KINDS, timelineOf } from "../../model/timeline.ts";
import type { Account } from "../account/account.ts";
import { namesIn, readRange, withFile } from "../disk/files.ts";
import { readBlocks, splitEntries } from "./list-files.ts";

export interface RotatedList {
  /** Both are relative to the account's folder. */
  file: string;
  list: string;
  /** The hash of its start, by which it is known under any name. Absent if msync cannot unpack it. */
  head?: string;
}

const ROWS = TIMELINE_KINDS.map((kind) => timelineOf(kind).row);
const FOLDERS = ["", ...ROWS.filter(({ subject }) => subject).map(({ file }) => file)];
const PACKED = /\.(gz|xz|zst|bz2|lz4|zip|Z)$/;
const HEAD_BYTES = 200;

/** The name of the list that a file was rotated from, and a number that is lower for an older part. */
export function rotationOf(name: string): { list: string; order: number } | undefined {
  const bare = name.replace(PACKED, "");
  const [, stem, stamp = ""] =
    /^([^.].*)\.list[._-](\d[\d._T-]*)$/.exec(bare) ??
    // With logrotate's `extension`. In `lists/` and the like, that could be the name of another timeline.
    /^([a-z]+)(?:\.|-(?=\d{4}-?\d\d-?\d\d))(\d[\d-]*)\.list$/.exec(bare) ??
    [];
  const digits = stamp.replace(/\D/g, "");
  return stem
    ? { list: `${stem}.list`, order: digits.length < 4 ? -Number(digits) : Number(digits) }
    : undefined;
}

/** Oldest first, and without those that are only a copy of a newer one or of their list. */
export function rotatedLists(account: Account): RotatedList[] {
  const found = FOLDERS.flatMap((folder) =>
    namesIn(account.path(folder)).flatMap((name) => {
      const { list, order = 0 } = rotationOf(name) ?? {};
      const isOurs = list && (folder ? !name.endsWith(".list") : ROWS.some(({ file }) => file === list));
      if (!isOurs) return [];
      const file = path.posix.join(folder, name);
      return { file, list: path.posix.join(folder, list), order, head: headOf(account.path(file)) };
    }),
  );
  // While a file is being packed, the plain one is the whole one.
  found.sort((one, other) => one.order - other.order || other.file.length - one.file.length);
  return found.filter(
    ({ list, head }, index) =>
      !head ||
      (head !== headOf(account.path(list)) &&
        index === found.findLastIndex((other) => other.list === list && other.head === head)),
  );
}

/** Undefined if msync cannot unpack it. */
export function rotatedEntries(account: Account, { file }: RotatedList): string[] | undefined {
  const source = account.path(file);
  return ifReadable(source, (isGzip) => {
    const blocks = isGzip ? [{ bytes: gunzip(fs.readFileSync(source)) }] : [...readBlocks(source)];
    return blocks.flatMap(({ bytes }) => splitEntries(bytes.toString()));
  });
}

function headOf(file: string): string | undefined {
  return ifReadable(file, (isGzip) => {
    const start = withFile(file, "r", (fd) => readRange(fd, 0, 4096));
    return hashOf((isGzip ? gunzip(start) : start).subarray(0, HEAD_BYTES));
  });
}

function ifReadable<Result>(file: string, read: (isGzip: boolean) => Result): Result | undefined {
  const isGzip = file.endsWith(".gz");
  try {
    return isGzip || !PACKED.test(file) ? read(isGzip) : undefined;
  } catch {
    // It is gone or damaged, or logrotate has left it to another user.
    return undefined;
  }
}

/** Also takes the mere start of a file. */
function gunzip(bytes: Buffer): Buffer {
  const zlib = process.getBuiltinModule("node:zlib");
  return zlib.gunzipSync(bytes, { finishFlush: zlib.constants.Z_SYNC_FLUSH });
}

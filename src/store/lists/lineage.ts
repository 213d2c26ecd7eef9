// To be sure that a list has only been appended to, the index has to read all of it again. So for a long list, a
// sync notes each unbroken run of its own appends: the file's stamp before the first, and after the last.
import fs from "node:fs";
import path from "node:path";
import { hashOf } from "../../formats/account/file-name.ts";
import type { Account } from "../account/account.ts";
import { FILE_MODE, ifPresent, makeFolder, readJson, stampOf } from "../disk/files.ts";

const LONG_LIST_BYTES = 4_000_000;

function recordOf(account: Account, file: string): string {
  return account.path(".appended", `${hashOf(file)}.run`);
}

/** A text that stays the same for as long as only syncs have changed the list. `stamp` is the list's present one. */
export function lineageOf(account: Account, file: string, stamp: string): string {
  const run = readJson(recordOf(account, file)) as { first?: unknown; last?: unknown } | undefined;
  return run?.last === stamp ? String(run.first) : stamp;
}

export function keepingLineage(account: Account, file: string, text: string, append: () => void): void {
  const list = account.path(file);
  const before = ifPresent(() => fs.statSync(list));
  const isLong = before && before.size > LONG_LIST_BYTES && text !== "";
  const first = isLong && lineageOf(account, file, stampOf(list));
  append();
  const after = first && ifPresent(() => fs.statSync(list));
  if (!after || after.ino !== before?.ino || after.size !== before.size + Buffer.byteLength(text)) return;
  makeFolder(path.dirname(recordOf(account, file)));
  fs.writeFileSync(recordOf(account, file), JSON.stringify({ first, last: stampOf(list) }), {
    mode: FILE_MODE,
  });
}

// Entries that are read although they stand behind the reading position. They are known by `entryNameOf`.
import { entryNameOf } from "../../formats/list/grouping.ts";
import { parseListEntry } from "../../formats/list/parse.ts";
import type { Account } from "../account/account.ts";
import { readVersionedJson, replaceFile, versionedJson } from "../disk/files.ts";

/** Not part of `read.json`, from which earlier releases drop what they do not know. */
export const ENTRY_MARKS_FILE = "marked.json";
const FORMAT_VERSION = 1;

/** By `markKey`. */
function readAll(account: Account): Record<string, string[]> {
  const stored = readVersionedJson<{ lists?: object }>(account.path(ENTRY_MARKS_FILE), FORMAT_VERSION);
  return Object.fromEntries(Object.entries(stored?.lists ?? {}).filter(([, names]) => Array.isArray(names)));
}

export function markedEntries(account: Account, ...keys: string[]): Set<string> {
  const all = readAll(account);
  return new Set(keys.flatMap((key) => all[key] ?? []));
}

export function changeEntryMarks(account: Account, key: string, change: (names: string[]) => string[]): void {
  account.locked(() => {
    const { [key]: before = [], ...others } = readAll(account);
    const after = [...new Set(change(before))];
    if (after.join() === before.join()) return;
    const lists = after.length > 0 ? { ...others, [key]: after } : others;
    replaceFile(account.path(ENTRY_MARKS_FILE), versionedJson(FORMAT_VERSION, { lists }));
  });
}

/** The entry's name, if it is among the marked ones. */
export function markOf(marked: Set<string>, text: string): string | undefined {
  const name = marked.size > 0 ? entryNameOf(parseListEntry(text), text) : undefined;
  return name !== undefined && marked.has(name) ? name : undefined;
}

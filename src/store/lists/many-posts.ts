import { type ListEntry, parseDetached } from "../../formats/list/parse.ts";
import { identityOf, isWebUrl } from "../../model/ids.ts";
import type { Account } from "../account/account.ts";
import { References } from "../account/references.ts";
import { listFiles, namesOf, readBlocks, splitEntries } from "./list-files.ts";

const NAMING_LINE = /^(?:status id|original id|url|boost of): (\S+)/gm;
const ID_LINE = /^(?:status id|original id|reply to|quote id): (\S+)/gm;

/** An entry for each of these ids and URLs that the lists have. Unlike `findPost`, it reads them once for all. */
export function findPosts(account: Account, references: string[]): Map<string, ListEntry> {
  const meanings = new References(account);
  const [wanted, found] = [new Map<string, string[]>(), new Map<string, ListEntry>()];
  for (const reference of references) {
    const key = meanings.postKey(reference);
    wanted.set(key, [...(wanted.get(key) ?? []), reference]);
  }
  // Parsing the address of every entry takes time, and is of no use if only ids are wanted.
  const keyOf = references.some(isWebUrl) ? meanings.postKey : identityOf;
  const namesWanted = (text: string): boolean =>
    [...text.matchAll(NAMING_LINE)].some(([, name = ""]) => wanted.has(keyOf(name)));
  for (const file of listFiles(account)) {
    for (const { bytes } of readBlocks(account.path(file))) {
      if (wanted.size === 0) return found;
      if (!namesWanted(bytes.toString("latin1"))) continue;
      for (const entry of splitEntries(bytes.toString()).filter(namesWanted).map(parseDetached)) {
        const names = namesOf(entry);
        for (const key of names.map((name) => keyOf(name ?? ""))) {
          const same = wanted.get(key) ?? [];
          for (const one of same) if (!found.has(one) && meanings.isPost(one, names)) found.set(one, entry);
          if (same.every((one) => found.has(one))) wanted.delete(key);
        }
      }
    }
  }
  return found;
}

/** Those of these identities that some entry has, replies to or quotes. */
export function mentionedAmong(account: Account, identities: string[]): Set<string> {
  const [wanted, found] = [new Set(identities), new Set<string>()];
  for (const file of listFiles(account)) {
    for (const { bytes } of readBlocks(account.path(file))) {
      if (found.size === wanted.size) return found;
      for (const [, id = ""] of bytes.toString("latin1").matchAll(ID_LINE)) {
        if (wanted.has(identityOf(id))) found.add(identityOf(id));
      }
    }
  }
  return found;
}

import { type ListEntry, parseDetached } from "../../formats/list/parse.ts";
import type { Account } from "../account/account.ts";
import { listFiles, readBlocks, splitEntries } from "./list-files.ts";

const NAMING_LINE = /^(?:status id|original id|url|boost of): (\S+)/gm;

/** An entry for each of these ids and URLs that the lists have. Unlike `findPost`, it reads them once for all. */
export function findPosts(account: Account, references: string[]): Map<string, ListEntry> {
  const [wanted, found] = [new Set(references), new Map<string, ListEntry>()];
  const namesWanted = (text: string): boolean =>
    [...text.matchAll(NAMING_LINE)].some(([, name = ""]) => wanted.has(name));
  for (const file of listFiles(account)) {
    for (const { bytes } of readBlocks(account.path(file))) {
      if (wanted.size === 0) return found;
      if (!namesWanted(bytes.toString("latin1"))) continue;
      for (const entry of splitEntries(bytes.toString()).filter(namesWanted).map(parseDetached)) {
        const { fields } = entry;
        for (const name of [fields["status id"], fields["original id"], fields.url, fields["boost of"]]) {
          if (name !== undefined && wanted.delete(name)) found.set(name, entry);
        }
      }
    }
  }
  return found;
}

import fs from "node:fs";
import { type ListEntry, parseListEntry } from "../../formats/list/parse.ts";
import type { Account } from "../account/account.ts";
import { References } from "../account/references.ts";
import { ifPresent } from "../disk/files.ts";
import { blockBefore, listFiles, namesOf, needleOf, splitEntries } from "./list-files.ts";

/** Some thousands of entries. */
const RECENT_BYTES = 2 * 1024 * 1024;

/** The entries with these ids or URLs near the end of any list. Its cost does not grow with the lists. */
export function findRecentPosts(account: Account, ids: string[]): Map<string, ListEntry> {
  const found = new Map<string, ListEntry>();
  const references = new References(account);
  const needles = new Map(ids.map((id) => [id, needleOf(id)]));
  const mayHold = (text: string | Buffer, id: string): boolean => text.includes(needles.get(id) ?? id);
  for (const name of listFiles(account)) {
    const wanted = ids.filter((id) => !found.has(id));
    if (wanted.length === 0) break;
    const file = account.path(name);
    const { bytes } = blockBefore(file, ifPresent(() => fs.statSync(file).size) ?? 0, RECENT_BYTES);
    const present = wanted.filter((id) => mayHold(bytes, id));
    for (const text of present.length > 0 ? splitEntries(bytes.toString()) : []) {
      for (const id of present.filter((one) => mayHold(text, one))) {
        const entry = parseListEntry(text);
        if (references.isPost(id, namesOf(entry))) found.set(id, entry);
        else if (references.isPost(id, [entry.fields["quote id"]]) && !found.has(id))
          found.set(id, quotedIn(entry));
      }
    }
  }
  return found;
}

function quotedIn({ fields, quoteAttachments, quoteOptions }: ListEntry): ListEntry {
  return {
    ...parseListEntry(""),
    fields: {
      "status id": fields["quote id"],
      author: fields["quote author"],
      cw: fields["quote cw"],
      body: fields["quote body"],
    },
    attachments: quoteAttachments,
    pollOptions: quoteOptions,
  };
}

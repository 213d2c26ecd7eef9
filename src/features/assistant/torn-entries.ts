// The original C++ msync writes a post's text as it is. If a private message holds a pasted entry, that entry's
// separator tears the message in two, and the first half ends in the pasted "visibility: public".
import { type ListEntry, parseListEntry } from "../../formats/list/parse.ts";
import type { Account } from "../../store/account/account.ts";
import { stampOf } from "../../store/disk/files.ts";
import { listFiles, readBlocks, splitEntries } from "../../store/lists/list-files.ts";

/** By list. Each is read again only once it has changed. */
const known = new Map<string, { stamp: string; torn: string[] }>();

/** Tells the entries whose `visibility` line may be part of their text. */
export function tornEntries(account: Account): (entry: ListEntry) => boolean {
  const torn = new Set(listFiles(account).flatMap((file) => tornIn(account.path(file))));
  return (entry) => torn.size > 0 && torn.has(keyOf(entry));
}

function keyOf({ fields }: ListEntry): string {
  return `${fields["status id"]}\n${fields.body}`;
}

function tornIn(list: string): string[] {
  const [stamp, earlier] = [stampOf(list), known.get(list)];
  if (earlier?.stamp === stamp) return earlier.torn;
  const torn: string[] = [];
  let lastPost = "";
  for (const { bytes } of readBlocks(list)) {
    // Latin-1 is much quicker to decode, and only the few finds are parsed.
    for (const text of splitEntries(bytes.toString("latin1"))) {
      const id = text.indexOf("status id: ");
      const isPost = id === 0 || /(^\xef\xbb\xbf|\n)status id: /.test(text);
      if (isPost) lastPost = text;
      const isTorn = isPost ? text.includes("\nstatus id: ", id) : /^visibility: /m.test(text);
      if (isTorn) torn.push(keyOf(parseListEntry(new TextDecoder().decode(Buffer.from(lastPost, "latin1")))));
    }
  }
  known.set(list, { stamp, torn });
  return torn;
}

import { accountInLabel, type ListEntry, parseListEntry } from "../formats/list-parse.ts";
import { foldText } from "../formats/text.ts";
import type { Account } from "./account.ts";
import { type FoundEntry, readBlocks, splitEntries } from "./list-files.ts";

export interface SearchQuery {
  words: string[];
  /** `user`, or `user@host`. */
  from?: string;
  since: number;
  until: number;
}

/** The matching entries, a block's worth at a time, so that neither the files nor the results fill memory. */
export function* searchLists(account: Account, files: string[], query: SearchQuery): Generator<FoundEntry[]> {
  const words = query.words.map((word) => foldText(word));
  const from = query.from?.replace(/^@/, "").toLowerCase();
  const ownHost = account.name.replace(/.*@/, "").toLowerCase();
  const needles = [...words, ...(from ? [foldText(`(@${from.replace(/@.*/, "")}`)] : [])];
  const holdsAll = (text: string, wanted: string[]): boolean => {
    const folded = foldText(text);
    return wanted.every((word) => folded.includes(word));
  };
  const isByAuthor = ({ fields, notification }: ListEntry): boolean => {
    if (from === undefined) return true;
    const acct = accountInLabel(fields.author ?? notification?.headline)?.toLowerCase() ?? "";
    return [acct, acct.replace(/@.*/, ""), `${acct}@${ownHost}`].includes(from);
  };
  const isInTime = ({ fields, notification }: ListEntry): boolean => {
    if (query.since === -Infinity && query.until === Infinity) return true;
    const time = Date.parse(fields["posted on"] ?? notification?.at ?? "");
    return time >= query.since && time <= query.until;
  };
  for (const file of files) {
    for (const { bytes } of readBlocks(account.path(file))) {
      const candidates = splitEntries(bytes.toString()).filter((text) => holdsAll(text, needles));
      const found = candidates.map((text) => ({ file, text, entry: parseListEntry(text) }));
      yield found.filter(
        ({ entry }) => isByAuthor(entry) && isInTime(entry) && holdsAll(wordsOf(entry), words),
      );
    }
  }
}

/** What people wrote, without the field names that every entry has, such as "visibility: public". */
function wordsOf({ fields, notification, attachments, pollOptions }: ListEntry): string {
  const { author, cw, body, link, detail } = fields;
  const quoted = [fields["boosted by"], fields["quote author"], fields["quote cw"], fields["quote body"]];
  return [
    author,
    cw,
    body,
    link,
    detail,
    ...quoted,
    notification?.headline,
    ...attachments.map(({ description }) => description),
    ...pollOptions,
  ].join("\n");
}

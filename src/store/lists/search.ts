import { accountInLabel, type ListEntry, parseListEntry } from "../../formats/list/parse.ts";
import { withoutSyntax } from "../../formats/list/syntax.ts";
import { listFileOf } from "../../formats/list/timeline-name.ts";
import { foldText, holdsFolded } from "../../formats/text/text.ts";
import { asciiHost, comparableHandle } from "../../formats/values/address.ts";
import type { Timeline } from "../../model/timeline.ts";
import type { Account } from "../account/account.ts";
import { listFiles } from "./list-files.ts";

export interface SearchQuery {
  words: string[];
  /** `user`, or `user@host`. */
  from?: string;
  since: number;
  until: number;
}

/** Tells whether the text of an entry fits the query. */
export function matcherFor(account: Account, query: SearchQuery): (text: string) => boolean {
  const { since, until } = query;
  const words = query.words.map(foldText);
  const from = query.from === undefined ? undefined : comparableHandle(query.from.replace(/^@/, ""));
  const host = asciiHost(account.host);
  const hasDates = since > -Infinity || until < Infinity;

  const holdsAll = (folded: string): boolean => words.every((word) => holdsFolded(folded, word));
  const fitsFilters = ({ fields, notification }: ListEntry): boolean => {
    const acct = comparableHandle(accountInLabel(fields.author ?? notification?.headline) ?? "");
    const time = Date.parse(fields["posted on"] ?? notification?.at ?? "");
    const isByAuthor =
      from === undefined || [acct, acct.replace(/@.*/, ""), `${acct}@${host}`].includes(from);
    return isByAuthor && (!hasDates || (time >= since && time <= until));
  };
  // The cheap tests come first.
  return (text) => {
    const folded = foldText(text);
    if (!holdsAll(folded) || !holdsAll(withoutSyntax(folded))) return false;
    return (from === undefined && !hasDates) || fitsFilters(parseListEntry(text));
  };
}

/** A timeline's list, and those renamed or filed away from it: `old/home.list`, `home-2026.list`, `home.list.1`. */
export function filesOfTimelines(account: Account, timelines: Timeline[]): string[] {
  const stems = timelines.map((timeline) => listFileOf(timeline).replace(/\.list$/, ""));
  const belongsTo = (file: string, stem: string): boolean => {
    const bare =
      stem.includes("/") || /^(lists|tags|users|fetched)\//.test(file) ? file : file.replace(/.*\//, "");
    return bare.startsWith(stem) && (stem.includes("/") ? /^\.list/ : /^[._-]/).test(bare.slice(stem.length));
  };
  return listFiles(account).filter((file) => stems.some((stem) => belongsTo(file, stem)));
}

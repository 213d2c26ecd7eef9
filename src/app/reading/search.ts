import { isMention } from "../../formats/list/grouping.ts";
import { parseListEntry } from "../../formats/list/parse.ts";
import type { Account } from "../../store/account/account.ts";
import { listFiles } from "../../store/lists/list-files.ts";
import { filesOfTimelines, type SearchQuery, searchLists } from "../../store/lists/search.ts";
import { chooseTimelines } from "./timelines.ts";

export type { SearchQuery };

/** The texts of the matching entries, in batches that may be empty. With no timeline named, every list is searched. */
export function* searchEntries(
  account: Account,
  query: SearchQuery,
  timelineNames: string[],
): Generator<{ file: string; texts: string[] }> {
  if (timelineNames.length === 0) return yield* searchLists(account, listFiles(account), query);
  const timelines = chooseTimelines(account, timelineNames);
  const whole = filesOfTimelines(
    account,
    timelines.filter(({ isMentionsOnly }) => !isMentionsOnly),
  );
  for (const { file, texts } of searchLists(account, filesOfTimelines(account, timelines), query)) {
    yield {
      file,
      texts: whole.includes(file) ? texts : texts.filter((text) => isMention(parseListEntry(text))),
    };
  }
}

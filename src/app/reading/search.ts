import type { Account } from "../../store/account/account.ts";
import { listFiles } from "../../store/lists/list-files.ts";
import { filesOfTimelines, type SearchQuery, searchLists } from "../../store/lists/search.ts";
import { chooseTimelines } from "./timelines.ts";

export type { SearchQuery };

/** The texts of the matching entries, in batches that may be empty. With no timeline named, every list is searched. */
export function searchEntries(
  account: Account,
  query: SearchQuery,
  timelineNames: string[],
): Generator<{ file: string; texts: string[] }> {
  const files =
    timelineNames.length > 0
      ? filesOfTimelines(account, chooseTimelines(account, timelineNames))
      : listFiles(account);
  return searchLists(account, files, query);
}

import fs from "node:fs";
import { isMention } from "../../formats/list/grouping.ts";
import { parseListEntry } from "../../formats/list/parse.ts";
import type { Account } from "../../store/account/account.ts";
import { ifPresent } from "../../store/disk/files.ts";
import { indexOf } from "../../store/index/list-index.ts";
import { listFiles, type Place, textsOf } from "../../store/lists/list-files.ts";
import { filesOfTimelines, matcherFor, type SearchQuery } from "../../store/lists/search.ts";
import { chooseTimelines } from "./timelines.ts";

export type { SearchQuery };

const BATCH = 400;

/** The texts of the matching entries, in batches that may be empty. With no timeline named, every list is searched. */
export function* searchEntries(
  account: Account,
  query: SearchQuery,
  timelineNames: string[],
): Generator<{ file: string; texts: string[] }> {
  const timelines = timelineNames.length > 0 ? chooseTimelines(account, timelineNames) : undefined;
  const files = timelines ? filesOfTimelines(account, timelines) : listFiles(account);
  const whole = timelines?.filter(({ isMentionsOnly }) => !isMentionsOnly);
  const wholeFiles = new Set(whole ? filesOfTimelines(account, whole) : files);
  const [matches, candidates] = [matcherFor(account, query), candidatesByFile(account, query)];
  for (const file of files) {
    // The index passes over a list that cannot be read, which must not look like finding nothing in it.
    ifPresent(() => fs.accessSync(account.path(file), fs.constants.R_OK));
    const places = candidates.get(file) ?? [];
    for (let at = 0; at < places.length; at += BATCH) {
      const texts = textsOf(account, places.slice(at, at + BATCH)).filter((text) => text && matches(text));
      yield {
        file,
        texts: wholeFiles.has(file) ? texts : texts.filter((text) => isMention(parseListEntry(text))),
      };
    }
  }
}

/** Where the entries stand that may fit, in each list's order. */
export function candidatesByFile(account: Account, query: SearchQuery): Map<string, Place[]> {
  const byFile = new Map<string, Place[]>();
  for (const place of indexOf(account).candidates(query)) {
    if (!byFile.get(place.file)?.push(place)) byFile.set(place.file, [place]);
  }
  for (const places of byFile.values()) places.sort((one, other) => one.start - other.start);
  return byFile;
}

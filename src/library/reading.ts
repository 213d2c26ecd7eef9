import type { Account } from "../app/accounts.ts";
import { fetchedThread, lookUpPost } from "../app/reading/posts.ts";
import { searchEntries } from "../app/reading/search.ts";
import { allEntries, chooseTimeline, Reading } from "../app/reading/timelines.ts";
import { searchWithArchive } from "../features/archive/index.ts";
import { entryJsonIn, parseListEntry } from "../formats/list/parse.ts";
import { listFileOf } from "../formats/list/timeline-name.ts";
import { parseBound } from "../formats/values/when.ts";
import type { Timeline } from "../model/timeline.ts";
import {
  checked,
  fields,
  guarded,
  guardedItems,
  maybeFlag,
  maybeMoment,
  maybeText,
  maybeTexts,
  postOf,
  text,
} from "./guards.ts";
import type { Account as PublicAccount } from "./types.ts";

const querySchema = fields({
  words: maybeTexts,
  from: maybeText,
  in: maybeTexts,
  archive: maybeFlag,
  since: maybeMoment,
  until: maybeMoment,
});

export function readingOf(
  account: Account,
): Pick<PublicAccount, "entries" | "read" | "show" | "search" | "thread"> {
  const timelineOf = (name: unknown): Timeline => chooseTimeline(account, checked("timeline", text, name));
  return {
    entries: (name) =>
      guardedItems(function* () {
        const timeline = timelineOf(name);
        for (const entry of allEntries(account, timeline))
          yield entryJsonIn(listFileOf(timeline), parseListEntry(entry));
      }),
    read: (name) =>
      guardedItems(function* () {
        const [timeline, reading] = [timelineOf(name), new Reading(account)];
        for (const entry of reading.entries(timeline)) {
          yield entryJsonIn(listFileOf(timeline), parseListEntry(entry));
          // A loop that throws or breaks does not get here, so its entry comes again the next time.
          reading.markRead();
        }
      }),
    show: (post) =>
      guarded(() => {
        const found = lookUpPost(account, postOf(post));
        return found && entryJsonIn(found.file, found.entry);
      }),
    search: (given) =>
      guardedItems(function* () {
        const typed = typeof given === "string" ? { words: given.split(/\s+/).filter(Boolean) } : given;
        const {
          words = [],
          from,
          since,
          until,
          archive,
          in: timelines = [],
        } = checked("query", querySchema, typed);
        const query = { words, from, since: parseBound(since, "since"), until: parseBound(until, "until") };
        const find = archive ? searchWithArchive : searchEntries;
        for (const { file, texts } of find(account, query, timelines)) {
          for (const entry of texts) yield entryJsonIn(file, parseListEntry(entry));
        }
      }),
    thread: (post) =>
      guarded(() => {
        const { file, places } = fetchedThread(account, postOf(post));
        return places.map((place) => ({ ...entryJsonIn(file, place.post), depth: place.depth }));
      }),
  };
}

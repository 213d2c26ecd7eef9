import path from "node:path";
import { type SearchQuery, searchEntries } from "../../app/reading/search.ts";
import { parseListEntry } from "../../formats/list/parse.ts";
import { renderStatus } from "../../formats/list/render.ts";
import { statusSchema } from "../../mastodon/entities.ts";
import { tryParse } from "../../mastodon/lenient.ts";
import { identityOf } from "../../model/ids.ts";
import type { Status } from "../../model/status.ts";
import type { Account } from "../../store/account/account.ts";
import { matcherFor } from "../../store/lists/search.ts";
import { matchTimeline, timelinesOnDisk } from "../../store/lists/timeline-choice.ts";
import { savedMedia } from "../../store/media/media-files.ts";
import { Archive } from "./archive.ts";
import { archivedTimelines } from "./archived-timelines.ts";

/**
 * What `searchEntries` finds, and then the archived posts and replies that fit and were not among that. They come
 * as the entries that a list would have for them.
 */
export function* searchWithArchive(
  account: Account,
  query: SearchQuery,
  timelineNames: string[],
): Generator<{ file: string; texts: string[] }> {
  const found = new Set<string>();
  const archived = archivedTimelines(account);
  const named = timelineNames.map((name) => matchTimeline(name, [...archived, ...timelinesOnDisk(account)]));
  for (const results of searchEntries(account, query, timelineNames)) {
    for (const text of results.texts) found.add(identityOf(parseListEntry(text).fields["status id"] ?? ""));
    yield results;
  }
  const matches = matcherFor(account, query);
  const entryOf = (post: Status): string =>
    renderStatus(post, { savedAs: ({ url }) => url && savedMedia(account, url) });
  for (const timeline of named.length > 0 ? named : archived) {
    const archive = new Archive(account, timeline);
    for (const file of archive.files()) {
      const { status, replies = [] } = archive.read(file) ?? {};
      const posts = [status, ...replies]
        .flatMap((json) => tryParse(statusSchema, json) ?? [])
        .filter((post) => !found.has(identityOf(post.id)) && matches(renderStatus(post)));
      for (const { id } of posts) found.add(identityOf(id));
      if (posts.length > 0) yield { file: path.relative(account.folder, file), texts: posts.map(entryOf) };
    }
  }
}

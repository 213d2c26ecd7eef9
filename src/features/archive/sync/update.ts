// This folder keeps the archive: the server's own JSON for every post of a timeline, from which `export` works.
//
// `archiver.ts` saves the posts that it is handed, which include every page that a sync reads for the lists.
// Once the lists are written, this file makes the requests that only the archive needs: first for older posts,
// then, through `recheck.ts`, for edits, deletions and replies. `wanted-media.ts` names the files to download.
import { type Endpoint, pagesDown } from "../../../mastodon/paging.ts";
import { compareIds } from "../../../model/ids.ts";
import type { Archiver } from "./archiver.ts";
import { recheck } from "./recheck.ts";

export async function updateArchive(archiver: Archiver, endpoint: Endpoint): Promise<void> {
  await readOlderPosts(archiver, endpoint);
  await recheck(archiver, endpoint).finally(() => archiver.wantMediaOfReplies());
}

/**
 * Goes on into the past from where the last sync stopped, until the oldest post or those that were imported. The
 * place is saved after each page.
 */
async function readOlderPosts(archiver: Archiver, endpoint: Endpoint): Promise<void> {
  const { session, timeline } = archiver;
  const { backfill } = archiver.progress;
  if (!backfill) return;
  const importedUpTo = archiver.archive.imported()?.newest_id;
  const isImported = (id: string | undefined): boolean =>
    id !== undefined && importedUpTo !== undefined && compareIds(id, importedUpTo) <= 0;
  if (isImported(backfill.max_id)) return archiver.note({ backfill: undefined });
  let pagesLeft = session.options.maxPages ?? Infinity;
  for await (const { items, next } of pagesDown(session.api, endpoint, backfill)) {
    const oldest = archiver.keep(items).at(-1)?.status.createdAt.slice(0, 10);
    const isDone = isImported(next?.max_id);
    archiver.note({ backfill: isDone ? undefined : next });
    if (oldest) {
      session.progress(`archive of ${timeline.name}: ${session.report.archived} new, back to ${oldest}`);
    }
    if (isDone || --pagesLeft <= 0) break;
  }
}

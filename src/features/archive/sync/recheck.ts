import { sourcedSchema, statusSchema } from "../../../mastodon/entities.ts";
import { tryParse } from "../../../mastodon/lenient.ts";
import { type Endpoint, fetchPage, pagesDown } from "../../../mastodon/paging.ts";
import { getStatusAs } from "../../../mastodon/statuses.ts";
import { getReplies } from "../../../mastodon/thread.ts";
import { identityOf } from "../../../model/ids.ts";
import type { Status } from "../../../model/status.ts";
import { DAY, HOUR, isOlderThan, isoTime } from "../../../model/time.ts";
import type { Archiver } from "./archiver.ts";

/** A little under a day. With a full day, a daily cron job that starts a moment early would skip its recheck. */
const INTERVAL = 20 * HOUR;
/** How far back the daily recheck goes. */
const DEPTH = 14 * DAY;
/** Once a recheck has made this many requests, it finishes its page and leaves the rest to the next sync. */
const REQUESTS_PER_SYNC = 40;
/** These two sort before and after every real date. */
const BEGINNING = "0000-00";
const END = "9999-99";

/**
 * Reads archived posts again, to find edits, deletions and new replies. The user's own recent posts are rechecked
 * daily. With `--refresh`, every post of the timeline is.
 */
export async function recheck(archiver: Archiver, endpoint: Endpoint): Promise<void> {
  const { session, timeline } = archiver;
  const { refresh } = session.options;
  if (timeline.kind === "posts") await finishReplies(archiver);
  const isDue = timeline.kind === "posts" && isOlderThan(archiver.progress.recheckedAt, INTERVAL);
  let run = archiver.progress.recheck;
  if (refresh && run?.since !== BEGINNING) run = { since: BEGINNING, next: {} };
  if (isDue) run ??= { since: isoTime(session.link.serverNow() - DEPTH), next: {} };
  if (!run) return;
  archiver.note({ recheck: run });

  const { counts } = session.link.transport;
  const lastRequest = refresh ? Infinity : counts.requests + REQUESTS_PER_SYNC;
  const { since } = run;
  const isByDate = timeline.row.paging === "id";
  const seen = new Set<string>();
  let reached = run.reached ?? END;
  for await (const { items, next } of pagesDown(session.api, endpoint, run.next)) {
    const posts = archiver.keep(items).map(({ status }) => status);
    for (const { id } of posts) seen.add(identityOf(id));
    const oldest = posts.at(-1)?.createdAt ?? reached;
    const isLast = !next || (isByDate && oldest < since);
    session.progress(`rechecking ${timeline.name}, back to ${oldest.slice(0, 10)}`);
    // In a feed that is in order of time, each page shows which posts of its period are missing. Bookmarks are
    // not in that order, so there it shows only once all the pages have been read.
    if (isByDate) {
      await markDeleted(archiver, seen, isLast ? since : oldest, reached);
    } else if (isLast) {
      await markDeleted(archiver, seen, BEGINNING, END);
    }
    if (timeline.kind === "posts") {
      await fetchReplies(
        archiver,
        posts.filter(({ createdAt }) => createdAt >= since),
      );
    }
    if (isLast) break;
    reached = oldest;
    archiver.note({ recheck: { since, next, reached } });
    if (counts.requests >= lastRequest) return;
  }
  if (timeline.kind === "posts" || timeline.kind === "user") await savePinned(archiver, endpoint);
  archiver.note({ recheck: undefined, recheckedAt: Date.now() });
}

/**
 * Marks the archived posts from `from` to `until` that have been deleted. A post that was not `seen` in the pages
 * may still exist, as after a bookmark is removed, so the server is asked for each of them first.
 */
async function markDeleted(
  archiver: Archiver,
  seen: Set<string>,
  from: string,
  until: string,
): Promise<void> {
  const { archive, session } = archiver;
  for (const file of archive.files(from.slice(0, 7), until.slice(0, 7))) {
    const record = archive.read(file);
    const post =
      record && !record.deleted_at && !seen.has(identityOf(record.id))
        ? tryParse(statusSchema, record.status)
        : undefined;
    if (!post || post.createdAt < from || post.createdAt > until) continue;
    seen.add(identityOf(post.id));
    const current = await getStatusAs(session.api, post.id, sourcedSchema);
    if (current) {
      archiver.keep([current.json]);
    } else {
      archive.save(post, { deleted_at: isoTime(session.link.serverNow()) });
    }
  }
}

async function fetchReplies({ archive, session }: Archiver, posts: Status[]): Promise<void> {
  for (const post of posts.filter(({ boosted }) => !boosted)) {
    const { posts: replies, isUnfinished } =
      post.counts.replies > 0 || archive.read(archive.fileFor(post))?.replies
        ? await getReplies(session.api, session.quirks, post.id)
        : { posts: [], isUnfinished: false };
    archive.save(post, { replies: replies.length > 0 ? replies.map(({ json }) => json) : undefined });
    session.unfinishedThreads.note({ purpose: "archive", id: post.id }, isUnfinished);
  }
}

/** Fetches again the replies that the server was still collecting when an earlier sync asked. */
async function finishReplies(archiver: Archiver): Promise<void> {
  const { api, unfinishedThreads } = archiver.session;
  for (const thread of unfinishedThreads.due("archive")) {
    const current = await getStatusAs(api, thread.id, sourcedSchema);
    if (current)
      await fetchReplies(
        archiver,
        archiver.keep([current.json]).map(({ status }) => status),
      );
    else unfinishedThreads.note(thread, false);
  }
}

async function savePinned({ archive, session }: Archiver, endpoint: Endpoint): Promise<void> {
  const { items } = await fetchPage(session.api, { ...endpoint, query: { pinned: "true" } }, {}, 40);
  // A server that ignores `pinned=true` sends all posts. So unless the server is known to filter, only the posts
  // that say they are pinned count. Servers say that only of the user's own posts.
  const posts = items.flatMap((item) => tryParse(statusSchema, item) ?? []);
  const isFiltered = session.quirks.pagesForward;
  archive.savePinned(posts.filter(({ pinned }) => pinned || isFiltered).map(({ id }) => identityOf(id)));
}

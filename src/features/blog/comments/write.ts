// Writes a blog's comments, offline, from what sync has fetched (`refresh.ts`). `view.ts` decides
// which replies are shown and makes them safe, and `folder.ts` names and writes the files.

import { EVERYONE, mayBeShown } from "../../../model/audience.ts";
import { identityOf } from "../../../model/ids.ts";
import type { Status } from "../../../model/status.ts";
import type { Warn } from "../../../store/account/account.ts";
import { References } from "../../../store/account/references.ts";
import type { Outbox } from "../../../store/outbox/outbox.ts";
import { type PublishedAnnouncement, publishedAnnouncements } from "../announcements.ts";
import { type CommentsFolder, fileNameFor, pageOf } from "./folder.ts";
import { ReplyStore } from "./replies.ts";
import { isNamedIn, postsIn, queuedBlocks } from "./thread.ts";
import { type Discussion, viewDiscussion } from "./view.ts";

export interface CommentsResult {
  written: number;
  unchanged: number;
  removed: number;
}

export interface CommentsJob {
  outbox: Outbox;
  /** The name of the feed whose entries get files. */
  feed: string;
  folder: CommentsFolder;
  /** Ids and URLs of replies. */
  hidden: string[];
  notify: Warn;
}

export function writeComments(job: CommentsJob): CommentsResult {
  const { folder, outbox } = job;
  const result: CommentsResult = { written: 0, unchanged: 0, removed: 0 };
  const store = new ReplyStore(outbox.account);
  const all = publishedAnnouncements(outbox.account);
  const ofOtherFeeds = new Set(
    all.filter(({ feed }) => feed !== job.feed).map(({ post }) => identityOf(post.id)),
  );
  // Another account, or another of this account's feeds, may write to the same folder.
  const isOurs = (name: string): boolean => {
    const id = folder.postOf(name);
    return id !== undefined && store.has(id) && !ofOtherFeeds.has(identityOf(id));
  };
  const present = new Map(folder.names().map((name) => [name, isOurs(name)]));

  const discussionOf = discussionReader(job, store);
  const pages = new Set<string>();
  // Of two entries with one link, the earlier keeps the page's file.
  const announcements = all
    .filter(({ feed }) => feed === job.feed)
    .sort((one, other) => one.announcedAt - other.announcedAt);
  for (const announcement of announcements) {
    const discussion = discussionOf(announcement);
    if (!discussion) continue;
    const { link, entryId, title } = announcement;
    const page = [pageOf(link ?? entryId), entryId].find((key) => !pages.has(key)) ?? discussion.id;
    pages.add(page);
    const name = fileNameFor(page);
    if (present.get(name) === false) {
      job.notify(
        `${name} in ${folder.folder} was not written for this feed, so it is left alone, and "${title}" gets no comments.`,
      );
    } else {
      result[folder.write(name, page, discussion) ? "written" : "unchanged"]++;
    }
    present.delete(name);
  }
  for (const [name, isOwn] of present) {
    if (!isOwn) continue;
    folder.remove(name);
    result.removed++;
  }
  return result;
}

/** The function gives nothing for a post that is gone, is not for everyone, or has not been fetched yet. */
function discussionReader(
  { outbox, hidden, notify }: CommentsJob,
  store: ReplyStore,
): (announcement: PublishedAnnouncement) => Discussion | undefined {
  const localHost = outbox.account.host;
  const references = new References(outbox.account);
  const [isBlocked, isHidden] = [
    queuedBlocks(outbox.queue.entries, references),
    isNamedIn(references, hidden),
  ];
  return ({ post: { id } }) => {
    const thread = store.read(id);
    if (!thread && store.has(id)) {
      notify(`${store.fileOf(id)} is damaged. "msync sync --refresh" fetches those comments again.`);
    }
    const [post] = postsIn([thread?.status]);
    if (!thread || !post || !mayBeShown(post, EVERYONE)) return undefined;
    const withheld = new Set(thread.withheld);
    const isUnwanted = (reply: Status): boolean =>
      withheld.has(identityOf(reply.id)) || isHidden(reply) || isBlocked?.(reply.author) === true;
    return viewDiscussion(post, postsIn(thread.replies), { isUnwanted, localHost });
  };
}

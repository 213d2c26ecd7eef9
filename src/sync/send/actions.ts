import { resolveChoices } from "../../formats/poll-choices.ts";
import { changeRelationship, changeTagFollow, findAccount } from "../../mastodon/accounts.ts";
import { isRefusal } from "../../mastodon/api.ts";
import { castVote, deleteStatus, getPoll } from "../../mastodon/statuses.ts";
import { messageOf } from "../../model/errors.ts";
import { isWebUrl } from "../../model/ids.ts";
import type { QueueEntry } from "../../model/queue.ts";
import type { Poll, Status } from "../../model/status.ts";
import { isUnanswered } from "../../net/errors.ts";
import { mediaFileFor, wantDownloads } from "../../store/media-files.ts";
import { writeThread } from "../receive/threads.ts";
import type { Session } from "../session.ts";
import { DropError, HoldError, whileTried } from "./outcome.ts";
import { findPost, notFound } from "./resolve.ts";

async function existingPost(session: Session, entry: QueueEntry): Promise<Status> {
  const post = await findPost(session, entry, entry.target);
  if (!post) throw new DropError("the post has been deleted, or is hidden from you");
  return post;
}

export async function sendDeletion(session: Session, entry: QueueEntry): Promise<void> {
  const post = await findPost(session, entry, entry.target);
  if (!post) return;
  // The server would answer 404 for this too, which would pass for success.
  if (!session.owns(post)) throw new HoldError(`the post is @${post.author.acct}'s, not yours`);
  const isDeleted = await whileTried(session, entry, () => deleteStatus(session.api, post.id));
  if (!isDeleted) throw new HoldError("the server did not delete the post; use its web pages for that");
}

export async function fetchContext(session: Session, entry: QueueEntry): Promise<void> {
  const post = await existingPost(session, entry);
  await writeThread(session, post, isWebUrl(entry.target) ? post.id : entry.target);
}

export async function requestMedia(session: Session, entry: QueueEntry): Promise<void> {
  const urls = (await existingPost(session, entry)).attachments.flatMap(({ url }) => url ?? []);
  if (urls.length === 0) throw new DropError("the post has no attachments");
  wantDownloads(
    session.account,
    urls.map((url) => ({ url, file: mediaFileFor(url), anySize: true })),
  );
}

export async function sendRelationship(session: Session, entry: QueueEntry): Promise<void> {
  const { api } = session;
  const action = entry.undo ? `un${entry.kind}` : entry.kind;
  if (entry.target.startsWith("#")) {
    return whileTried(session, entry, () => changeTagFollow(api, entry.target.slice(1), action));
  }
  const account = await findAccount(api, entry.target, session.localHosts);
  if (!account) throw notFound(session, entry, entry.target);
  await whileTried(session, entry, () => changeRelationship(api, account.id, action));
}

/** The poll is read before every try: a vote cannot be repeated, and the poll tells whether one arrived. */
export async function sendVote(session: Session, entry: QueueEntry): Promise<void> {
  const { api, link, store } = session;
  let poll =
    (await findPost(session, entry, entry.target))?.poll ??
    (isWebUrl(entry.target) ? undefined : await getPoll(api, entry.target));
  let failure: unknown;
  for (const tries = link.newTries(); ; poll = await getPoll(api, poll.id)) {
    if (!poll) throw new DropError("the poll does not exist, or is hidden from you");
    const choices = choicesIn(poll, entry);
    if (poll.voted) {
      const isThisVote =
        poll.ownVotes.length > 0
          ? poll.ownVotes.toSorted((one, other) => one - other).join() === choices.join()
          : store.current.entries[entry.line]?.tried;
      if (isThisVote) return;
      throw new DropError("you have already voted in this poll, or it is your own");
    }
    if (poll.expired) throw new DropError("the poll has ended");
    if (isRefusal(failure) || tries.areSpent) throw failure;
    const { id } = poll;
    try {
      await whileTried(session, entry, () => castVote(api, id, choices));
      return;
    } catch (error) {
      if (!isRefusal(error) && !isUnanswered(error)) throw error;
      failure = error;
      if (isUnanswered(error) && tries.count(error)) await link.backOff(tries.failures);
    }
  }
}

function choicesIn(poll: Poll, entry: QueueEntry): number[] {
  try {
    return resolveChoices(
      entry.choices ?? [],
      poll.options.map(({ title }) => title),
      poll.multiple,
    );
  } catch (error) {
    throw new HoldError(messageOf(error));
  }
}

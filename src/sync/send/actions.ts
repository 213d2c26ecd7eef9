import { resolveChoices } from "../../formats/post/poll-choices.ts";
import { parseDuration } from "../../formats/values/quantities.ts";
import { changeRelationship, changeTagFollow } from "../../mastodon/accounts.ts";
import { isApiRefusal } from "../../mastodon/api.ts";
import { getRelationship } from "../../mastodon/relationships.ts";
import { castVote, deleteStatus, getOriginal, getPoll } from "../../mastodon/statuses.ts";
import { messageOf } from "../../model/errors.ts";
import { isWebUrl } from "../../model/ids.ts";
import { versionAtLeast } from "../../model/server.ts";
import type { Poll } from "../../model/status.ts";
import type { Occasion } from "../../store/account/log.ts";
import type { Ticket } from "../../store/outbox/outbox.ts";
import { writeThread } from "../receive/threads.ts";
import type { Session } from "../session.ts";
import { stepsOf } from "../steps.ts";
import { DropError, HoldError, wasTried } from "./failures.ts";
import { existingAccount, existingPost, findPost } from "./resolve.ts";
import { bringAbout, holdIfUnable, whileTried } from "./tries.ts";

export async function sendDeletion(session: Session, ticket: Ticket): Promise<void> {
  const post = await findPost(session, ticket.target);
  if (!post) return noteDeleted(session, session.references.post(ticket.target));
  // Deleting someone else's post gets a 404, which `deleteStatus` could take to mean that it is already gone.
  if (!session.owns(post)) throw new HoldError(`the post is @${post.author.acct}'s, not yours`);
  // An encrypted message goes with all its parts. The named one is last, so that a repeat still finds it.
  const others = stepsOf(session).encryption?.partsBeside(post.id) ?? [];
  const isDeleted = await whileTried(session, ticket, async () => {
    for (const id of others) if (!(await deleteStatus(session.api, id))) return false;
    return deleteStatus(session.api, post.id);
  });
  if (!isDeleted) throw new HoldError("the server did not delete the post; use its web pages for that");
  noteDeleted(session, post.id);
}

export function noteDeleted(session: Session, post: string): void {
  for (const steps of stepsOf(session).all) steps.noteDeleted?.(post);
}

export async function fetchContext(session: Session, ticket: Ticket): Promise<void> {
  const post = await existingPost(session, ticket.target);
  await writeThread(session, post, isWebUrl(ticket.target) ? post.id : ticket.target);
}

export async function sendRelationship(session: Session, ticket: Ticket): Promise<void> {
  const { api } = session;
  const action = ticket.undo ? `un${ticket.kind}` : ticket.kind;
  if (ticket.target.startsWith("#")) {
    return whileTried(session, ticket, () => changeTagFollow(api, ticket.target.slice(1), action)).catch(
      (error) => holdIfUnable(session, error, "follow hashtags"),
    );
  }
  const body = ticket.duration ? await muteLength(session, ticket.duration) : undefined;
  const account = await existingAccount(session, ticket.target);
  try {
    await whileTried(session, ticket, () => changeRelationship(api, account.id, action, body));
  } catch (error) {
    if (ticket.undo && isApiRefusal(error) && (await isUndone(session, ticket, account.id))) return;
    if (ticket.kind === "mute") return holdIfUnable(session, error, "mute accounts");
    if (action !== "follow" || !isApiRefusal(error, 403)) throw error;
    // The server answers the same 403 whether the account has moved or a block is in the way, so say which.
    throw new HoldError(
      account.movedTo
        ? `@${account.acct} has moved to @${account.movedTo}; follow that account instead`
        : `${error.message}; one of you may have blocked the other, or their server`,
    );
  }
}

/** snac refuses to undo what was never done, where other servers answer that it is undone. */
async function isUndone({ api }: Session, { kind }: Ticket, accountId: string): Promise<boolean> {
  const ties = await getRelationship(api, accountId);
  if (kind === "follow") return ties.following === false && !ties.requested;
  return ties[kind === "mute" ? "muting" : "blocking"] === false;
}

/**
 * The parameter that ends a mute after `duration`. A server that does not know it would mute for good, and most
 * answers do not show which happened, so it goes only to servers that are known to obey it.
 */
async function muteLength(session: Session, duration: string): Promise<Record<string, number>> {
  await session.refreshProfile();
  const { server, quirks } = session;
  const seconds = parseDuration(duration) ?? 0;
  if (!quirks.timedMutes || !versionAtLeast(server, ...(quirks.timedMutes.since ?? [0, 0]))) {
    throw new HoldError(
      "this server is not known to end a mute by itself; queue the mute without --for instead",
    );
  }
  const { parameter, underHours = Infinity } = quirks.timedMutes;
  if (seconds >= underHours * 3600) {
    throw new HoldError(
      `this server can time a mute only for under ${underHours} hours; queue a shorter one instead`,
    );
  }
  return { [parameter]: seconds };
}

/**
 * Votes in a poll. A server refuses a second vote, so the poll is read before every try, and its state tells
 * whether an earlier try arrived.
 */
export async function sendVote(session: Session, ticket: Ticket): Promise<Occasion> {
  const { api } = session;
  const post = await findPost(session, ticket.target);
  // Read the poll through its post where possible, since snac has no endpoint for a poll alone. That endpoint
  // is used only when the user may have given the poll's own id.
  const readAgain = async (): Promise<Poll | undefined> =>
    post?.poll
      ? (await getOriginal(api, post.id))?.poll
      : isWebUrl(ticket.target)
        ? undefined
        : getPoll(api, ticket.target);
  let vote = voteToCast(session, ticket, post?.poll ?? (await readAgain()));
  const occasion = { version: post?.poll && (post.editedAt ?? post.createdAt) };
  if (!vote) return occasion;
  await bringAbout(session, ticket, {
    request: async () => {
      if (vote) await castVote(api, vote.pollId, vote.choices);
    },
    isDone: async () => {
      vote = voteToCast(session, ticket, await readAgain());
      return !vote;
    },
  });
  return occasion;
}

/** Undefined if the poll has this vote already. */
function voteToCast(
  session: Session,
  ticket: Ticket,
  poll?: Poll,
): { pollId: string; choices: number[] } | undefined {
  if (!poll) throw new DropError("the poll does not exist, or is hidden from you");
  const choices = choicesIn(poll, ticket);
  if (poll.voted) {
    const isThisVote =
      poll.ownVotes.length > 0
        ? poll.ownVotes.toSorted((one, other) => one - other).join() === choices.join()
        : wasTried(session, ticket);
    if (isThisVote) return undefined;
    throw new DropError("you have already voted in this poll, or it is your own");
  }
  if (poll.expired) throw new DropError("the poll has ended");
  return { pollId: poll.id, choices };
}

function choicesIn(poll: Poll, ticket: Ticket): number[] {
  try {
    return resolveChoices(
      ticket.choices ?? [],
      poll.options.map(({ title }) => title),
      poll.multiple,
    );
  } catch (error) {
    throw new HoldError(messageOf(error));
  }
}

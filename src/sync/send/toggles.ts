import { isRefusal } from "../../mastodon/api.ts";
import { actOnStatus, getOriginal, type StatusAction } from "../../mastodon/statuses.ts";
import { identityOf, isWebUrl } from "../../model/ids.ts";
import type { QueueEntry } from "../../model/queue.ts";
import { originalOf, type Status } from "../../model/status.ts";
import { isUnanswered } from "../../net/errors.ts";
import type { Ticket } from "../../store/outbox/outbox.ts";
import type { Session } from "../session.ts";
import { DropError, HoldError, wasTried } from "./failures.ts";
import { findPost, lookUpPost } from "./resolve.ts";
import { whileTried } from "./tries.ts";

interface Toggle {
  on: StatusAction;
  off: StatusAction;
  isOn(post: Status): boolean;
  /** Not every server has it, so it counts as done only if the answer shows that. */
  isOptional?: boolean;
}

export const TOGGLES = {
  fav: { on: "favourite", off: "unfavourite", isOn: (post) => post.faved },
  boost: { on: "reblog", off: "unreblog", isOn: (post) => post.boostedByMe },
  bookmark: { on: "bookmark", off: "unbookmark", isOn: (post) => post.bookmarked },
  pin: { on: "pin", off: "unpin", isOn: (post) => post.pinned, isOptional: true },
  "mute-thread": { on: "mute", off: "unmute", isOn: (post) => post.threadMuted === true, isOptional: true },
} satisfies Record<string, Toggle>;

/**
 * Whether an earlier, opposite action on the same post is still queued, such as an undelivered fav before
 * this unfav. It may name the post by another id or by its URL. If this entry went first, the earlier one
 * would reverse it at the next sync.
 */
export async function wouldOvertake(
  session: Session,
  entry: QueueEntry,
  undelivered: QueueEntry[],
): Promise<boolean> {
  const opposites = undelivered.filter(({ kind, undo }) => kind === entry.kind && undo !== entry.undo);
  const postOf = async ({ target }: QueueEntry): Promise<string> => {
    const post = await lookUpPost(session, target);
    return post ? originalOf(post).id : session.references.postKey(target);
  };
  if (opposites.length === 0) return false;
  const [own, ...others] = await Promise.all([entry, ...opposites].map(postOf));
  return others.includes(own as string);
}

/**
 * Sends a fav, boost or the like, or its undo. After a refusal or a lost answer the post is read again, and
 * if it is in the wanted state, the entry counts as delivered whatever the error was.
 */
export async function sendToggle(session: Session, entry: Ticket): Promise<void> {
  const toggle: Toggle = TOGGLES[entry.kind as keyof typeof TOGGLES];
  const { link, quirks } = session;
  const isSettled = (post: Status | undefined): post is undefined => {
    if (!post && !entry.undo) throw new DropError("the post has been deleted, or is hidden from you");
    return !post || toggle.isOn(post) !== entry.undo;
  };
  let id = entry.target;
  const mayRepeat = entry.kind === "boost" && !entry.undo && quirks.repeatsBoosts;
  if (isWebUrl(id) || mayRepeat || wasTried(session, entry)) {
    const post = await findPost(session, id);
    if (isSettled(post)) return;
    id = post.id;
  }
  for (const tries = link.newTries(); ; ) {
    try {
      const post = await whileTried(session, entry, () => applyToggle(session, entry, toggle, id));
      if (!toggle.isOptional || entry.undo || toggle.isOn(post)) return;
      throw new HoldError("the server took the request, but did not carry it out");
    } catch (error) {
      const isUnknown = isUnanswered(error);
      if (!isUnknown && !isRefusal(error)) throw error;
      // On a server where a repeated request makes a second boost, wait longer for the first to finish.
      if (isUnknown && tries.count(error)) await link.backOff(tries.failures + (mayRepeat ? 2 : 0));
      const post = await getOriginal(session.api, id);
      if (isSettled(post)) return;
      if (entry.kind === "pin" && !isUnknown && !session.owns(post)) {
        throw new HoldError(`the post is @${post.author.acct}'s, and only your own can be pinned`);
      }
      const wasBoostId = identityOf(post.id) !== identityOf(id);
      if (isUnknown ? tries.areSpent : !wasBoostId) throw error;
      id = post.id;
    }
  }
}

async function applyToggle(
  { api, server }: Session,
  entry: QueueEntry,
  toggle: Toggle,
  id: string,
): Promise<Status> {
  const action = entry.undo ? toggle.off : toggle.on;
  const answer = await actOnStatus(api, id, action);
  const original = answer.id === id ? answer.boosted : undefined;
  if (!original || identityOf(original.id) === identityOf(id) || action === "reblog") return answer;
  // The id belongs to a boost, not to the post itself. Mastodon applies a fav or bookmark to the boosted
  // post, but answers 200 to an undo without undoing anything. Other servers act on the boost itself. In
  // those cases the action is repeated on the boosted post, and a bookmark on the boost is taken off.
  if (["favourite", "bookmark"].includes(action) && server.software === "mastodon") return answer;
  if (action === "bookmark") await actOnStatus(api, id, toggle.off);
  return actOnStatus(api, original.id, action);
}

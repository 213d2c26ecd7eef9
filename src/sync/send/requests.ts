import {
  answerFollowRequest,
  answerNotifyRequest,
  findNotifyRequest,
  hasFollowRequest,
} from "../../mastodon/people.ts";
import { getRelationship } from "../../mastodon/relationships.ts";
import type { Occasion } from "../../store/account/log.ts";
import { requestsFrom } from "../../store/lists/requests.ts";
import type { Ticket } from "../../store/outbox/outbox.ts";
import type { Session } from "../session.ts";
import { DropError, HoldError, wasTried } from "./failures.ts";
import { existingAccount } from "./resolve.ts";
import { bringAbout } from "./tries.ts";

/**
 * Accepts or rejects an account's follow request and its request to notify, whichever are waiting. They are read
 * first, since on Akkoma rejecting someone who is a follower by now would remove them.
 */
export async function sendAnswer(session: Session, ticket: Ticket): Promise<Occasion> {
  const { api } = session;
  const accepts = ticket.kind === "accept";
  const [{ id, acct }] = await Promise.all([
    existingAccount(session, ticket.target),
    session.refreshProfile(),
  ]);
  const [ties, notifyRequest] = await Promise.all([
    getRelationship(api, id),
    session.quirks.holdsNotificationsBack ? findNotifyRequest(api, id) : undefined,
  ]);
  const asksToFollow = ties.requested_by ?? (await hasFollowRequest(api, id));
  // Read before the answer leaves, since whatever is listed after that may be a new request.
  const { toFollow, heldBack } = requestsFrom(session.account, acct);
  const mayHaveArrived = wasTried(session, ticket);
  if (asksToFollow) {
    await bringAbout(session, ticket, {
      request: () => answerFollowRequest(api, id, accepts),
      isDone: async () =>
        !((await getRelationship(api, id)).requested_by ?? (await hasFollowRequest(api, id))),
    });
  }
  if (notifyRequest !== undefined) {
    await bringAbout(session, ticket, {
      request: () => answerNotifyRequest(api, notifyRequest, accepts),
      isDone: async () => (await findNotifyRequest(api, id)) !== notifyRequest,
    });
  }
  // An answer removes the request, so after an earlier try its absence is the sign of success.
  const answersFollow = asksToFollow || mayHaveArrived;
  const answersNotify = notifyRequest !== undefined || mayHaveArrived;
  if (answersFollow || answersNotify) {
    return { answered: [...(answersFollow ? toFollow : []), ...(answersNotify ? heldBack : [])] };
  }
  if (ties.followed_by) throw new DropError(`@${acct} follows you already, and no request is waiting`);
  if (ties.requested_by === false) throw new DropError(`no request from @${acct} is waiting`);
  // snac 2.75 lists no follow requests, however many are waiting.
  throw new HoldError(`the server shows no request from @${acct}, but may do so on its web pages`);
}

import { comparableTitle, type Member, memberIn } from "../../formats/account/targets.ts";
import { getLists } from "../../mastodon/accounts.ts";
import { type Api, isApiRefusal } from "../../mastodon/api.ts";
import { changeList, createList, isInList } from "../../mastodon/people.ts";
import { getRelationship } from "../../mastodon/relationships.ts";
import type { Author } from "../../model/status.ts";
import type { Ticket } from "../../store/outbox/outbox.ts";
import type { Session } from "../session.ts";
import { DropError, HoldError, notYet } from "./failures.ts";
import { existingAccount } from "./resolve.ts";
import { bringAbout } from "./tries.ts";

/** Adds an account to a list, which is made if there is none of that title, or takes the account out. */
export async function sendMembership(session: Session, ticket: Ticket): Promise<void> {
  const { api } = session;
  const member = memberIn(ticket.target) as Member;
  const [account, found] = await Promise.all([
    existingAccount(session, member.account),
    findList(api, member.title),
    session.refreshProfile(),
  ]);
  if (found === undefined && ticket.undo) throw new DropError(`you have no list "${member.title}"`);
  const listId = found ?? (await makeList(session, ticket, member.title));
  const how = { removes: ticket.undo, repeatsInQuery: session.quirks.unlistsByQuery };
  try {
    await bringAbout(session, ticket, {
      request: () => changeList(api, listId, account.id, how),
      isDone: async () => (await isInList(api, listId, account.id)) !== ticket.undo,
    });
  } catch (error) {
    if (!ticket.undo && isApiRefusal(error, 404, 422)) await insistOnFollow(session, account);
    throw error;
  }
}

async function findList(api: Api, wanted: string): Promise<string | undefined> {
  const lists = await getLists(api);
  const exact = lists.find(({ title }) => title === wanted);
  return (exact ?? lists.find(({ title }) => comparableTitle(title) === comparableTitle(wanted)))?.id;
}

/** The lists are read before every try, so a try whose answer was lost does not lead to a second list. */
async function makeList(session: Session, ticket: Ticket, title: string): Promise<string> {
  let id: string | undefined;
  await bringAbout(session, ticket, {
    request: async () => {
      id = await createList(session.api, title);
    },
    isDone: async () => {
      id = await findList(session.api, title);
      return id !== undefined;
    },
  });
  return id as string;
}

/** Mastodon and GoToSocial list only accounts that the user follows, and their refusals do not always say so. */
async function insistOnFollow(session: Session, { id, acct }: Author): Promise<void> {
  const { following, requested } = await getRelationship(session.api, id);
  if (following) return;
  // Even a follow that needs no approval is only a request until the other server has answered.
  if (requested) throw notYet(`@${acct} has not yet accepted your follow, which a list needs`);
  throw new HoldError(`the server lists only accounts that you follow, so follow @${acct} first`);
}

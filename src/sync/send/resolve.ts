import { findAccount, findStatusByUrl } from "../../mastodon/accounts.ts";
import { getStatus } from "../../mastodon/statuses.ts";
import { isWebUrl } from "../../model/ids.ts";
import { type Author, originalOf, type Status } from "../../model/status.ts";
import type { Session } from "../session.ts";
import { DropError, notYet } from "./failures.ts";

/** The server that has it may only be down for a while. */
function notFound(reference: string): Error {
  return notYet(`the server cannot find ${reference}`);
}

/** The post or boost that an id or a URL means, if the server shows it. */
export async function lookUpPost(
  { api, references }: Session,
  reference: string,
): Promise<Status | undefined> {
  const meant = references.post(reference);
  if (isWebUrl(meant)) return findStatusByUrl(api, meant);
  // In Pleroma's `/users/NAME/statuses/ID`, which it keeps for posts from Mastodon, the id is not its own.
  return (await getStatus(api, meant)) ?? (meant === reference ? undefined : findStatusByUrl(api, reference));
}

export function lookUpAccount(session: Session, reference: string): Promise<Author | undefined> {
  return findAccount(session.api, session.references.person(reference), session.localHosts);
}

/** The post that an id or a URL means. Undefined when its id no longer exists. */
export async function findPost(session: Session, reference: string): Promise<Status | undefined> {
  const found = await lookUpPost(session, reference);
  if (!found && isWebUrl(session.references.post(reference))) throw notFound(reference);
  return found && originalOf(found);
}

export async function existingPost(session: Session, reference: string): Promise<Status> {
  const post = await findPost(session, reference);
  if (!post) throw new DropError("the post has been deleted, or is hidden from you");
  return post;
}

export async function existingAccount(session: Session, reference: string): Promise<Author> {
  const account = await lookUpAccount(session, reference);
  if (!account) throw notFound(reference);
  return account;
}

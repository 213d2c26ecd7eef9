import { findAccount, findStatusByUrl } from "../../mastodon/accounts.ts";
import { getStatus } from "../../mastodon/statuses.ts";
import { TryLaterError } from "../../model/errors.ts";
import { isWebUrl } from "../../model/ids.ts";
import { type Author, originalOf, type Status } from "../../model/status.ts";
import type { Ticket } from "../../store/outbox/outbox.ts";
import { takeNote } from "../../store/outbox/progress.ts";
import type { Session } from "../session.ts";
import { HoldError } from "./outcome.ts";

const MAX_MISSES = 3;

/**
 * Counts a failed search for a URL or an account, and returns the error to throw. The server that has it may
 * only be down for a while, so several syncs try before the entry is held.
 */
export function notFound(session: Session, ticket: Ticket, reference: string): Error {
  return notYet(session, ticket, `the server cannot find ${reference}`);
}

/** The same for any `problem` that may pass by itself. */
export function notYet({ outbox }: Session, ticket: Ticket, problem: string): Error {
  const misses = (outbox.find(ticket.id)?.misses ?? 0) + 1;
  takeNote(outbox, ticket, () => ({ misses }));
  return misses >= MAX_MISSES
    ? new HoldError(problem)
    : new TryLaterError(`${problem}; the next sync tries again.`);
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
export async function findPost(
  session: Session,
  ticket: Ticket,
  reference: string,
): Promise<Status | undefined> {
  const found = await lookUpPost(session, reference);
  if (!found && isWebUrl(session.references.post(reference))) throw notFound(session, ticket, reference);
  return found && originalOf(found);
}

export async function existingAccount(session: Session, ticket: Ticket, reference: string): Promise<Author> {
  const account = await lookUpAccount(session, reference);
  if (!account) throw notFound(session, ticket, reference);
  return account;
}

import { findStatusByUrl } from "../../mastodon/accounts.ts";
import { getOriginal } from "../../mastodon/statuses.ts";
import { TryLaterError } from "../../model/errors.ts";
import { isWebUrl } from "../../model/ids.ts";
import { originalOf, type Status } from "../../model/status.ts";
import type { Ticket } from "../../store/outbox/outbox.ts";
import { takeNote } from "../../store/outbox/progress.ts";
import type { Session } from "../session.ts";
import { HoldError } from "./outcome.ts";

const MAX_MISSES = 3;

/**
 * Counts a failed search for a URL or an account, and returns the error to throw. The server that has it may
 * only be down for a while, so several syncs try before the entry is held.
 */
export function notFound({ outbox }: Session, ticket: Ticket, reference: string): Error {
  const misses = (outbox.find(ticket.id)?.misses ?? 0) + 1;
  takeNote(outbox, ticket, () => ({ misses }));
  const problem = `the server cannot find ${reference}`;
  return misses >= MAX_MISSES
    ? new HoldError(problem)
    : new TryLaterError(`${problem}; the next sync tries again.`);
}

/** The post that an id or a URL means. Undefined when the id no longer exists. */
export async function findPost(
  session: Session,
  ticket: Ticket,
  reference: string,
): Promise<Status | undefined> {
  if (!isWebUrl(reference)) return getOriginal(session.api, reference);
  const found = await findStatusByUrl(session.api, reference);
  if (!found) throw notFound(session, ticket, reference);
  return originalOf(found);
}

import { findStatusByUrl } from "../../mastodon/accounts.ts";
import { getOriginal } from "../../mastodon/statuses.ts";
import { TryLaterError } from "../../model/errors.ts";
import { isWebUrl } from "../../model/ids.ts";
import type { QueueEntry } from "../../model/queue.ts";
import { entryState } from "../../model/state.ts";
import { originalOf, type Status } from "../../model/status.ts";
import type { Session } from "../session.ts";
import { HoldError } from "./outcome.ts";

const MAX_MISSES = 3;

/** An empty search may only mean that the other server is down, so a few syncs try before the entry is held. */
export function notFound(session: Session, { line }: QueueEntry, reference: string): Error {
  const misses = session.store.update((state) => {
    const entry = entryState(state, line);
    entry.misses = (entry.misses ?? 0) + 1;
    return entry.misses;
  });
  const problem = `the server cannot find ${reference}`;
  return misses >= MAX_MISSES
    ? new HoldError(problem)
    : new TryLaterError(`${problem}; the next sync tries again.`);
}

/** The post that an id or a URL means. Undefined when the id no longer exists. */
export async function findPost(
  session: Session,
  entry: QueueEntry,
  reference: string,
): Promise<Status | undefined> {
  if (!isWebUrl(reference)) return getOriginal(session.api, reference);
  const found = await findStatusByUrl(session.api, reference);
  if (!found) throw notFound(session, entry, reference);
  return originalOf(found);
}

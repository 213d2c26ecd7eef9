// Requests that change something on the server, for any entry other than a new post.
import { isRefusal } from "../../mastodon/api.ts";
import { lacksEndpoint } from "../../mastodon/people.ts";
import { isUnanswered, LinkError } from "../../net/errors.ts";
import type { Ticket } from "../../store/outbox/outbox.ts";
import type { Session } from "../session.ts";
import { failedRequest, HoldError, NotNow, wasTried } from "./failures.ts";
import { record } from "./record.ts";

/**
 * The entry is first marked on disk as unsettled, so that after a crash or a lost answer the next try knows that
 * the request may have arrived.
 */
export async function whileTried<Result>(
  session: Session,
  ticket: Ticket,
  request: () => Promise<Result>,
): Promise<Result> {
  const before = record(session, ticket, { is: "sending" });
  if (!before) throw new NotNow();
  const result = await request().catch((error) => {
    record(session, ticket, failedRequest(error, before.stage));
    throw error;
  });
  // The user ran `queue remove` while the request was under way. If the queue has the same line again, that
  // is a new entry, and it must not be marked as done.
  if (!wasTried(session, ticket)) throw new NotNow();
  return result;
}

/**
 * Runs a request that cannot simply be repeated. After a refusal or a lost answer, `isDone` reads whether the server
 * is in the wanted state all the same. Only if it is not does a request whose answer was lost go again.
 */
export async function bringAbout(
  session: Session,
  ticket: Ticket,
  { request, isDone }: { request(): Promise<void>; isDone(): Promise<boolean> },
): Promise<void> {
  const { link } = session;
  for (const tries = link.newTries(); ; ) {
    try {
      return await whileTried(session, ticket, request);
    } catch (error) {
      const isUnknown = isUnanswered(error);
      if (!isUnknown && !isRefusal(error)) throw error;
      if (isUnknown && tries.count(error)) await link.backOff(tries.failures);
      if (await isDone()) return;
      if (!isUnknown || tries.areSpent) throw error;
    }
  }
}

/** Throws a hold if the error shows that the server cannot do `deed`, and otherwise the error itself. */
export async function holdIfUnable({ api }: Session, error: unknown, deed: string): Promise<never> {
  // snac 2.75 answers 200 with an empty body to some requests that it ignores.
  const wasIgnored = error instanceof LinkError && error.status === 200 && error.isEmpty;
  if (wasIgnored || (await lacksEndpoint(api, error))) {
    throw new HoldError(`this server cannot ${deed} through its API; its web pages may be able to`);
  }
  throw error;
}

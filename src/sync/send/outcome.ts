import { isRefusal } from "../../mastodon/api.ts";
import { TokenError } from "../../mastodon/errors.ts";
import { lacksEndpoint } from "../../mastodon/people.ts";
import type { Delivery } from "../../model/delivery.ts";
import { MsyncError, messageOf } from "../../model/errors.ts";
import { isUnanswered, LinkError, wasNotSent } from "../../net/errors.ts";
import type { Ticket } from "../../store/outbox/outbox.ts";
import {
  type Hold,
  recordHold,
  recordNoAnswer,
  recordNotSent,
  recordSending,
} from "../../store/outbox/progress.ts";
import { remedyFor } from "../../store/outbox/view.ts";
import { addEvent } from "../hooks.ts";
import type { Session } from "../session.ts";

/** The entry cannot go as it is. It stays queued with the reason until the user acts. */
export class HoldError extends MsyncError {
  constructor(
    reason: string,
    readonly holdCause?: Hold["cause"],
  ) {
    super(reason);
  }
}

/** The entry can never be delivered, and there is nothing for the user to mend. */
export class DropError extends MsyncError {}

/** The entry is not to go now, and that is no failure: it is not due, waits for another, or was removed. */
export class NotNow extends Error {}

/** The reply's parent is still queued, here or in another account. */
export class ParentQueued extends NotNow {}

/** Whether the server is known not to have acted on the failed request. */
export function isDefiniteFailure(error: unknown): boolean {
  return wasNotSent(error) || isRefusal(error) || error instanceof TokenError;
}

/** Returns the entry's record. Throws `NotNow` if the user has removed the entry since the sync began. */
export function stillQueued({ outbox }: Session, ticket: Ticket): Delivery {
  const delivery = outbox.stillQueued(ticket);
  if (!delivery) throw new NotNow();
  return delivery;
}

/** Whether a request for this entry has been sent, and its outcome is still unknown. */
export function wasTried({ outbox }: Session, { id }: Ticket): boolean {
  return outbox.find(id)?.stage.is === "unsettled";
}

export function hold({ account, outbox, report }: Session, ticket: Ticket, held: Hold): void {
  const details = { entry: ticket.line, reason: held.reason, remedy: remedyFor(account, ticket, held) };
  if (recordHold(outbox, ticket, held, (state) => addEvent(account, state, "on-held", details))) {
    report.held.push({ ...details, new: true });
  }
}

/**
 * Runs a request that changes something on the server. The entry is first marked on disk as unsettled, so
 * that after a crash or a lost answer the next try knows that the request may have arrived.
 */
export async function whileTried<Result>(
  session: Session,
  ticket: Ticket,
  request: () => Promise<Result>,
): Promise<Result> {
  const { outbox } = session;
  const before = recordSending(outbox, ticket);
  if (!before) throw new NotNow();
  let result: Result;
  try {
    result = await request();
  } catch (error) {
    if (isDefiniteFailure(error)) {
      recordNotSent(outbox, ticket, before, messageOf(error));
    } else {
      recordNoAnswer(outbox, ticket, messageOf(error));
    }
    throw error;
  }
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

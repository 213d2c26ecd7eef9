// The errors by which a step says that its entry cannot go, and the outcome that any error leads to.
import { isApiRefusal, isRefusal } from "../../mastodon/api.ts";
import { type RefusedError, TokenError } from "../../mastodon/errors.ts";
import type { Attempt, Delivery, DeliveryNotes, Stage } from "../../model/delivery.ts";
import {
  describeUnexpected,
  isUnexpected,
  MsyncError,
  messageOf,
  TryLaterError,
} from "../../model/errors.ts";
import { type Hold, holdFor } from "../../model/holds.ts";
import { wasNotSent } from "../../net/errors.ts";
import type { Ticket } from "../../store/outbox/outbox.ts";
import { readQueuedPost } from "../../store/outbox/post-files.ts";
import type { Session } from "../session.ts";
import type { Result } from "./record.ts";

const MAX_MISSES = 3;

export type Ending = "sent" | "dropped" | "held";

/** The entry cannot go as it is. It stays queued with the reason until its hold is released. */
export class HoldError extends MsyncError {
  readonly hold: Hold;

  /** `passingProblem` is one that may go away by itself, so that several syncs try before the entry is held. */
  constructor(
    why: Hold | string,
    readonly passingProblem?: string,
  ) {
    const hold = typeof why === "string" ? holdFor("unsendable", why) : why;
    super(hold.reason);
    this.hold = hold;
  }
}

export function notYet(problem: string): HoldError {
  return new HoldError(problem, problem);
}

/** The entry can never be delivered, and there is nothing for the user to mend. */
export class DropError extends MsyncError {}

/** The entry is not to go now, and that is no failure: it is not due, waits for another, or was removed. */
export class NotNow extends MsyncError {}

/** The reply's parent is still queued, here or in another account. */
export class ParentQueued extends NotNow {}

/** Returns the entry's record. Throws `NotNow` if the user has removed the entry since the sync began. */
export function stillQueued({ outbox }: Session, ticket: Ticket): Delivery {
  const delivery = outbox.stillQueued(ticket);
  if (!delivery) throw new NotNow();
  return delivery;
}

/** Whether a request for this entry has been sent, and its outcome is still unknown. */
export function wasTried({ outbox }: Session, { id }: Pick<Ticket, "id">): boolean {
  return outbox.find(id)?.stage.is === "unsettled";
}

/** An entry as it was when its turn came. A hold is of that version of its file, so any later edit releases it. */
export interface Turn {
  id: string;
  fingerprint?: string;
  wasUnsettled: boolean;
}

export function turnOf(session: Session, { id, file }: Ticket): Turn {
  const fingerprint = file && readQueuedPost(session.account, file).fingerprint;
  return { id, fingerprint, wasUnsettled: wasTried(session, { id }) };
}

/** What to record for an error that has ended an entry's turn, and the error, if any, that is left for the sender. */
export function judgeFailure(
  session: Session,
  turn: Turn,
  error: unknown,
): { outcome?: Result; error?: unknown } {
  const { fingerprint } = turn;
  const isUnsettled = wasTried(session, turn);
  const held = (hold: Hold, notes?: DeliveryNotes): { outcome: Result } => ({
    outcome: { is: "held", hold: { ...hold, fingerprint }, notes },
  });
  if (error instanceof DropError) return { outcome: { is: "done", droppedFor: error.message } };
  if (error instanceof HoldError) {
    if (!error.passingProblem) return held(error.hold);
    const notes = { misses: (session.outbox.find(turn.id)?.misses ?? 0) + 1 };
    if (notes.misses >= MAX_MISSES) return held(error.hold, notes);
    const later = new TryLaterError(`${error.passingProblem}; the next sync tries again.`);
    return { outcome: { is: "noted", notes }, error: later };
  }
  if (isApiRefusal(error)) return held(holdFor("unsendable", reasonOfRefusal(error)));
  // This hold would forget that an unanswered request may have arrived.
  const mayBeOut = turn.wasUnsettled || (fingerprint !== undefined && isUnsettled);
  if (error instanceof TokenError && error.newLoginHelps && !mayBeOut) {
    return held({ ...holdFor("scope"), tokenHash: session.api.tokenHash });
  }
  if (!isUnexpected(error)) return { error };
  // A fault in msync would come again at every sync.
  const fault = `sending it met ${describeUnexpected(error)}`;
  const hold = isUnsettled
    ? holdFor("doubt", `${fault}, and it may have arrived`)
    : holdFor("unsendable", fault);
  return { ...held(hold), error };
}

/**
 * The outcome of a request that has failed. `attempt` is what a later search has to know if it may have arrived. If
 * it has not, the entry is queued again, unless its stage `before` shows that an earlier one is still unanswered.
 */
export function failedRequest(error: unknown, before: Stage, attempt?: Attempt): Result {
  const reason = messageOf(error);
  const wasNotActedOn = wasNotSent(error) || isRefusal(error) || error instanceof TokenError;
  if (!wasNotActedOn) return { is: "unanswered", reason, attempt };
  return before.is === "unsettled" ? { ...before, is: "unanswered", reason } : { is: "put back", reason };
}

const GONE_OR_LACKING = "what it names is gone, or the server cannot do this through its API";

/** What a status means, for the servers and proxies that do not say. */
const MEANINGS: Record<number, string> = {
  400: "it could not make sense of the request; its web pages may be able to do this",
  403: "it does not allow you to do this; its web pages may say why",
  404: GONE_OR_LACKING,
  405: "it cannot do this through its API; its web pages may be able to",
  410: GONE_OR_LACKING,
  413: "it is too large for the server or a proxy in front of it; make it smaller, or ask the admin to raise the limit",
};

/** The reason for which a refused entry is held. It is never a status alone. */
export function reasonOfRefusal({ status, reason, message }: RefusedError): string {
  // For these two, servers' own words say no more than the status does.
  if (reason && status !== 404 && status !== 413) return message;
  return `${message}: ${MEANINGS[status] ?? "it has refused this without giving a reason; its web pages may give one"}`;
}

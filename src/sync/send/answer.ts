import { carrierIn, carrierOf } from "../../formats/post/carrier.ts";
import type { ScheduledStatus } from "../../mastodon/entities.ts";
import { compareAudience } from "../../model/audience.ts";
import type { Attempt, Delivery } from "../../model/delivery.ts";
import type { Status } from "../../model/status.ts";
import { stepsOf } from "../steps.ts";
import { misplacement } from "./post-match.ts";
import type { Sending } from "./prepare.ts";
import { unreachedBy } from "./recipients.ts";
import type { Result } from "./record.ts";

export interface Arrival {
  attempt: Attempt;
  arrived: Status | ScheduledStatus;
}

/** What a request has come to: a post on the server, or else an outcome, with the error that has led to it. */
export type Answer = Arrival | Result | (Result & { error: unknown });

/** Compares what the server has made of a post with what was asked for. */
export async function checkAnswer(
  { session, published }: Sending,
  delivery: Delivery | undefined,
  { attempt, arrived }: Arrival,
): Promise<Result> {
  const { request } = attempt;
  if ("scheduledAt" in arrived) {
    // A scheduled post does not say whether it is local-only, so only its visibility is checked here.
    const stored = { visibility: arrived.visibility ?? "", localOnly: true };
    // With `keepLocal`, the follow-up cancels it on the server, and it waits in the queue until it is due.
    const notes = compareAudience(request, stored, session.server) === "wider" ? { keepLocal: true } : {};
    return { is: "scheduled", attempt, scheduledId: arrived.id, notes };
  }
  const post = { id: arrived.id, url: arrived.url ?? arrived.uri };
  const fault = misplacement(session, request, arrived);
  if (fault) return { is: "retracting", post, fault };
  published.set(arrived.id, arrived);
  const part = delivery?.sealed && (carrierOf(arrived) ?? carrierIn(request.text));
  if (part) (await stepsOf(session).loadEncryption())?.notePart(arrived, part);
  if (part && part.number < part.count) {
    return { is: "part", id: arrived.id, text: request.text, number: part.number, count: part.count };
  }
  const isDirect = (request.meant ?? request.visibility) === "direct";
  const unreached = isDirect ? unreachedBy(session, request.text, arrived) : [];
  return {
    is: "published",
    post,
    attempt,
    application: arrived.application,
    unreached: unreached.length > 0 ? unreached : undefined,
    status: arrived,
    isEncrypted: Boolean(part),
  };
}

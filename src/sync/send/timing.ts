// A post with `at=` is sent if it is due, scheduled on the server if that is safe, and otherwise waits here.
import { parseMoment } from "../../formats/values/when.ts";
import type { Delivery } from "../../model/delivery.ts";
import { messageOf } from "../../model/errors.ts";
import type { Draft } from "../../model/post.ts";
import { publishesNearPostsEarly, schedulesCorrectly } from "../../model/post-support.ts";
import { isoTime, MINUTE, SECOND } from "../../model/time.ts";
import { canHandOver } from "../../store/outbox/handover.ts";
import type { Session } from "../session.ts";
import { HoldError, NotNow } from "./failures.ts";

/**
 * A post is handed to the server for scheduling only if it is due at least this far ahead. Servers refuse a
 * post that is due within five minutes of its arrival, or publish it at once.
 */
const HANDOVER_LEAD = 8 * MINUTE;

export interface Timing {
  due?: number;
  /** The same, if the server can schedule posts. */
  dueAt?: string;
  mayHandOver?: boolean;
}

/** Throws if it is clear without any request that the post has to wait. */
export function timingOf(session: Session, delivery: Delivery, draft: Draft): Timing {
  const due = dueTime(draft);
  if (due === undefined) return {};
  const mayHandOver = canHandOver(session, delivery, draft);
  if (!mayHandOver && due > Math.max(Date.now(), session.link.serverNow())) throw new NotNow();
  return { due, mayHandOver, dueAt: schedulesCorrectly(session.server) ? isoTime(due) : undefined };
}

/**
 * The time for which the server is to schedule the post. Undefined if it is due, and throws if it has to wait
 * here. The server's clock decides, since the local one may be ahead and would then publish the post early.
 */
export function scheduledTime(session: Session, { due, mayHandOver }: Timing): string | undefined {
  const lead = (due ?? 0) - session.link.serverNow();
  if (due === undefined || lead <= 0) return undefined;
  if (!mayHandOver || lead < handoverLead(session)) throw new NotNow();
  return isoTime(due);
}

/**
 * How far ahead a post has to be due to be scheduled on the server. A wait for a rate limit can still delay
 * the request, so the longest such wait is added on servers that would publish a near post at once.
 */
function handoverLead({ server, options }: Session): number {
  return HANDOVER_LEAD + (publishesNearPostsEarly(server) ? options.maxWaitSeconds * SECOND : 0);
}

function dueTime({ at }: Draft): number | undefined {
  if (at === undefined) return undefined;
  if (/^\+|^slot$/i.test(at)) {
    throw new HoldError(`at=${at} is worked out only by "queue post"; write a date and time here`);
  }
  try {
    return parseMoment(at).toMillis();
  } catch (error) {
    throw new HoldError(messageOf(error));
  }
}

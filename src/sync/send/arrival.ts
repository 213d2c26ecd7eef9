import { carrierIn, carrierOf } from "../../formats/post/carrier.ts";
import { shellWord } from "../../formats/text/text.ts";
import { isDenied } from "../../mastodon/api.ts";
import type { ScheduledStatus } from "../../mastodon/entities.ts";
import { deleteStatus } from "../../mastodon/statuses.ts";
import { compareAudience } from "../../model/audience.ts";
import type { Attempt } from "../../model/delivery.ts";
import { messageOf } from "../../model/errors.ts";
import type { Status } from "../../model/status.ts";
import {
  recordPart,
  recordPublished,
  recordRetracting,
  recordScheduled,
  recordUnsent,
} from "../../store/outbox/arrivals.ts";
import type { FileTicket } from "../../store/outbox/outbox.ts";
import { addEvent } from "../hooks.ts";
import type { Session } from "../session.ts";
import { stepsOf } from "../steps.ts";
import { droppedParts, misplacement } from "./post-match.ts";
import type { Sending } from "./prepare.ts";
import { unreachedBy, WHY_UNREACHED } from "./recipients.ts";

/**
 * Records that the server has published or scheduled the post. If it was published to a wider audience than
 * the author meant, or outside its thread, it is deleted again instead.
 */
export async function recordArrival(
  { session, published }: Sending,
  ticket: FileTicket,
  attempt: Attempt,
  arrived: Status | ScheduledStatus,
): Promise<void> {
  const { account, outbox, report } = session;
  const { line } = ticket;
  const { request, fingerprint } = attempt;
  if ("scheduledAt" in arrived) {
    // A scheduled post does not say whether it is local-only, so only its visibility is checked here.
    const stored = { visibility: arrived.visibility ?? "", localOnly: true };
    const isTooWide = compareAudience(request, stored, session.server) === "wider";
    // With `keepLocal`, departed.ts cancels the scheduled post on the server, and it waits in the queue until
    // it is due.
    recordScheduled(outbox, ticket, attempt, arrived.id, isTooWide ? { keepLocal: true } : {});
    const willStay = !isTooWide && outbox.find(ticket.id)?.stage.is === "scheduled";
    if (willStay) report.sent.push({ entry: line, scheduled_at: request.scheduledAt });
    return;
  }
  const post = { id: arrived.id, url: arrived.url ?? arrived.uri };
  const fault = misplacement(session, request, arrived);
  if (fault) {
    recordRetracting(outbox, ticket, post, fault);
    return retract(session, ticket);
  }
  const part = outbox.find(ticket.id)?.sealed && (carrierOf(arrived) ?? carrierIn(request.text));
  if (part) (await stepsOf(session).loadEncryption())?.notePart(arrived, part);
  if (part && part.number < part.count) {
    published.set(arrived.id, arrived);
    if (recordPart(outbox, ticket, request.text, arrived.id)) return;
    const news = `${line} was removed after ${part.number} of its ${part.count} parts had gone, so it shows as incomplete.`;
    return report.warn(news, { notable: true });
  }
  const { application, visibility } = arrived;
  const isDirect = (request.meant ?? request.visibility) === "direct";
  const unreached = isDirect ? unreachedBy(session, request.text, arrived) : [];
  const { wasRemoved, kept } = recordPublished(
    outbox,
    ticket,
    { post, fingerprint, application, unreached: unreached.length > 0 ? unreached : undefined },
    (state) =>
      addEvent(account, state, "on-published", { entry: line, ...post, visibility, text: request.text }),
  );
  published.set(arrived.id, arrived);
  if (unreached.length === 0 || arrived.mentions.length > 0) report.sent.push({ entry: line, ...post });
  const suffix = `-a ${shellWord(account.name)}`;
  if (wasRemoved) {
    report.needsUser(
      `${line} was published before you removed it: ${post.url}. To delete it: msync queue remove post ${shellWord(post.id)} ${suffix}`,
    );
  } else if (unreached.length > 0) {
    report.needsUser(
      `${unreached.join(" and ")} did not get ${line}: ${WHY_UNREACHED}. It is on the server as ${post.url}.${kept ? ` Its text is kept in ${kept}, to mend and queue again.` : ""}`,
    );
  } else if (kept && part) {
    report.needsUser(`${line} was sent before you edited it. Your changes are kept in ${kept}.`);
  } else if (kept) {
    report.needsUser(
      `${line} was published before you edited it: ${post.url}. To send your changes: msync queue edit ${shellWord(post.id)} ${shellWord(kept)} ${suffix}`,
    );
  }
  const dropped = droppedParts(request, arrived);
  if (dropped.length > 0) {
    report.warn(`The server published ${line} without its ${dropped.join(" and ")}: ${post.url}`, {
      notable: true,
    });
  }
}

/**
 * Deletes a post that the server published too widely or outside its thread. If the connection fails, the
 * post stays marked, and the next sync deletes it before it sends anything else.
 */
export async function retract({ api, outbox, report }: Session, ticket: FileTicket): Promise<void> {
  const stage = outbox.find(ticket.id)?.stage;
  if (stage?.is !== "retracting") return;
  const { post, fault } = stage;
  const isDeleted = await deleteStatus(api, post.id).catch((error) => {
    if (isDenied(error)) return false;
    report.needsUser(
      `${ticket.line} is still up, though ${fault}: ${post.url}. The next sync deletes it (${messageOf(error)})`,
    );
    throw error;
  });
  const outcome = isDeleted
    ? `${fault}, so it has been deleted`
    : `${fault}, and would not delete it. Delete ${post.url} on the server's web pages`;
  const kept = recordUnsent(outbox, ticket, outcome, isDeleted ? {} : { post });
  report.needsUser(`${ticket.line}: ${outcome}.${kept ? ` Its text is kept in ${kept}.` : ""}`);
}

// Saves an outcome, and tells the user and the hooks of it.
import { shellWord } from "../../formats/text/text.ts";
import { type Delivery, hasLine } from "../../model/delivery.ts";
import type { Status } from "../../model/status.ts";
import { keptTextOf } from "../../store/outbox/departure.ts";
import type { Ticket } from "../../store/outbox/outbox.ts";
import { type Outcome, type OutcomeOf, saveOutcome, wasRemoved } from "../../store/outbox/outcomes.ts";
import { remedyFor } from "../../store/outbox/view.ts";
import { addEvent } from "../hooks.ts";
import type { Session } from "../session.ts";
import { droppedParts } from "./post-match.ts";
import { WHY_UNREACHED } from "./recipients.ts";

type Publication = OutcomeOf<"published"> & { status: Status; isEncrypted: boolean };

/** An outcome, with what only the report needs. `news.keptLead` goes before the path of the kept text. */
export type Result =
  | Exclude<Outcome, { is: "published" | "unsent" | "part" }>
  | Publication
  | (OutcomeOf<"part"> & { number: number; count: number })
  | (OutcomeOf<"unsent"> & { news?: { text: string; keptLead: string } });

/** Returns the entry's record as it was before, or undefined if the user has made the outcome void. */
export function record(session: Session, ticket: Ticket, result: Result): Delivery | undefined {
  const { account, outbox, report } = session;
  const entry = ticket.line;
  const held = result.is === "held" && {
    entry,
    reason: result.hold.reason,
    remedy: remedyFor(account, ticket, result.hold),
  };
  const before = saveOutcome(outbox, ticket, result, (state) => {
    if (held) addEvent(account, state, "on-held", held);
    if (result.is !== "published") return;
    const { post, status, attempt } = result;
    const details = { entry, ...post, visibility: status.visibility, text: attempt.request.text };
    addEvent(account, state, "on-published", details);
  });
  const kept = before && keptTextOf(outbox, ticket.id);

  if (held && before) report.held.push({ ...held, new: true });
  if (result.is === "published" && before) tellPublished(session, before, result, kept);
  if (result.is === "scheduled" && before && !wasRemoved(before) && !result.notes?.keepLocal) {
    report.sent.push({ entry, scheduled_at: result.attempt.request.scheduledAt });
  }
  if (result.is === "part" && before && !hasLine(before.stage)) {
    const news = `${entry} was removed after ${result.number} of its ${result.count} parts had gone, so it shows as incomplete.`;
    report.warn(news, { notable: true });
  }
  if (result.is === "unsent" && result.news) {
    report.needsUser(`${result.news.text}.${kept ? ` ${result.news.keptLead} ${kept}.` : ""}`);
  }
  if (result.is === "done") {
    if (result.droppedFor) report.warn(`${entry} is dropped: ${result.droppedFor}.`, { notable: true });
    else report.sent.push({ entry });
  }
  return before;
}

/** A text is `kept` if the user had edited it since it was sent, or if someone did not get it. */
function tellPublished(
  { account, report }: Session,
  before: Delivery,
  { post, status, attempt, unreached, isEncrypted }: Publication,
  kept: string | undefined,
): void {
  const { line } = before;
  if (!unreached || status.mentions.length > 0) report.sent.push({ entry: line, ...post });
  const suffix = `-a ${shellWord(account.name)}`;
  if (wasRemoved(before)) {
    report.needsUser(
      `${line} was published before you removed it: ${post.url}. To delete it: msync queue remove post ${shellWord(post.id)} ${suffix}`,
    );
  } else if (unreached) {
    report.needsUser(
      `${unreached.join(" and ")} did not get ${line}: ${WHY_UNREACHED}. It is on the server as ${post.url}.${kept ? ` Its text is kept in ${kept}, to mend and queue again.` : ""}`,
    );
  } else if (kept && isEncrypted) {
    report.needsUser(`${line} was sent before you edited it. Your changes are kept in ${kept}.`);
  } else if (kept) {
    report.needsUser(
      `${line} was published before you edited it: ${post.url}. To send your changes: msync queue edit ${shellWord(post.id)} ${shellWord(kept)} ${suffix}`,
    );
  }
  const dropped = droppedParts(attempt.request, status).join(" and ");
  if (dropped)
    report.warn(`The server published ${line} without its ${dropped}: ${post.url}`, { notable: true });
}

import { parseQueueLine } from "../../formats/queue-line.ts";
import { cancelScheduledStatus, listScheduled } from "../../mastodon/statuses.ts";
import { type FileEntry, isNewPost } from "../../model/queue.ts";
import type { Attempt } from "../../model/state.ts";
import { MINUTE } from "../../model/time.ts";
import { log } from "../../store/log.ts";
import { QueueFile } from "../../store/queue-file.ts";
import { deleteQueuedPost, keepUnsent, MISSING, readQueuedPost } from "../../store/queued-posts.ts";
import type { Session } from "../session.ts";
import { conclude, recordArrival } from "./conclude.ts";
import type { Verdict } from "./own-posts.ts";
import type { Sending } from "./prepare.ts";

/** How late a busy server may be with a scheduled post before it is asked about. */
const SCHEDULER_DELAY = 15 * MINUTE;

/** Follows up the posts that have left the queue while the server has, or may have, them. */
export async function settleDeparted(sending: Sending): Promise<void> {
  const { session } = sending;
  const queue = new QueueFile(session.account);
  for (const line of Object.keys(session.store.current.attempts)) {
    const entry = parseQueueLine(line);
    if (entry && isNewPost(entry) && !queue.has(line)) await session.part(line, () => settle(sending, entry));
  }
}

async function settle(sending: Sending, entry: FileEntry): Promise<void> {
  const { session, ownPosts } = sending;
  const attempt = session.store.current.attempts[entry.line];
  if (!attempt) return;
  if (attempt.published) return conclude(session, entry);
  if (attempt.scheduledId) return followScheduled(sending, entry, attempt, attempt.scheduledId);

  // The line may also have been deleted by hand.
  session.store.update((state) => Object.assign(state.attempts[entry.line] ?? {}, { wish: "withdraw" }));
  const verdict = await ownPosts.settle(attempt);
  if ("found" in verdict) {
    recordArrival(sending, entry, verdict.found);
    return settle(sending, entry);
  }
  if ("doubt" in verdict) {
    session.report.needsUser(
      `${entry.line} may have been published before you removed it: ${verdict.doubt}.`,
    );
  } else {
    session.report.warn(`${entry.line} had not arrived when you removed it, so nothing was published.`, {
      notable: false,
    });
  }
  endAttempt(session, entry, "doubt" in verdict ? verdict.doubt : "it had not arrived");
}

async function followScheduled(
  sending: Sending,
  entry: FileEntry,
  attempt: Attempt,
  scheduledId: string,
): Promise<void> {
  const { session, ownPosts } = sending;
  const { account, api, report } = session;
  const { fingerprint } = readQueuedPost(account, entry.file);
  const isEdited = fingerprint !== attempt.fingerprint && fingerprint !== MISSING;
  const isWithdrawn = attempt.wish === "withdraw";
  const overdueBy = (): number => session.link.serverNow() - Date.parse(attempt.request.scheduledAt ?? "");
  if (!isWithdrawn && !isEdited && overdueBy() < 0) return;

  const wasCancelled = (isWithdrawn || isEdited) && (await cancelScheduledStatus(api, scheduledId));
  const verdict: Verdict = wasCancelled ? { absent: true } : await ownPosts.lookFor(attempt);
  if ("found" in verdict) return recordArrival(sending, entry, verdict.found);
  if (isWithdrawn && "absent" in verdict) {
    report.warn(`${entry.line} is cancelled.`, { notable: false });
    deleteQueuedPost(account, entry.file);
    return endAttempt(session, entry, "cancelled on the server");
  }
  if (isEdited && "absent" in verdict) return queueAgain(session, entry);
  if (
    !isWithdrawn &&
    !isEdited &&
    (overdueBy() < SCHEDULER_DELAY || (await listScheduled(api)).some(({ id }) => id === scheduledId))
  ) {
    return;
  }
  const kept = keepUnsent(account, entry.file);
  const what =
    "doubt" in verdict
      ? `may or may not have been published: ${verdict.doubt}`
      : "is neither scheduled nor published any more";
  report.needsUser(`${entry.line} ${what}.${kept ? ` Its text is in ${kept}.` : ""}`);
  deleteQueuedPost(account, entry.file);
  endAttempt(session, entry, `it ${what}`);
}

/** The scheduled version is cancelled, and the edited file takes its place. */
function queueAgain({ account, store }: Session, entry: FileEntry): void {
  account.locked(() => {
    // Killed between these two writes, the next sync takes the line out and comes here again.
    const queue = new QueueFile(account);
    queue.append(entry);
    queue.save();
    store.update((state) => {
      delete state.attempts[entry.line];
    });
    log(account, { kind: "queued", entry: entry.line, reason: "edited after it was scheduled" });
  });
}

function endAttempt({ account, store }: Session, { line }: FileEntry, reason: string): void {
  log(account, { kind: "dropped", entry: line, reason });
  store.update((state) => {
    delete state.attempts[line];
  });
}

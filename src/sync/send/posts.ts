import { randomUUID } from "node:crypto";
import { isApiRefusal, isRefusal } from "../../mastodon/api.ts";
import { publish } from "../../mastodon/statuses.ts";
import { messageOf, TryLaterError } from "../../model/errors.ts";
import type { PostRequest } from "../../model/post.ts";
import type { FileEntry } from "../../model/queue.ts";
import { type Attempt, entryState } from "../../model/state.ts";
import { SECOND } from "../../model/time.ts";
import { isUnanswered, LinkError } from "../../net/errors.ts";
import { log } from "../../store/log.ts";
import { QueueFile } from "../../store/queue-file.ts";
import { type QueuedPost, readQueuedPost, replyIdOf } from "../../store/queued-posts.ts";
import type { Session } from "../session.ts";
import { conclude, recordArrival } from "./conclude.ts";
import { HoldError, isDefiniteFailure, NotNow } from "./outcome.ts";
import { LONG_GRACE, SHORT_GRACE } from "./own-posts.ts";
import { bindParent } from "./parents.ts";
import { prepareRequest, type Sending } from "./prepare.ts";
import { forgetUploads } from "./uploads.ts";

/** Publishes a post once: the attempt is on disk before it leaves, and is looked for before it leaves again. */
export async function sendPost(sending: Sending, entry: FileEntry): Promise<void> {
  const { session } = sending;
  let failure: unknown;
  for (const tries = session.link.newTries(); ; ) {
    if (await hasArrived(sending, entry)) return;
    if (tries.areSpent) {
      throw new TryLaterError(`${entry.line} has not arrived and stays queued: ${messageOf(failure)}`);
    }
    const post = readQueuedPost(session.account, entry.file);
    if (!post.draft) throw new HoldError(post.problem);
    if (post.notice) session.report.warn(post.notice, { notable: false });
    const parent = post.draft.replyTo && bindParent(session, entry, post.draft.replyTo);
    const request = await prepareRequest(sending, entry, post.draft, parent);
    try {
      if (await attemptPost(sending, entry, post, request)) return;
    } catch (error) {
      if (!isUnanswered(error)) throw error;
      failure = error;
      tries.count(error);
    }
  }
}

/** Settles an earlier attempt, if there is one. */
async function hasArrived(sending: Sending, entry: FileEntry): Promise<boolean> {
  const { session, ownPosts } = sending;
  const attempt = session.store.current.attempts[entry.line];
  if (!attempt) return false;
  if (attempt.published || attempt.scheduledId) {
    conclude(session, entry);
    return true;
  }
  session.progress(`checking whether ${entry.file} arrived`);
  const verdict = await ownPosts.settle(attempt);
  if ("found" in verdict) recordArrival(sending, entry, verdict.found);
  if ("doubt" in verdict && attempt.wish !== "resend") {
    throw new HoldError(
      `it was sent, no answer came, and it may be published already: ${verdict.doubt}`,
      true,
    );
  }
  return "found" in verdict;
}

/** False when the file was edited while the request was being prepared. */
async function attemptPost(
  sending: Sending,
  entry: FileEntry,
  post: QueuedPost,
  request: PostRequest,
): Promise<boolean> {
  const { session, ownPosts } = sending;
  const { account, store } = session;
  const previous = store.current.attempts[entry.line];
  // A server that honours keys does not compare bodies: new words under an old key would never be posted.
  const isRepeat = JSON.stringify(previous?.request) === JSON.stringify(request);
  const attempt: Attempt = {
    key: previous && isRepeat ? previous.key : randomUUID(),
    request,
    fingerprint: post.fingerprint,
    replyId: replyIdOf(post, entry.file),
    anchor: previous?.anchor ?? (await ownPosts.anchor()),
  };
  const isCurrent = account.locked(() => {
    if (!new QueueFile(account).has(entry.line)) throw new NotNow();
    if (readQueuedPost(account, entry.file).fingerprint !== post.fingerprint) return false;
    log(account, { kind: "sending", entry: entry.line });
    store.update((state) => {
      state.attempts[entry.line] = attempt;
      delete state.entries[entry.line]?.hold;
    });
    return true;
  });
  if (!isCurrent) return false;

  session.progress(`sending ${entry.file}`);
  const arrived = await publish(session.api, session.server, request, attempt.key).catch(async (error) => {
    // A replay can be refused for the very reason that the first try got through.
    const verdict = previous && isRefusal(error) ? await ownPosts.lookFor(attempt) : undefined;
    if (verdict && "found" in verdict) return verdict.found;
    recordFailure(session, entry, error, previous);
    throw isApiRefusal(error) ? explainRefusal(session, entry, request, error) : error;
  });
  recordArrival(sending, entry, arrived);
  return true;
}

function recordFailure(
  session: Session,
  { line }: FileEntry,
  error: unknown,
  previous: Attempt | undefined,
): void {
  const isUnknown = !isDefiniteFailure(error);
  session.store.update((state) => {
    const attempt = state.attempts[line];
    if (!attempt) return;
    if (isUnknown) {
      attempt.busyUntil = Date.now() + graceAfter(session, error);
      if (session.quirks.replaysErrors && (error as LinkError).status === 500) attempt.key = randomUUID();
    } else if (previous) {
      state.attempts[line] = { ...previous, wish: attempt.wish ?? previous.wish };
    } else {
      delete state.attempts[line];
    }
  });
  // A refusal is logged when the post is held.
  if (isApiRefusal(error)) return;
  log(session.account, {
    kind: isUnknown || previous ? "unsettled" : "queued",
    entry: line,
    reason: messageOf(error),
  });
}

/** A server that has gone silent is the likeliest to be still at work. */
function graceAfter(session: Session, error: unknown): number {
  const wasSilent = error instanceof LinkError && error.failure === "stalled";
  return Math.max(SHORT_GRACE, wasSilent ? Math.min(LONG_GRACE, session.options.timeoutSeconds * SECOND) : 0);
}

function explainRefusal(session: Session, entry: FileEntry, request: PostRequest, refusal: Error): Error {
  forgetUploads(session, entry);
  if (!request.scheduledAt) return new HoldError(refusal.message);
  session.store.update((state) => {
    entryState(state, entry.line).keepLocal = true;
  });
  log(session.account, { kind: "queued", entry: entry.line, reason: refusal.message });
  session.report.warn(
    `${entry.line} could not be scheduled: ${refusal.message}. It waits here for a sync after its time.`,
    { notable: true },
  );
  return new NotNow();
}

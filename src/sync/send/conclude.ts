import { shellWord } from "../../formats/text.ts";
import type { ScheduledStatus } from "../../mastodon/entities.ts";
import { identityOf } from "../../model/ids.ts";
import type { FileEntry } from "../../model/queue.ts";
import type { Attempt, Published } from "../../model/state.ts";
import type { Status } from "../../model/status.ts";
import { logOnce } from "../../store/log.ts";
import { QueueFile } from "../../store/queue-file.ts";
import { deleteQueuedPost, keepUnsent, MISSING, readQueuedPost } from "../../store/queued-posts.ts";
import { addEvent } from "../hooks.ts";
import type { Session } from "../session.ts";
import type { Sending } from "./prepare.ts";

const REMEMBERED_LABELS = 1000;
const REMEMBERED_POSTS = 200;

/** Records that the server has the post. The state comes first: it alone stops a second sending. */
export function recordArrival(
  { session, ownPosts, published }: Sending,
  entry: FileEntry,
  arrived: Status | ScheduledStatus,
): void {
  const { account, store } = session;
  account.locked(() => {
    store.update((state) => {
      const attempt = state.attempts[entry.line];
      if (!attempt) return;
      if ("scheduledAt" in arrived) {
        attempt.scheduledId = arrived.id;
        return;
      }
      const post: Published = {
        id: arrived.id,
        url: arrived.url ?? arrived.uri,
        visibility: arrived.visibility,
      };
      attempt.published = post;
      state.claimed = [...state.claimed, identityOf(post.id)].slice(-REMEMBERED_POSTS);
      const label = attempt.replyId ?? entry.file;
      state.replyIds = [
        ...state.replyIds.filter(([known]) => known !== label),
        [label, post.id] as [string, string],
      ].slice(-REMEMBERED_LABELS);
      addEvent(account, state, "on-published", { entry: entry.line, ...post, text: attempt.request.text });
    });
    conclude(session, entry);
  });
  if (!("scheduledAt" in arrived)) {
    published.set(arrived.id, arrived);
    ownPosts.notePublished(arrived);
  }
}

/** Clears up after an arrival. Safe to run again after a kill. */
export function conclude(session: Session, entry: FileEntry): void {
  const { account, store, report } = session;
  const { line } = entry;
  account.locked(() => {
    const attempt = store.current.attempts[line];
    if (!attempt) return;
    const queue = new QueueFile(account);
    queue.removeWhere((other) => other.line === line);
    queue.save();
    const { published, scheduledId, request } = attempt;
    if (published) {
      logOnce(account, { kind: "published", entry: line, id: published.id, url: published.url });
      report.sent.push({ entry: line, id: published.id, url: published.url });
      disposeOfFile(session, entry, attempt, published);
    } else {
      logOnce(account, {
        kind: "scheduled",
        entry: line,
        id: scheduledId,
        reason: `due at ${request.scheduledAt}`,
      });
      report.sent.push({ entry: line, scheduled_at: request.scheduledAt });
    }
    store.update((state) => {
      delete state.entries[line];
      if (published) delete state.attempts[line];
    });
  });
}

function disposeOfFile(
  { account, report }: Session,
  { file, line }: FileEntry,
  attempt: Attempt,
  { id, url }: Published,
): void {
  const { fingerprint } = readQueuedPost(account, file);
  const suffix = `-a ${shellWord(account.name)}`;
  if (attempt.wish === "withdraw") {
    report.needsUser(
      `${line} was published before you removed it: ${url}. To delete it: msync queue remove post ${shellWord(id)} ${suffix}`,
    );
  } else if (fingerprint !== attempt.fingerprint && fingerprint !== MISSING) {
    const kept = keepUnsent(account, file) ?? "";
    report.needsUser(
      `${line} was published before you edited it: ${url}. To send your changes: msync queue edit ${shellWord(id)} ${shellWord(kept)} ${suffix}`,
    );
  }
  deleteQueuedPost(account, file);
}

import { parseQueueLine } from "../formats/queue-line.ts";
import { excerpt, shellWord } from "../formats/text.ts";
import type { QueueEntry } from "../model/queue.ts";
import type { AccountState, Hold } from "../model/state.ts";
import type { Account } from "./account.ts";
import { QueueFile } from "./queue-file.ts";
import { queuedPostPath, readQueuedPost } from "./queued-posts.ts";
import type { StateFile } from "./state-file.ts";

/** One entry as `status`, `queue print --long` and `sync --dry-run` show it, and their `--json`. */
export interface EntryView {
  line: string;
  kind: string | null;
  state: "queued" | "waiting" | "scheduled" | "cancelling" | "unsettled" | "held" | "unknown";
  due: string | null;
  text: string | null;
  reason: string | null;
  remedy: string | null;
}

const PREVIEW_LENGTH = 50;
const BLANK = { kind: null, due: null, text: null, reason: null, remedy: null };

/** A hold ends when the post's file changes, unless the post may be out already. */
export function activeHold(
  state: AccountState,
  line: string,
  fingerprint: string | undefined,
): Hold | undefined {
  const hold = state.entries[line]?.hold;
  return hold && (hold.unsettled || hold.fingerprint === fingerprint) ? hold : undefined;
}

export function remedyFor(account: Account, entry: QueueEntry, hold: Hold): string {
  const name = shellWord(entry.file ?? entry.target);
  const suffix = `-a ${shellWord(account.name)}`;
  const retry = `"msync queue retry ${name} ${suffix}"`;
  const remove = `"msync queue remove ${entry.kind} ${name} ${suffix}"`;
  if (hold.unsettled) {
    return `Look at your profile. If it is there, run ${remove}; if not, ${retry} sends it.`;
  }
  if (entry.file) return `Edit ${queuedPostPath(account, entry.file)}, or run ${retry} or ${remove}.`;
  return entry.undo
    ? `Run ${retry}, or delete its line from ${account.path("sync.queue")}.`
    : `Run ${retry} or ${remove}.`;
}

export function viewQueue(store: StateFile): EntryView[] {
  const { account, current: state } = store;
  const queue = new QueueFile(account);
  const queued = queue.lines.map((line): EntryView => {
    const entry = parseQueueLine(line);
    return entry
      ? viewEntry(account, state, entry)
      : {
          line,
          ...BLANK,
          state: "unknown",
          reason: "msync does not understand this line and leaves it alone",
        };
  });
  const departed = Object.entries(state.attempts).filter(
    ([line, { published }]) => !queue.has(line) && !published,
  );
  return queued.concat(
    departed.map(([line, { request, scheduledId, wish }]) => ({
      line,
      ...BLANK,
      kind: "post",
      state: scheduledId ? (wish === "withdraw" ? "cancelling" : "scheduled") : "unsettled",
      due: request.scheduledAt ?? null,
      text: excerpt(request.text, PREVIEW_LENGTH),
      reason: scheduledId
        ? null
        : "it was removed after it had been sent; the next sync tells whether it arrived",
    })),
  );
}

function viewEntry(account: Account, state: AccountState, entry: QueueEntry): EntryView {
  const { line, kind, file } = entry;
  const post = file === undefined ? undefined : readQueuedPost(account, file);
  const text = post?.draft ? excerpt(post.draft.body, PREVIEW_LENGTH) : null;
  const view: EntryView = { line, ...BLANK, kind, state: "queued", due: post?.draft?.at ?? null, text };
  const isUnsettled = line in state.attempts || state.entries[line]?.tried;
  const fileHold = post?.problem === undefined || isUnsettled ? undefined : { reason: post.problem };
  const hold = activeHold(state, line, post?.fingerprint) ?? fileHold;
  if (hold) return { ...view, state: "held", reason: hold.reason, remedy: remedyFor(account, entry, hold) };
  if (isUnsettled) {
    return {
      ...view,
      state: "unsettled",
      reason: "it was sent and no answer came; the next sync checks before it sends again",
    };
  }
  return Date.parse(view.due ?? "") > Date.now() ? { ...view, state: "waiting" } : view;
}

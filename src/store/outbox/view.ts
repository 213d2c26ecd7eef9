import { parseQueueLine } from "../../formats/account/queue-line.ts";
import { typedTarget } from "../../formats/account/targets.ts";
import { excerpt, shellWord } from "../../formats/text/text.ts";
import { attemptOf, type Delivery, hasEnded, hasLine, holdOf, type Stage } from "../../model/delivery.ts";
import { systemCode } from "../../model/errors.ts";
import { type Hold, holdFor, isReleasedBy, remedyOf } from "../../model/holds.ts";
import { isNewPost, type QueueEntry } from "../../model/queue.ts";
import type { EntryView, UnsentView } from "../../model/results.ts";
import type { Account } from "../account/account.ts";
import { hasLog } from "../account/log.ts";
import { reauthorizeCommand } from "../account/token.ts";
import { latestFirst } from "./history.ts";
import { readMeantPost } from "./intents.ts";
import type { Outbox } from "./outbox.ts";
import { keptPostPath, queuedPostPath, readQueuedPost, textsIn } from "./post-files.ts";
import { fateOfParent, refresh } from "./threads.ts";

const PREVIEW_LENGTH = 50;
const BLANK = { kind: null, due: null, text: null, reason: null, remedy: null };

/**
 * Why an entry is held, or undefined if it is not or the cause has been fixed. `fingerprint` is the current
 * hash of its file.
 */
export function activeHold(
  outbox: Outbox,
  delivery: Delivery,
  fingerprint: string | undefined,
): Hold | undefined {
  const hold = holdOf(delivery.stage);
  if (isReleasedBy(hold, "edit") && hold?.fingerprint !== fingerprint) return undefined;
  if (!isReleasedBy(hold, "parent")) return hold;
  const fate = fateOfParent(outbox, delivery);
  return fate?.is === "missing" ? fate.hold : undefined;
}

export function remedyFor(account: Account, entry: QueueEntry, hold: Hold): string {
  const name = shellWord(entry.file ?? entry.target);
  const command = (words: string): string => `"msync queue ${words} -a ${shellWord(account.name)}"`;
  return remedyOf(hold, {
    entry,
    command,
    retry: command(`retry ${name}`),
    remove: command(`remove ${entry.kind} ${entry.file ? name : typedTarget(entry)}`),
    login: `"${reauthorizeCommand(account)}"`,
    file: queuedPostPath(account, entry.file ?? ""),
    queueFile: account.path("sync.queue"),
    unsentFolder: account.path("unsent"),
  });
}

export function viewQueue(outbox: Outbox): EntryView[] {
  refreshToView(outbox);
  return [
    ...outbox.queue.lines.map((line) => viewLine(outbox, line)),
    ...departedFrom(outbox).map(viewDeparted),
  ];
}

export function refreshToView(outbox: Outbox): void {
  try {
    // A folder that only the original C++ msync has used is not refreshed, so that looking at it changes
    // nothing.
    if (outbox.store.exists || hasLog(outbox.account)) refresh(outbox);
  } catch (error) {
    // The queue has to be viewable on a full or read-only disk, where the refresh cannot be saved.
    if (!["ENOSPC", "EDQUOT", "EROFS", "EACCES"].includes(systemCode(error) ?? "")) throw error;
  }
}

export function viewLine(outbox: Outbox, line: string): EntryView {
  const entry = parseQueueLine(line);
  if (entry) return viewEntry(outbox, entry);
  return {
    line,
    ...BLANK,
    state: "unknown",
    reason: "msync does not understand this line and leaves it alone",
  };
}

/** The posts that have no line any more, and that a sync still has to see to. */
export function departedFrom({ deliveries }: Outbox): Delivery[] {
  return deliveries.filter(({ stage }) => !hasLine(stage) && !hasEnded(stage));
}

function viewEntry(outbox: Outbox, entry: QueueEntry): EntryView {
  const { line, kind, file } = entry;
  const delivery = outbox.onLine(line);
  const post = file === undefined ? undefined : readMeantPost(outbox.account, file, delivery);
  const text = post?.draft ? excerpt(post.draft.body, PREVIEW_LENGTH) : null;
  const view: EntryView = { line, ...BLANK, kind, state: "queued", due: post?.draft?.at ?? null, text };
  if (delivery?.stage.is === "unsettled") {
    return {
      ...view,
      state: "unsettled",
      reason: "it was sent and no answer came; the next sync checks before it sends again",
    };
  }
  const parent = delivery && fateOfParent(outbox, delivery);
  // A broken file or a lost parent is shown as a hold already, although only the next sync records it. Of a
  // broken file it may record less than the user can be shown here.
  const recorded = delivery && activeHold(outbox, delivery, post?.fingerprint);
  const broken = post?.problem === undefined ? undefined : holdFor("unsendable", post.problem);
  const orphaned = parent?.is === "missing" && parent.hold.kind === "orphan" ? parent.hold : undefined;
  const hold = recorded?.kind === "unsendable" ? (broken ?? recorded) : (recorded ?? broken ?? orphaned);
  if (hold)
    return { ...view, state: "held", reason: hold.reason, remedy: remedyFor(outbox.account, entry, hold) };
  return Date.parse(view.due ?? "") > Date.now() ? { ...view, state: "waiting" } : view;
}

export function viewDeparted({ line, stage }: Delivery): EntryView {
  const request = attemptOf(stage)?.request;
  const text = request ? excerpt(request.text, PREVIEW_LENGTH) : null;
  const view = { line, ...BLANK, kind: "post", due: request?.scheduledAt ?? null, text };
  if (stage.is === "scheduled" || stage.is === "cancelling") return { ...view, state: stage.is };
  if (stage.is === "retracting") {
    return { ...view, state: stage.is, reason: `${stage.fault}; the next sync deletes ${stage.post.url}` };
  }
  return {
    ...view,
    state: "unsettled",
    reason: "it was removed after it had been sent; the next sync tells whether it arrived",
  };
}

/** The files in `unsent/`, and those in `queuedposts/` that have no line in the queue. */
export function viewUnsent(outbox: Outbox): UnsentView[] {
  const { account } = outbox;
  const [kept, inUse] = [keptDeliveries(outbox), namesInUse(outbox)];
  return [
    ...textsIn(account, "unsent")
      .map((name) => keptPostPath(account, name))
      .map((file) => ({ file, reason: whyKept(kept.get(file)?.stage) })),
    ...textsIn(account, "queuedposts")
      .filter((name) => !inUse.has(name))
      .map((name) => ({ file: queuedPostPath(account, name), reason: "it has no line in sync.queue" })),
  ];
}

function whyKept(stage: Stage | undefined): string | null {
  if (stage?.is !== "published") return stage?.is === "unsent" ? stage.reason : null;
  const what = stage.unreached ? `${stage.unreached.join(" and ")} did not get it; it` : "an earlier wording";
  return `${what} is published as ${stage.post.url}`;
}

/** The names in `queuedposts/` that belong to a line or to a scheduled post. */
export function namesInUse({ queue, deliveries }: Outbox): Set<string | undefined> {
  const scheduled = deliveries.filter(({ stage }) => stage.is === "scheduled");
  return new Set([...queue.entries, ...scheduled].map(({ file }) => file));
}

/** By the path of a text in `unsent/`, the latest delivery that was kept there. */
export function keptDeliveries({ account, deliveries }: Outbox): Map<string, Delivery> {
  const oldestFirst = latestFirst(deliveries).toReversed();
  return new Map(
    oldestFirst.flatMap((one) => (one.keptAs ? [[keptPostPath(account, one.keptAs), one]] : [])),
  );
}

/** The times at which queued and scheduled posts are due. */
export function takenTimes({ account, deliveries, queue }: Outbox): Set<number> {
  const times = [
    ...queue.entries.filter(isNewPost).map(({ file }) => readQueuedPost(account, file).draft?.at),
    ...deliveries.map(({ stage }) =>
      stage.is === "scheduled" ? stage.attempt.request.scheduledAt : undefined,
    ),
  ];
  return new Set(times.map((time) => Date.parse(time ?? "")));
}

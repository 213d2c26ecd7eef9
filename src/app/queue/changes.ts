import path from "node:path";
import { parseQueueLine } from "../../formats/account/queue-line.ts";
import { memberIn, typedTarget } from "../../formats/account/targets.ts";
import { suggestion } from "../../formats/text/suggest.ts";
import { shellWord } from "../../formats/text/text.ts";
import { withoutFieldName } from "../../formats/values/address.ts";
import { MsyncError, UsageError } from "../../model/errors.ts";
import { isWebUrl, looksLikeId } from "../../model/ids.ts";
import { isTypedAs, kindRow, QUEUE_KIND_NAMES, type QueueEntry, type QueueKind } from "../../model/queue.ts";
import type { EntryView } from "../../model/results.ts";
import type { Account } from "../../store/account/account.ts";
import { References } from "../../store/account/references.ts";
import { findPoll } from "../../store/lists/list-files.ts";
import {
  isDoubtful,
  matcherFor,
  oppositeOf,
  type Removal,
  removeOrUndo,
  retryHeld,
  type Withdrawal,
  withdraw,
  withdrawLine,
} from "../../store/outbox/changes.ts";
import type { Outbox } from "../../store/outbox/outbox.ts";
import { openOutbox } from "../../store/outbox/outbox.ts";
import { viewQueue } from "../../store/outbox/view.ts";
import { parseTarget } from "./actions.ts";
import { removeProfileParts } from "./profile.ts";

export type { Removal, Withdrawal };

export interface Retrial {
  /** The lines that the next sync will try. */
  released: string[];
  /** Posts that stay held because they may be published already. Only naming one releases it. */
  doubtful: { line: string; name: string }[];
}

export function parseKind(word: string): QueueKind {
  const kind = QUEUE_KIND_NAMES.find((known) => known === word.toLowerCase());
  if (!kind)
    throw new UsageError(`There is no kind of entry "${word}"; ${suggestion(word, QUEUE_KIND_NAMES)}`);
  return kind;
}

/** A post or an edit is also known by the name of its file, which can be any word. */
export function parseRemovable(kind: QueueKind, word: string): string {
  return kind === "post" || kind === "edit" ? word : parseTarget(kind, word);
}

export function listQueue(account: Account): EntryView[] {
  return viewQueue(openOutbox(account));
}

/** Takes out exactly this entry, which may be an undo. */
export function removeLine(account: Account, line: string): Withdrawal[] {
  return withdrawLine(openOutbox(account), line);
}

/** For each target, takes its entry out of the queue, or queues the undo if there is no entry. */
export function removeEntries(account: Account, kind: QueueKind, targets: string[]): Removal[] {
  if (kind === "profile") return removeProfileParts(account, targets);
  const outbox = openOutbox(account);
  const remove = kind === "post" || kind === "edit" ? removeText : removeAction;
  return targets.map((target) => remove(outbox, kind, target));
}

function takeBack(outbox: Outbox, kind: QueueKind, target: string): Removal {
  const { withdrawals, undo } = removeOrUndo(outbox, kind, target);
  const actions = withdrawals.map(({ line }) => line);
  return {
    target,
    isDone: actions.length > 0 || undo !== undefined,
    withdrawals: withdrawals.filter(({ fate }) => fate === "unsettled"),
    actions,
    undo,
  };
}

/** The kind that a word such as `unfav` is the opposite of. */
export function kindUndoneBy(word: string): QueueKind | undefined {
  return QUEUE_KIND_NAMES.find((kind) => kindRow(kind).undo === word.toUpperCase());
}

/** For each target, takes a queued undo out of the queue, such as an unfav or a deletion. */
export function removeUndos(account: Account, kind: QueueKind, targets: string[]): Removal[] {
  const outbox = openOutbox(account);
  return targets.map((target) => {
    const entries = outbox.queue.entries.filter(matcherFor(account, { kind, target, undo: true }));
    return {
      target,
      isDone: entries.length > 0,
      withdrawals: entries.flatMap(({ line }) => withdrawLine(outbox, line)),
    };
  });
}

function removeAction(outbox: Outbox, kind: QueueKind, target: string): Removal {
  if (kind !== "vote") return takeBack(outbox, kind, target);
  const matchers = [target, findPoll(outbox.account, target)?.statusId ?? target].map((name) =>
    matcherFor(outbox.account, { kind, target: name, undo: false }),
  );
  const withdrawals = withdraw(outbox, (entry) => matchers.some((matches) => matches(entry)));
  return { target, isDone: withdrawals.length > 0, withdrawals };
}

function removeText(outbox: Outbox, kind: QueueKind, target: string): Removal {
  const id = withoutFieldName(target);
  const names = isWebUrl(id) ? [] : [target, path.basename(target)];
  const isAboutIt = matcherFor(outbox.account, { kind, target: id, undo: false });
  const isNamed = (entry: QueueEntry): boolean =>
    (entry.kind === kind && !entry.undo && names.includes(entry.file ?? "")) ||
    (kind === "edit" && isAboutIt(entry));
  const withdrawals = withdraw(outbox, isNamed);
  if (withdrawals.length > 0 || kind !== "post")
    return { target, isDone: withdrawals.length > 0, withdrawals };
  // An id deletes a published post. A name such as part1, whose post has been sent meanwhile, must not pass for one.
  const isId = looksLikeId(id) && (/^\d+$/.test(id) || id.length >= 12 || id.includes("/"));
  return isId || isWebUrl(id) ? takeBack(outbox, kind, id) : { target, isDone: false, withdrawals };
}

/** Throws if some of the removals found nothing to do. */
export function checkAllRemoved(kind: string, removals: Removal[]): void {
  const missing = removals.filter(({ isDone }) => !isDone).map(({ target }) => target);
  if (missing.length > 0) {
    throw new MsyncError(
      `No ${kind} ${missing.join(", ")} is queued. "msync queue print --long" shows what is.`,
    );
  }
}

/** Takes out all entries of a kind, and its undos. */
export function clearEntries(account: Account, kind: QueueKind): Withdrawal[] {
  return withdraw(openOutbox(account), (entry) => isTypedAs(entry.kind, kind));
}

/** Releases the held entries with these names, targets or lines, or all that are safe to release. */
export function retryEntries(account: Account, names: string[]): Retrial {
  const outbox = openOutbox(account);
  const references = new References(account);
  const isCalled = (entry: QueueEntry, name: string): boolean => {
    const { kind, file, target, line } = entry;
    const member = kind === "list" ? memberIn(target) : undefined;
    return (
      [kind === "profile" ? kind : file, line, member?.title].includes(name) ||
      references.targetKey(entry) === references.targetKey({ kind, target: name }) ||
      (member !== undefined && references.personKey(member.account) === references.personKey(name))
    );
  };
  const { entries } = outbox.queue;
  const unknown = names.filter((name) => !entries.some((entry) => isCalled(entry, name)));
  if (unknown.length > 0) {
    throw new MsyncError(`Nothing named ${unknown.join(", ")} is queued. "msync status" shows what is held.`);
  }
  const released = retryHeld(outbox, (entry) =>
    names.length > 0 ? names.some((name) => isCalled(entry, name)) : !isDoubtful(outbox, entry),
  );
  const doubtful = names.length > 0 ? [] : entries.filter((entry) => isDoubtful(outbox, entry));
  return { released, doubtful: doubtful.map(({ line, file = "" }) => ({ line, name: file })) };
}

/** What the user has to know when taking an entry out of the queue was not the end of it. */
export function withdrawalWarning(account: Account, { line, fate, undo }: Withdrawal): string | undefined {
  if (fate === "scheduled")
    return `${line} is scheduled on the server. Sync before its time to cancel it there.`;
  if (fate !== "unsettled") return undefined;
  const news = `${line} is out of the queue, but it had been sent and may have arrived.`;
  if (undo) return `${news} Queued ${undo} to undo it.`;
  const entry = parseQueueLine(line);
  const opposite = entry && oppositeOf(entry);
  if (!opposite) return news;
  const verb = `${opposite.undo ? "un" : ""}${opposite.kind.replace("block-domain", "block")}`;
  return `${news} To undo it: msync queue ${verb} ${typedTarget(opposite)} -a ${shellWord(account.name)}`;
}

/** Whether a held post may have arrived all the same, so that sending it again could make a second one. */
export function mayBePublished(account: Account, line: string): boolean {
  const outbox = openOutbox(account);
  return outbox.queue.entries.some((entry) => entry.line === line && isDoubtful(outbox, entry));
}

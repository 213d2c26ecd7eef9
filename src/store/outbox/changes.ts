// What the user can do to entries that are queued, and what a sync does to them before it sends any.

import { makeEntry } from "../../formats/account/queue-line.ts";
import { attemptOf, type Delivery, holdOf, mayHaveArrived } from "../../model/delivery.ts";
import { isReleasedBy } from "../../model/holds.ts";
import { isNewPost, kindRow, type QueueEntry, type QueueKind } from "../../model/queue.ts";
import type { Account } from "../account/account.ts";
import { References } from "../account/references.ts";
import { enqueue } from "./add-actions.ts";
import { keptTextOf, removalOf } from "./departure.ts";
import { type Outbox, ticketOf } from "./outbox.ts";
import { refreshOwn } from "./refresh.ts";
import { moveOf } from "./transitions.ts";

export interface Withdrawal {
  line: string;
  /** `unsettled`: the entry may have reached the server. `scheduled`: the server holds it. */
  fate: "gone" | "unsettled" | "scheduled";
  /** The path of its text in `unsent/`. */
  kept?: string;
  /** The line that was queued to undo it, since it may have arrived. */
  undo?: string;
}

export interface Removal {
  target: string;
  /** False if nothing was queued for the target, and nothing can undo it either. */
  isDone: boolean;
  /** The posts, edits and votes that were taken out, and any other entry that may have arrived. */
  withdrawals: Withdrawal[];
  /** The lines of favs and the like that were taken out. */
  actions?: string[];
  /** The line that was queued to undo it, such as an unfav or the deletion of a published post. */
  undo?: string;
}

function queuedWhere(outbox: Outbox, matches: (entry: QueueEntry) => boolean): Delivery[] {
  return outbox.queuedAmong(outbox.queue.entries.filter(matches));
}

/**
 * Removes a queued action such as a fav. If it is not queued, or may have reached the server, its undo is
 * queued, where it has one. Returns what was taken out, and the line of the undo.
 */
export function removeOrUndo(
  outbox: Outbox,
  kind: QueueKind,
  target: string,
): { withdrawals: Withdrawal[]; undo?: string } {
  const matches = matcherFor(outbox.account, { kind, target, undo: false });
  return outbox.account.locked(() => {
    const queued = queuedWhere(outbox, matches);
    // If the request may have arrived, taking the entry out is not enough. That request may be of a line that a
    // newer one has replaced, as with a mute of another length.
    const wasTried = outbox.deliveries.some((one) => mayHaveArrived(one) && matches(ticketOf(one)));
    const needsUndo = kindRow(kind).undo !== undefined && (queued.length === 0 || wasTried);
    const undo = needsUndo ? makeEntry({ kind, undo: true, target }) : undefined;
    if (undo) enqueue(outbox.account, [undo]);
    const [first, ...others] = queued.length > 0 ? withdraw(outbox, matches) : [];
    if (!first) return { withdrawals: [], undo: undo?.line };
    const sent: Withdrawal = undo ? { ...first, fate: "unsettled", undo: undo.line } : first;
    // One undo does for all the spellings of a target.
    const rest = others.map((other): Withdrawal => (undo ? { ...other, fate: "gone" } : other));
    return { withdrawals: [sent, ...rest], undo: undo?.line };
  });
}

/** Recognises an action, or with `undo` its opposite, however its target is spelt. */
export function matcherFor(
  account: Account,
  { kind, target, undo }: Pick<QueueEntry, "kind" | "target" | "undo">,
): (entry: QueueEntry) => boolean {
  const references = new References(account);
  const wanted = references.targetKey({ kind, target });
  return (entry) => entry.kind === kind && entry.undo === undo && references.targetKey(entry) === wanted;
}

/** Takes entries out of the queue. Posts that are scheduled on the server are cancelled by the next sync. */
export function withdraw(outbox: Outbox, matches: (entry: QueueEntry) => boolean): Withdrawal[] {
  return outbox.account.locked(() => {
    refreshOwn(outbox);
    const removed = [
      ...queuedWhere(outbox, matches),
      ...outbox.deliveries.filter((one) => one.stage.is === "scheduled" && matches(ticketOf(one))),
    ];
    // Actions lose their line before their record. In the other order, a crash could leave an action queued
    // with no record that its request may already have been sent.
    const { queue } = outbox;
    queue.removeWhere((entry) => entry.file === undefined && matches(entry));
    queue.save();
    outbox.move(removed.map((delivery) => removalOf(delivery, "you removed it")));
    return removed.map((one) => ({
      line: one.line,
      fate: one.stage.is === "scheduled" ? "scheduled" : mayHaveArrived(one) ? "unsettled" : "gone",
      kept: keptTextOf(outbox, one.id),
    }));
  });
}

/** Whether only a retry by name releases it. For any entry other than a post, a sync can settle a doubt itself. */
export function isDoubtful(outbox: Outbox, entry: QueueEntry): boolean {
  const hold = holdOf(outbox.onLine(entry.line)?.stage);
  return isNewPost(entry) && hold !== undefined && !isReleasedBy(hold, "retry");
}

/** Releases held entries, and returns their lines. */
export function retryHeld(outbox: Outbox, matches: (entry: QueueEntry) => boolean): string[] {
  return outbox.account.locked(() => {
    refreshOwn(outbox);
    const held = queuedWhere(outbox, matches).filter(({ stage }) => holdOf(stage));
    outbox.move(
      held.map((delivery) => {
        const attempt = attemptOf(delivery.stage);
        const isInDoubt = delivery.stage.is === "doubtful";
        const changes = { misses: undefined, ...(isInDoubt && { hasNoTwin: true }) };
        return attempt || (isInDoubt && !isNewPost(ticketOf(delivery)))
          ? moveOf(delivery, "release", { attempt, isReleased: true }, { changes })
          : moveOf(delivery, "retry", {}, { changes });
      }),
    );
    return held.map(({ line }) => line);
  });
}

/** Releases what was held because a token other than this one lacked a scope. */
export function releaseForToken(outbox: Outbox, tokenHash: string): void {
  const freed = outbox.deliveries.filter(
    ({ stage }) => stage.is === "held" && isReleasedBy(stage, "token") && stage.tokenHash !== tokenHash,
  );
  const lines = new Set(freed.map(({ line }) => line));
  if (lines.size > 0) retryHeld(outbox, ({ line }) => lines.has(line));
}

/**
 * Drops all but the last fav or unfav of each post. Mastodon carries out an unfav in the background, so it
 * could cancel a fav that was sent after it.
 */
export function dropOverriddenFavs(outbox: Outbox): void {
  outbox.account.locked(() => {
    const { queue } = outbox;
    const favs = queue.entries.filter(({ kind }) => kind === "fav");
    const { postKey } = new References(outbox.account);
    const lastFavs = new Map(favs.map((entry) => [postKey(entry.target), entry]));
    const lastFor = ({ target }: QueueEntry): QueueEntry | undefined => lastFavs.get(postKey(target));
    const deliveries = outbox.queuedAmong(favs.filter((entry) => entry.line !== lastFor(entry)?.line));
    queue.removeWhere((entry) => entry.kind === "fav" && lastFor(entry) !== entry);
    queue.save();
    outbox.move(deliveries.map((one) => moveOf(one, "drop", {}, { reason: "a later entry overrides it" })));
  });
}

/** The entry that reverses an action or its undo. A post and its deletion have none. */
export function oppositeOf({ kind, undo, target }: QueueEntry): QueueEntry | undefined {
  return kind !== "post" && kindRow(kind).undo ? makeEntry({ kind, undo: !undo, target }) : undefined;
}

/**
 * Takes one line out. If its request may have arrived, the opposite action is queued, unless that could not be
 * taken back in turn. The user has not asked for it, and the request may never have arrived.
 */
export function withdrawLine(outbox: Outbox, line: string): Withdrawal[] {
  return outbox.account.locked(() => {
    const isIt = (entry: QueueEntry): boolean => entry.line === line;
    const entry = outbox.queue.entries.find(isIt);
    const opposite = entry && queuedWhere(outbox, isIt).some(mayHaveArrived) ? oppositeOf(entry) : undefined;
    if (!opposite || kindRow(opposite.kind).lasting === (opposite.undo ? "undo" : "verb"))
      return withdraw(outbox, isIt);
    enqueue(outbox.account, [opposite]);
    return withdraw(outbox, isIt).map((withdrawal) => ({ ...withdrawal, undo: opposite.line }));
  });
}

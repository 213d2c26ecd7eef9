import { type Delivery, hasEnded, type OutboxState } from "../../model/delivery.ts";

const REMEMBERED_POSTS = 200;
const REMEMBERED_LABELS = 1000;

export function newDeliveryId(): string {
  // Loaded on use: it would add a few milliseconds to the start of every command.
  return process.getBuiltinModule("node:crypto").randomUUID();
}

export function latestFirst(deliveries: Delivery[]): Delivery[] {
  return deliveries.toSorted((one, other) => other.order - one.order);
}

/**
 * Deletes finished deliveries to keep the state small. Four groups stay: the latest posts, the latest post
 * with each label, those whose text is among `keptNames` and still needs its intent, and every post that ended
 * after the oldest unfinished entry was queued. That entry may be a reply to one of them, or the search for it
 * on the server could mistake one of them for it.
 */
export function forgetOldDeliveries(outbox: OutboxState, keptNames: Set<string>): void {
  const all = Object.values(outbox.deliveries);
  const open = all.filter(({ stage }) => !hasEnded(stage));
  const neededSince = open.reduce((oldest, { queuedAt }) => Math.min(oldest, queuedAt), Infinity);
  const labels = new Set<string | undefined>();
  let posts = 0;
  for (const { id, stage, label, endedAt = 0, isUntidy, keptAs = "" } of latestFirst(all)) {
    if (!hasEnded(stage) || isUntidy) continue;
    const namesLabel = !labels.has(label) && labels.size < REMEMBERED_LABELS;
    if (namesLabel) labels.add(label);
    const isKept =
      stage.is !== "done" && (++posts <= REMEMBERED_POSTS || namesLabel || endedAt >= neededSince);
    if (!keptNames.delete(keptAs) && !isKept) delete outbox.deliveries[id];
  }
}

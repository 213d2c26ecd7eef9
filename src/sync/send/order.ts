import pLimit from "p-limit";
import { isNewPost, kindRow, type QueueEntry } from "../../model/queue.ts";
import type { Outbox } from "../../store/outbox/outbox.ts";

/** Entries whose order does not matter go this many at a time, which leaves room for the rest of the sync. */
const SIDE_BY_SIDE = 4;

/**
 * Runs `deliver` for each entry: in order within an ordered kind and about one post, otherwise side by side.
 * It resolves to whether the entry has left the queue; one that stays holds back only its own opposite.
 */
export async function deliverInOrder(
  outbox: Outbox,
  entries: QueueEntry[],
  deliver: (entry: QueueEntry) => Promise<boolean>,
): Promise<void> {
  const slots = pLimit(SIDE_BY_SIDE);
  const lastInLane = new Map<string, Promise<boolean>>();
  // Two ids can mean one post, through a boost, so a kind with both directions goes strictly in order.
  const undone = new Set(entries.filter(({ undo }) => undo).map(({ kind }) => kind));
  const mixed = new Set(
    entries.filter(({ undo, kind }) => !undo && undone.has(kind)).map(({ kind }) => kind),
  );

  const schedule = (entry: QueueEntry): Promise<boolean> => {
    const { kind, target, undo } = entry;
    const isOrdered = kind === "post" ? !undo : kindRow(kind).ordered || mixed.has(kind);
    const lanes = [`about ${subjectOf(outbox, entry)}`, ...(isOrdered ? [`kind ${kind}`] : [])];
    const actionLane = `${kind} ${target}`;
    const earlierAction = target ? lastInLane.get(actionLane) : undefined;
    const delivery = Promise.all(lanes.map((lane) => lastInLane.get(lane))).then(async () => {
      if ((await earlierAction) === false) return false;
      return isOrdered ? deliver(entry) : slots(() => deliver(entry));
    });
    for (const lane of [...lanes, actionLane]) lastInLane.set(lane, delivery);
    return delivery;
  };
  await Promise.all(entries.map(schedule));
}

function subjectOf(outbox: Outbox, entry: QueueEntry): string {
  if (!isNewPost(entry)) return entry.target;
  return outbox.onLine(entry.line)?.parent?.written ?? entry.line;
}

import pLimit from "p-limit";
import { isWebUrl } from "../../model/ids.ts";
import { isNewPost, kindRow, type QueueEntry } from "../../model/queue.ts";
import { References } from "../../store/account/references.ts";
import type { Outbox } from "../../store/outbox/outbox.ts";
import type { Session } from "../session.ts";
import { actionOf, followsBeforeLists, personIn, prerequisitesOf } from "./people-order.ts";

/** Entries whose order does not matter go this many at a time, which leaves room for the rest of the sync. */
const SIDE_BY_SIDE = 4;
/** A relay works through them on its short way to the server, which spares a round trip for every four. */
const THROUGH_RELAY = 32;

/**
 * Runs `deliver` for each entry. Two entries go one after the other, in queue order, if they concern the same
 * post or account, or if they are of the same kind and order matters for it, as for posts and boosts. All others go side
 * by side. A "lane" is one such sequence of entries that wait for each other.
 *
 * `deliver` resolves to whether the entry has left the queue. An entry that stays does not block its lanes.
 * It holds back only later entries of its own kind and target, such as its undo, and those that
 * people-order.ts names.
 */
export async function deliverInOrder<Entry extends QueueEntry>(
  { outbox, link }: Session,
  entries: Entry[],
  deliver: (entry: Entry) => Promise<boolean>,
): Promise<void> {
  const references = new References(outbox.account);
  const slots = pLimit(link.options.relay ? THROUGH_RELAY : SIDE_BY_SIDE);
  const lastInLane = new Map<string, Promise<boolean>>();
  // A boost's id stands for the boosted post, so a fav and an unfav with different ids may concern one post.
  // A kind that has both actions and undos in the queue therefore goes strictly in order.
  const undone = new Set(entries.filter(({ undo }) => undo).map(({ kind }) => kind));
  const mixed = new Set(
    entries.filter(({ undo, kind }) => !undo && undone.has(kind)).map(({ kind }) => kind),
  );
  const domains = new Set(entries.filter(({ kind }) => kind === "block-domain").map(({ target }) => target));

  const schedule = (entry: Entry): Promise<boolean> => {
    const { kind, target, undo } = entry;
    const isOrdered = kind === "post" ? !undo : kindRow(kind).ordered || mixed.has(kind);
    const lanes = [`about ${subjectOf(outbox, references, entry)}`, ...(isOrdered ? [`kind ${kind}`] : [])];
    const domain = personIn(references, entry)?.split("@")[1] ?? "";
    if (domains.has(domain)) lanes.push(`about ${domain}`);
    const actionLane = actionOf(references, entry);
    const needed = target ? [actionLane, ...prerequisitesOf(references, entry)] : [];
    const earlierActions = needed.map((lane) => lastInLane.get(lane));
    const delivery = Promise.all(lanes.map((lane) => lastInLane.get(lane))).then(async () => {
      if ((await Promise.all(earlierActions)).includes(false)) return false;
      return isOrdered ? deliver(entry) : slots(() => deliver(entry));
    });
    for (const lane of [...lanes, actionLane]) lastInLane.set(lane, delivery);
    return delivery;
  };
  await Promise.all(followsBeforeLists(references, entries).map(schedule));
}

/** Whether these entries are a few favs and the like that take one request each, none of which waits for another. */
export function leaveAtOnce(entries: QueueEntry[]): boolean {
  if (entries.length === 0 || entries.length > SIDE_BY_SIDE) return false;
  const lanes = entries.flatMap(({ kind, target }) => (kindRow(kind).ordered ? [target, kind] : [target]));
  return (
    new Set(lanes).size === lanes.length &&
    entries.every(({ kind, target }) => ["fav", "boost", "bookmark"].includes(kind) && !isWebUrl(target))
  );
}

export function subjectOf(outbox: Outbox, references: References, entry: QueueEntry): string {
  if (!isNewPost(entry)) return personIn(references, entry) ?? references.targetKey(entry);
  return references.postKey(outbox.onLine(entry.line)?.parent?.written ?? entry.line);
}

// Recovers what it can from the log when `state.json` does not know the queue's history. That happens in a
// folder from the original C++ msync, after an upgrade from format 1, and after the state was lost.

import { makeEntry } from "../../formats/account/queue-line.ts";
import type { Delivery } from "../../model/delivery.ts";
import type { Intent } from "../../model/intent.ts";
import { readLog } from "../account/log.ts";
import { modifiedAt } from "../disk/files.ts";
import { newDeliveryId } from "./history.ts";
import type { Outbox } from "./outbox.ts";
import { queuedPostPath, readQueuedPost, replyIdOf, textsIn } from "./post-files.ts";
import { type Move, moveOf } from "./transitions.ts";

export interface Past {
  /** When an entry on this line was last queued. */
  queuedAt(line: string): number | undefined;
  /** When the post that was published under this status id had been queued. */
  publishedFrom(id: string): number | undefined;
  /** Whether the log shows this line as queued, and not published, removed or dropped since. */
  isLogged(line: string): boolean;
  /** The intent with which such a post was queued. */
  intentOf(line: string): Intent | undefined;
  /** Whether the post on this line may have been sent, going by the log alone. */
  mayBeOut(line: string): boolean;
}

export function readPast({ account, state: { origin } }: Outbox): Past {
  const [lastKinds, byLine, byStatus] = [
    new Map<string, string>(),
    new Map<string, number>(),
    new Map<string, number>(),
  ];
  const intents = new Map<string, Intent | undefined>();
  for (const { entry, kind, time, reason, id, intent } of origin ? readLog(account) : []) {
    if (kind === "queued") intents.set(entry, intent);
    // A "queued" record with a reason is an entry returning to the queue, which keeps its first time.
    if (kind === "queued" && reason === undefined) byLine.set(entry, Date.parse(time));
    if (kind === "published" && id) byStatus.set(id, byLine.get(entry) ?? Date.parse(time));
    lastKinds.set(entry, kind);
  }
  const isOver = (line: string): boolean =>
    ["published", "removed", "dropped"].includes(lastKinds.get(line) ?? "");
  return {
    queuedAt: (line) => byLine.get(line),
    publishedFrom: (id) => byStatus.get(id),
    isLogged: (line) => byLine.has(line) && !isOver(line),
    intentOf: (line) => (isOver(line) ? undefined : intents.get(line)),
    mayBeOut: (line) =>
      origin !== "format 1" &&
      (lastKinds.get(line) ?? (origin === "damaged" ? "sending" : "queued")) !== "queued",
  };
}

/**
 * Makes deliveries for files in `queuedposts/` that have neither a line nor a delivery. The refresh then
 * treats them like any post whose line has vanished, and keeps their text in `unsent/`.
 */
export function strayPosts(outbox: Outbox, past: Past): Delivery[] {
  const { account, queue } = outbox;
  const known = new Set([...queue.entries, ...outbox.deliveries].map(({ file }) => file));
  return textsIn(account, "queuedposts")
    .filter((file) => !known.has(file))
    .map((file) => {
      const { line } = makeEntry({ kind: "post", undo: false, target: "", file });
      return {
        id: newDeliveryId(),
        order: 0,
        line,
        file,
        stage: { is: "queued" },
        queuedAt: past.queuedAt(line) ?? modifiedAt(queuedPostPath(account, file)) ?? 0,
        label: replyIdOf(readQueuedPost(account, file)) ?? file,
        intent: past.intentOf(line),
      };
    });
}

/**
 * A damaged state may have lost the record of a request. Marking every queued action as sent but unanswered
 * makes the next sync check the server before it sends the action.
 */
export function distrustActions(outbox: Outbox): Move[] {
  return outbox
    .queuedAmong(outbox.queue.entries.filter(({ file }) => !file))
    .map((delivery) => moveOf(delivery, "send", {}, { reason: "the record of its delivery was lost" }));
}

/**
 * Fills in when each post was queued and in what order, which format 1 did not record. The order decides
 * which of two posts with the same label a reply belongs to.
 */
export function putInOrder(outbox: Outbox, past: Past): void {
  const dated = outbox.deliveries.map((delivery): [Delivery, number] => {
    const { stage, line, queuedAt } = delivery;
    const logged = stage.is === "published" ? past.publishedFrom(stage.post.id) : past.queuedAt(line);
    return [delivery, queuedAt || (logged ?? (stage.is === "published" ? 0 : Date.now()))];
  });
  // Posts that are still queued keep the order of their lines, whatever their times say.
  const times = new Map(dated.map(([{ id }, time]) => [id, time]));
  const places = new Map<string, number>();
  let latest = 0;
  for (const { id } of outbox.queue.entries.flatMap(({ line }) => outbox.onLine(line) ?? [])) {
    latest = Math.max(latest + 0.001, times.get(id) ?? 0);
    places.set(id, latest);
  }
  const placeOf = ([{ id }, time]: [Delivery, number]): number => places.get(id) ?? time;
  dated.sort((one, other) => placeOf(one) - placeOf(other) || one[0].order - other[0].order);
  outbox.amend(dated.map(([delivery, queuedAt], order) => [delivery, { queuedAt, order }]));
}

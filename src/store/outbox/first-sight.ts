// What the log can tell when the state is new to the queue: in a folder of the original's, after an upgrade,
// or after `state.json` was lost.
import { makeEntry } from "../../formats/account/queue-line.ts";
import type { Delivery } from "../../model/delivery.ts";
import { readLog } from "../account/log.ts";
import { newDeliveryId } from "./history.ts";
import type { Outbox } from "./outbox.ts";
import { modifiedAt, queuedPostPath, readQueuedPost, replyIdOf, textsIn } from "./post-files.ts";
import { type Move, moveOf } from "./transitions.ts";

export interface Past {
  /** When an entry on this line was last queued. */
  queuedAt(line: string): number | undefined;
  /** When the post that got this status id was queued. */
  publishedFrom(id: string): number | undefined;
  /** Whether the log already says that it was queued. */
  isLogged(line: string): boolean;
  /** Whether the post on this line may have been sent, going by the log alone. */
  mayBeOut(line: string): boolean;
}

export function readPast({ account, state: { origin } }: Outbox): Past {
  const [lastKinds, byLine, byStatus] = [
    new Map<string, string>(),
    new Map<string, number>(),
    new Map<string, number>(),
  ];
  for (const { entry, kind, time, reason, id } of origin ? readLog(account) : []) {
    // "queued" with a reason is a return to the queue.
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
    mayBeOut: (line) =>
      origin !== "format 1" &&
      (lastKinds.get(line) ?? (origin === "damaged" ? "sending" : "queued")) !== "queued",
  };
}

/** Texts in `queuedposts/` whose lines vanished before there was a state to notice it. */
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
      };
    });
}

/** After damage, every fav and the like is checked against the server before it is sent. */
export function distrustActions(outbox: Outbox): Move[] {
  return outbox
    .queuedAmong(outbox.queue.entries.filter(({ file }) => !file))
    .map((delivery) => moveOf(delivery, "send", {}, { reason: "the record of its delivery was lost" }));
}

/** Older states did not say when a post was queued, which is what decides between two of one label. */
export function putInOrder(outbox: Outbox, past: Past): void {
  const dated = outbox.deliveries.map((delivery): [Delivery, number] => {
    const { stage, line, queuedAt } = delivery;
    const logged = stage.is === "published" ? past.publishedFrom(stage.post.id) : past.queuedAt(line);
    return [delivery, queuedAt || (logged ?? (stage.is === "published" ? 0 : Date.now()))];
  });
  // Among the posts that are still queued, the lines have the last word.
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

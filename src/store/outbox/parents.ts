// Ties replies to earlier posts of the same account. A post that is not yet published has no id, so a reply
// names it by its label: its `reply_id=` or else its file name. Labels get reused, above all the default file
// name `new_post`. So a reply is tied to one delivery as soon as msync sees it, and stays tied to it unless
// its `reply_to=` is edited.
import { type Delivery, hasLine, type Parent } from "../../model/delivery.ts";
import { isNewPost } from "../../model/queue.ts";
import { type MeantPost, readMeantPost } from "./intents.ts";
import type { Outbox } from "./outbox.ts";
import { MISSING, replyIdOf } from "./post-files.ts";

export function parentIs(written: string, post: Delivery, account?: string): Parent {
  const { id, stage } = post;
  return stage.is === "published" && !stage.wasRemoved
    ? { written, is: "status", id: stage.post.id }
    : { written, is: "delivery", id, account };
}

export function byLabel(deliveries: Delivery[]): Map<string, Delivery[]> {
  const groups = new Map<string, Delivery[]>();
  for (const delivery of deliveries.toSorted((one, other) => one.order - other.order)) {
    if (delivery.label === undefined) continue;
    if (!groups.has(delivery.label)) groups.set(delivery.label, []);
    groups.get(delivery.label)?.push(delivery);
  }
  return groups;
}

/**
 * Reads each queued post's label and `reply_to`, and finds the parent where that is new or has changed. Returns the
 * posts, so that the files of a long queue need not be read twice.
 */
export function bindToEarlierPosts(outbox: Outbox): { delivery: Delivery; post: MeantPost }[] {
  const posts = outbox.queue.entries.filter(isNewPost).flatMap(({ line, file }) => {
    const delivery = outbox.onLine(line);
    const post = readMeantPost(outbox.account, file, delivery);
    return delivery
      ? [{ delivery, post, label: replyIdOf(post) ?? (post.draft ? file : (delivery.label ?? file)) }]
      : [];
  });
  outbox.amend(
    posts
      .filter(({ delivery, post, label }) => post.fingerprint !== MISSING && label !== delivery.label)
      .map(({ delivery, label }) => [delivery, { label }]),
  );
  const groups = byLabel(outbox.deliveries);
  const nearestAbove = new Map<string, Delivery>();
  const changes: [Delivery, { parent?: Parent }][] = [];
  for (const { delivery, post, label } of posts) {
    const written = post.intent?.replyTo;
    if (written !== delivery.parent?.written) {
      const found = written && latestBefore(delivery, groups.get(written) ?? [], nearestAbove.get(written));
      const parent = found
        ? parentIs(written, found)
        : written
          ? { written, is: "unknown" as const }
          : undefined;
      changes.push([delivery, { parent }]);
    }
    nearestAbove.set(label, delivery);
  }
  outbox.amend(changes);
  return posts;
}

/**
 * Chooses the parent among `namesakes`, the posts with the wanted label, oldest first. Of those still queued
 * it considers `above`, the nearest one above the reply in `sync.queue`, or without one any that was queued
 * before the reply. A namesake that has left the queue wins if it was queued later than that.
 */
function latestBefore(
  reply: Delivery,
  namesakes: Delivery[],
  above: Delivery | undefined,
): Delivery | undefined {
  return namesakes.findLast(
    ({ id, stage, order }) => !hasLine(stage) || (above ? id === above.id : order < reply.order),
  );
}

// Finds the parents that `parents.ts` cannot: posts of other accounts, and posts queued after their reply. It
// also tells what has become of a reply's parent.

import { type Delivery, hasLine, type Parent } from "../../model/delivery.ts";
import { type Hold, holdFor } from "../../model/holds.ts";
import { isWebUrl, looksLikeId } from "../../model/ids.ts";
import { neighboursOf, unlessBroken } from "../account/accounts.ts";
import { type Outbox, openOutbox } from "./outbox.ts";
import { byLabel, parentIs } from "./parents.ts";
import { refreshOwn } from "./refresh.ts";

export type ParentFate =
  /** `reference` is a status id or a URL. */
  { is: "published"; reference: string } | { is: "waiting" } | { is: "missing"; hold: Hold };

/** The other accounts' outboxes by name, kept so that their state is not parsed again for every reply. */
const neighbourhoods = new WeakMap<Outbox, Map<string, Outbox>>();

/** The other accounts on the same server, listed anew, since accounts can come and go while a program runs. */
function neighbours(outbox: Outbox): Map<string, Outbox> {
  const known = neighbourhoods.get(outbox);
  const current = new Map(
    neighboursOf(outbox.account).map((account) => [
      account.name,
      known?.get(account.name) ?? openOutbox(account, outbox.notify),
    ]),
  );
  neighbourhoods.set(outbox, current);
  return current;
}

export function neighbourNamed(outbox: Outbox, name: string): Outbox | undefined {
  return neighbourhoods.get(outbox)?.get(name) ?? neighbours(outbox).get(name);
}

/**
 * Takes in outside changes to the queue and its files. It may lock other accounts, so calling it while
 * holding a lock could deadlock.
 */
export function refresh(outbox: Outbox): void {
  refreshOwn(outbox);
  bindLooseReplies(outbox);
}

/**
 * Finds parents for loose replies: those whose `reply_to` matched no earlier post of this account. It prefers
 * the latest post with that label that another account queued before the reply. Otherwise it takes the first
 * one queued after the reply, in any account.
 */
export function bindLooseReplies(outbox: Outbox): void {
  const isLoose = ({ stage, parent }: Delivery): boolean =>
    hasLine(stage) && parent?.is === "unknown" && !isWebUrl(parent.written);
  if (!outbox.deliveries.some(isLoose)) return;
  const elsewhere = [...neighbours(outbox).values()].map((neighbour) => {
    const deliveries =
      unlessBroken(() => {
        refreshOwn(neighbour);
        return neighbour.deliveries;
      }) ?? [];
    return { account: neighbour.account.name, deliveries, groups: byLabel(deliveries) };
  });
  outbox.account.locked(() => {
    const own = byLabel(outbox.deliveries);
    const all = [...outbox.deliveries, ...elsewhere.flatMap(({ deliveries }) => deliveries)];
    const parents = new Map(all.map(({ id, parent }) => [id, parent]));
    const chosen: [Delivery, { parent: Parent }][] = [];
    for (const reply of outbox.deliveries.filter(isLoose)) {
      const written = reply.parent?.written ?? "";
      const foreign = elsewhere
        .flatMap(({ account, groups }) => (groups.get(written) ?? []).map((post) => ({ post, account })))
        .filter(({ post }) => !descendsFrom(post, reply, parents))
        .sort((one, other) => one.post.queuedAt - other.post.queuedAt);
      const later = own.get(written)?.find((post) => !descendsFrom(post, reply, parents));
      const first =
        later && !(foreign[0] && foreign[0].post.queuedAt < later.queuedAt)
          ? { post: later, account: undefined }
          : foreign[0];
      const found = foreign.findLast(({ post }) => post.queuedAt <= reply.queuedAt) ?? first;
      if (!found) continue;
      const parent = parentIs(written, found.post, found.account);
      parents.set(reply.id, parent);
      chosen.push([reply, { parent }]);
    }
    outbox.amend(chosen);
  });
}

/**
 * Whether `post` is `reply` or one of its descendants. With such a parent, the posts would wait for each
 * other for ever.
 */
function descendsFrom(post: Delivery, reply: Delivery, parents: Map<string, Parent | undefined>): boolean {
  const seen = new Set<string>();
  for (let id: string | undefined = post.id; id !== undefined && !seen.has(id); ) {
    if (id === reply.id) return true;
    seen.add(id);
    const parent: Parent | undefined = parents.get(id);
    id = parent?.is === "delivery" ? parent.id : undefined;
  }
  return false;
}

/**
 * What has become of a post's parent, or undefined if it is not a reply. It may lock other accounts, so
 * calling it while holding a lock could deadlock.
 */
export function fateOfParent(outbox: Outbox, { parent }: Delivery): ParentFate | undefined {
  if (!parent) return undefined;
  const { written } = parent;
  if (parent.is === "status") return { is: "published", reference: parent.id };
  if (parent.is === "unknown") {
    return isWebUrl(written) || looksLikeId(written)
      ? { is: "published", reference: written }
      : { is: "missing", hold: holdFor("unknown parent", written) };
  }
  const home = parent.account ? neighbourNamed(outbox, parent.account) : outbox;
  const stage = unlessBroken(() => home?.find(parent.id))?.stage;
  if (stage?.is === "published" && !stage.wasRemoved) return { is: "published", reference: stage.post.id };
  if (stage && (hasLine(stage) || stage.is === "scheduled")) return { is: "waiting" };
  return {
    is: "missing",
    hold: holdFor("orphan", written, stage?.is === "unsent" ? stage.reason : undefined),
  };
}

/** Whether a queued post waits to reply to this one. */
export function hasWaitingReplies({ deliveries }: Outbox, { id }: Delivery): boolean {
  return deliveries.some(
    ({ stage, parent }) => hasLine(stage) && parent?.is === "delivery" && parent.id === id,
  );
}

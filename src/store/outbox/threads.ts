// Replies whose parent is not an earlier post of their own account, and what has become of any parent.
import { type Delivery, hasLine, type Parent } from "../../model/delivery.ts";
import { isWebUrl, looksLikeId } from "../../model/ids.ts";
import { neighboursOf } from "../accounts.ts";
import { StateFile } from "../state-file.ts";
import { Outbox } from "./outbox.ts";
import { byLabel, parentIs } from "./parents.ts";
import { refreshOwn } from "./refresh.ts";

export type ParentFate =
  /** `reference` is a status id or a URL. */
  { is: "published"; reference: string } | { is: "waiting" } | { is: "gone" | "unknown"; reason: string };

const neighbourhoods = new WeakMap<Outbox, Outbox[]>();

/** The other accounts on the same server. */
function neighbours(outbox: Outbox): Outbox[] {
  const known =
    neighbourhoods.get(outbox) ??
    neighboursOf(outbox.account).map(
      (account) => new Outbox(new StateFile(account, outbox.notify), outbox.notify),
    );
  neighbourhoods.set(outbox, known);
  return known;
}

/** A broken account has its own sync to report it. */
function unlessBroken<Result>(read: () => Result): Result | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

/** Takes in what has changed in the folder. It may lock other accounts, so never call it under a lock. */
export function refresh(outbox: Outbox): void {
  refreshOwn(outbox);
  const isLoose = ({ stage, parent }: Delivery): boolean =>
    hasLine(stage) && parent?.is === "unknown" && !isWebUrl(parent.written);
  if (!outbox.deliveries.some(isLoose)) return;
  const elsewhere = neighbours(outbox).map((neighbour) => {
    const groups = unlessBroken(() => {
      refreshOwn(neighbour);
      return byLabel(neighbour.deliveries);
    });
    return { account: neighbour.account.name, groups };
  });
  outbox.account.locked(() => {
    const own = byLabel(outbox.deliveries);
    const chosen = new Map<string, Parent>();
    for (const reply of outbox.deliveries.filter(isLoose)) {
      const written = reply.parent?.written ?? "";
      const foreign = elsewhere
        .flatMap(({ account, groups }) => (groups?.get(written) ?? []).map((post) => ({ post, account })))
        .sort((one, other) => one.post.queuedAt - other.post.queuedAt);
      const later = own.get(written)?.find((post) => !descendsFrom(outbox, post, reply, chosen));
      const first =
        later && !(foreign[0] && foreign[0].post.queuedAt < later.queuedAt)
          ? { post: later, account: undefined }
          : foreign[0];
      const found = foreign.findLast(({ post }) => post.queuedAt <= reply.queuedAt) ?? first;
      if (found) chosen.set(reply.id, parentIs(written, found.post, found.account));
    }
    outbox.amend(
      outbox.deliveries
        .filter(({ id }) => chosen.has(id))
        .map((reply) => [reply, { parent: chosen.get(reply.id) }]),
    );
  });
}

/** Posts that replied to each other in a circle would wait for ever. */
function descendsFrom(outbox: Outbox, post: Delivery, reply: Delivery, chosen: Map<string, Parent>): boolean {
  const seen = new Set<string>();
  for (let id: string | undefined = post.id; id !== undefined && !seen.has(id); ) {
    if (id === reply.id) return true;
    seen.add(id);
    const parent: Parent | undefined = chosen.get(id) ?? outbox.find(id)?.parent;
    id = parent?.is === "delivery" ? parent.id : undefined;
  }
  return false;
}

/** Undefined for a post that is no reply. It may read other accounts, so never call it under a lock. */
export function fateOfParent(outbox: Outbox, { parent }: Delivery): ParentFate | undefined {
  if (!parent) return undefined;
  const { written } = parent;
  if (parent.is === "status") return { is: "published", reference: parent.id };
  if (parent.is === "unknown") {
    return isWebUrl(written) || looksLikeId(written)
      ? { is: "published", reference: written }
      : { is: "unknown", reason: `reply_to=${written} names no queued or published post` };
  }
  const home = parent.account
    ? neighbours(outbox).find(({ account }) => account.name === parent.account)
    : outbox;
  const stage = unlessBroken(() => home?.find(parent.id))?.stage;
  if (stage?.is === "published" && !stage.wasRemoved) return { is: "published", reference: stage.post.id };
  if (stage && (hasLine(stage) || stage.is === "scheduled")) return { is: "waiting" };
  return {
    is: "gone",
    reason: `reply_to=${written} names no queued or published post: the post it replies to was removed or taken back`,
  };
}

/** Whether a queued post waits to reply to this one. */
export function hasWaitingReplies({ deliveries }: Outbox, { id }: Delivery): boolean {
  return deliveries.some(
    ({ stage, parent }) => hasLine(stage) && parent?.is === "delivery" && parent.id === id,
  );
}

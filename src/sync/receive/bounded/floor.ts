// How the bounded walk makes sure that what it has read follows on from the floor.
import { compareIds } from "../../../model/ids.ts";
import type { PageQuery } from "../../../model/state.ts";
import type { EntryPage, Walk } from "../walk.ts";
import { idBeside } from "./invented-ids.ts";

/** An entry whose id cannot be read counts as above any, so that it is written rather than lost. */
export function isAbove(bound: string | undefined, { id }: { id?: string }): boolean {
  return id === undefined || compareIds(id, bound ?? "") > 0;
}

/** A page that shows this id, or a lower one, proves that nothing lies between that id and the page. */
export function reachesDownTo(bound: string | undefined, { items }: EntryPage): boolean {
  return items.some((entry) => !isAbove(bound, entry));
}

/** The lower bound with which a page shows the floor itself. */
export function belowFloor({ ledger }: Walk): string {
  return ledger.belowFloor ?? idBeside(ledger.floor ?? "", -1n);
}

/**
 * Finds the next entry down as cheaply as possible, by asking for a page of one. Mastodon picks a page's ids
 * first and leaves out the deleted posts afterwards, so if that page is empty, a whole one is asked for.
 */
export async function peek({ fetch }: Walk, query: PageQuery): Promise<EntryPage> {
  const single = await fetch(query, 1);
  return single.items.length > 0 ? single : fetch(query);
}

/** Whether the server has dropped so much of the feed that nothing is left below the floor. */
export async function hasLostFloor(walk: Walk): Promise<boolean> {
  return walk.dropsOld && (await peek(walk, { max_id: walk.ledger.floor ?? "" })).items.length === 0;
}

import { type Entry, idsOf } from "../parts.ts";
import { BATCH } from "../segment.ts";
import { charge, noteUnreachedCursor, type Walk } from "../walk.ts";
import { belowFloor, hasLostFloor, isAbove, peek, reachesDownTo } from "./floor.ts";
import { Scouts } from "./scouts.ts";

export interface Ascent {
  /** Missing if the pages ended, or could not be trusted, before they had reached the segment. */
  ending?: "complete" | "stopped short";
  /** Its pages have followed on from the floor, or the gap there has been noted. */
  isJoined: boolean;
}

/** An append costs more than a page does, so a long backlog collects pages. A kill loses at most this share. */
const UNWRITTEN_SHARE = 0.2;

/** Reads from the floor up to the segment, and writes what it finds. */
export async function readUpward(walk: Walk): Promise<Ascent> {
  const { ledger, segment, allowance } = walk;
  const scouts = new Scouts(walk);
  const unwritten: Entry[] = [];
  let count = 0;
  let isJoined = false;
  let reached = ledger.floor ?? "";
  // A first page that shows the floor saves the look below it. But `--max-requests` promises full pages.
  let from = Number.isFinite(allowance.pages) ? reached : belowFloor(walk);
  try {
    while (allowance.pages > 0 || walk.newestFirst) {
      const page = await scouts.pageAbove(from);
      const entries = page.items.filter((entry) => isAbove(reached, entry)).reverse();
      const ids = idsOf(entries);
      const [lowest] = ids;
      isJoined ||= reachesDownTo(reached, page);
      if (lowest === undefined) {
        if (from === reached) return { isJoined };
        from = reached;
        continue;
      }
      isJoined ||= await followsOnFromFloor(walk, lowest);
      if (!isJoined) return { isJoined };

      charge(walk, page);
      unwritten.push(...entries);
      count += entries.length;
      if (unwritten.length >= Math.min(count * UNWRITTEN_SHARE, BATCH)) ledger.write(unwritten.splice(0));
      from = reached = ids.at(-1) ?? lowest;
      if (!isAbove(reached, { id: segment.bottom })) return { isJoined, ending: "complete" };
    }
    return { isJoined, ending: "stopped short" };
  } finally {
    scouts.stop();
    if (unwritten.length > 0) ledger.write(unwritten);
  }
}

/**
 * Looks at the entry below the first page, which should be the floor or older. If it is newer, the server treats
 * `min_id` like `since_id` and has skipped entries. If there is none, it may have dropped some.
 */
async function followsOnFromFloor(walk: Walk, lowest: string): Promise<boolean> {
  const [below] = (await peek(walk, { max_id: lowest })).items;
  if (below && isAbove(walk.ledger.floor, below)) {
    walk.ledger.note({ distrustBounds: true });
    return false;
  }
  if (!below && (await hasLostFloor(walk))) noteUnreachedCursor(walk);
  return true;
}

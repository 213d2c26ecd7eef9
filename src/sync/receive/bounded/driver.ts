// The walk for servers whose ids are in order and whose `min_id` and `since_id` work.
//
// It asks for the newest page first, which is all that most syncs need. If that page does not reach the floor, it
// waits in the segment, and the backlog is read upwards from the floor and written as it comes (`upward.ts`).
//
//     oldest ... floor | read upwards -->        not yet read        | segment ... newest
//
// The walk goes down from the segment only for what it cannot or should not read upwards. It takes one page
// after the other, and all that makes it fast is in `scouts.ts`.

import { walkDown } from "../down/driver.ts";
import { charge, type EntryPage, noteUnreachedCursor, stopShort, type Walk, writeSegment } from "../walk.ts";
import { belowFloor, hasLostFloor, isAbove, peek, reachesDownTo } from "./floor.ts";
import { type Ascent, readUpward } from "./upward.ts";

type Ending = "complete" | "stopped short" | "idle" | "bounds do not work";

export async function walkBounded(walk: Walk): Promise<void> {
  const { ledger, segment } = walk;
  const ending = await readBacklog(walk);
  if (ending === "bounds do not work") {
    ledger.note({ distrustBounds: true });
    return walkDown(walk);
  }
  const unwritten = segment.entries.filter((entry) => isAbove(ledger.floor, entry));
  if (ending === "stopped short") return stopShort(walk, unwritten);
  if (ending === "complete") writeSegment(walk, unwritten);
  ledger.caughtUp();
}

async function readBacklog(walk: Walk): Promise<Ending> {
  const { ledger, segment, newestFirst } = walk;
  let ascent: Ascent | undefined;
  // A rationed sync starts at the floor, because those pages are written at once and so are never wasted.
  if (walk.isRationed && !newestFirst) ascent = await readUpward(walk);
  if (ascent?.ending) return ascent.ending;

  let expectsMore = true;
  if (!segment.isResumed) {
    const top = await walk.fetch({ since_id: belowFloor(walk) });
    if (top.items.length === 0 && !top.next) return confirmIdle(walk);
    charge(walk, top);
    segment.add(top);
    if (reachesDownTo(ledger.floor, top)) return "complete";
    expectsMore = top.isFull;
  }
  if (expectsMore && !newestFirst) ascent ??= await readUpward(walk);
  const ending = ascent?.ending ?? (await readDownward(walk, expectsMore));
  if (ending) return ending;

  // The feed seemed to end above the floor. But a long run of deleted posts looks just like its end.
  ascent ??= await readUpward(walk);
  if (!ascent.isJoined && (await hasLostFloor(walk))) noteUnreachedCursor(walk);
  return ascent.ending ?? "complete";
}

/** Adds pages to the segment until one shows the floor. Gives no ending if the feed ends before that. */
async function readDownward(walk: Walk, expectsMore: boolean): Promise<Ending | undefined> {
  const { ledger, segment, allowance } = walk;
  while (segment.next) {
    let page: EntryPage;
    if (expectsMore && allowance.pages > 0) {
      page = await walk.fetch({ ...segment.next, since_id: belowFloor(walk) });
      charge(walk, page);
      expectsMore = page.isFull;
      // It may be empty only because of its lower bound, so it must not end the segment.
      if (page.items.length === 0) continue;
    } else {
      // Deleted and filtered posts also make a page short, so only the next entry shows where the walk stands. And
      // if `--max-requests` has run out just above the floor, nothing is missing.
      page = await peek(walk, segment.next);
      const [highest] = page.items;
      if (highest && isAbove(ledger.floor, highest) && allowance.pages <= 0) return "stopped short";
      expectsMore = highest !== undefined;
    }
    segment.add(page);
    if (reachesDownTo(ledger.floor, page)) return "complete";
  }
  return undefined;
}

/**
 * The newest page did not even show the floor. Most likely that entry is deleted and nothing is new. But some
 * servers answer with nothing whenever they do not know the bound, so the walk looks once without it.
 */
async function confirmIdle(walk: Walk): Promise<Ending> {
  const { fetch, ledger } = walk;
  const [newest] = (await fetch({}, 1)).items;
  if (!newest || !isAbove(ledger.floor, newest) || !ledger.hasNews([newest])) return "idle";
  // The entry may have arrived between the two requests. If so, the bounded request shows it now.
  const bounded = await fetch({ since_id: belowFloor(walk) }, 1);
  return bounded.items.length > 0 ? "idle" : "bounds do not work";
}

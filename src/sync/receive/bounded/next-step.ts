// Decides what the bounded walk does next. The same knowledge and pacing always give the same step.
import { compareIds } from "../../../model/ids.ts";
import type { PageQuery } from "../../../model/state.ts";
import type { Pacing } from "../pacing.ts";
import { checkForGap, pageFor } from "./asking.ts";
import { isAboveFloor, type Knowledge } from "./knowledge.ts";
import { readsFromBothEnds, stepDown, stepUp } from "./lanes.ts";
import { end, isStep, type Step } from "./steps.ts";

export function nextStep(known: Knowledge, pacing: Pacing): Step {
  const { setting, stored } = known;
  const canGoUp = known.upLane !== "ended";
  // A rationed sync starts with the up lane, because those pages are written at once and so are never wasted.
  const goesUpFirst = (pacing.isRationed || pacing.onlyGoesUp) && !setting.newestFirst && canGoUp;
  if (goesUpFirst && known.pagesLeft <= 0) return end("paused");
  if (known.hasMet) return end("complete");
  if (goesUpFirst) return stepUp(known, pacing);
  if (known.top === "unread") return readTop(known, pacing);
  if (stored.next) {
    const down = stepDown(known, pacing, stored.next);
    return canGoUp && readsFromBothEnds(known, pacing) ? moreUrgent(stepUp(known, pacing), down) : down;
  }
  // The down lane found nothing more, but it never saw the floor. A long run of deleted posts looks just like
  // the end of the feed, so the up lane reads whatever lies below such a run.
  if (canGoUp) return stepUp(known, pacing);
  const check = known.isJoined ? { hasGap: false } : checkForGap(known, pacing);
  return isStep(check) ? check : end(check.hasGap ? "complete after a gap" : "complete");
}

/**
 * Pages that have come are dealt with first: one of them may be where the lanes meet, and then a failure in
 * the other lane no longer matters, and nothing more has to be asked for.
 */
const BY_URGENCY: Step["kind"][] = ["write", "park", "discard", "distrust", "end", "fail", "ask", "wait"];

function moreUrgent(one: Step, other: Step): Step {
  return BY_URGENCY.indexOf(one.kind) <= BY_URGENCY.indexOf(other.kind) ? one : other;
}

/** A page that shows the floor proves that nothing lies between the list and that page. */
function downToFloor({ stored }: Knowledge): PageQuery {
  return { since_id: stored.belowFloor ?? stored.floor };
}

function readTop(known: Knowledge, pacing: Pacing): Step {
  const { floor, belowFloor } = known.stored;
  // The id below the floor may not be known yet. If little is new, a small page without a bound finds it: one
  // that has room for the overlap, the floor and one entry more.
  const page =
    belowFloor === undefined && !pacing.isRationed
      ? pageFor(known, "top", {}, Math.min(known.setting.overlapCount + 2, pacing.pageSize))
      : pageFor(known, "top", downToFloor(known), pacing.pageSize);
  if (isStep(page)) return page;
  if (page.items.length === 0 && !page.next) return confirmIdle(known);
  const lower = page.items.find(({ id }) => id !== undefined && compareIds(id, floor) < 0);
  return { kind: "park", page, purpose: "top", belowFloor: belowFloor === undefined ? lower?.id : undefined };
}

/**
 * The newest page did not even show the floor. Most likely that entry is deleted and nothing is new. But some
 * servers answer with nothing whenever they do not know the bound, so the walk looks once without it.
 */
function confirmIdle(known: Knowledge): Step {
  const unbounded = pageFor(known, "newest entry", {}, 1);
  if (isStep(unbounded)) return unbounded;
  const [newest] = unbounded.items;
  if (!newest || !isAboveFloor(known.stored, newest) || !unbounded.unwritten.includes(newest))
    return end("idle");
  // The entry may have arrived between the two requests. If so, the bounded request shows it now.
  const bounded = pageFor(known, "top again", downToFloor(known), 1);
  return isStep(bounded) ? bounded : end(bounded.items.length > 0 ? "idle" : "bounds do not work");
}

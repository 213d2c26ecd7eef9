// The walk for servers whose ids are in order and whose `min_id` and `since_id` work.
//
// It asks for the newest page first, which is all that most syncs need. A longer backlog is read in two lanes.
// The up lane starts at the floor, and each of its pages is written at once. The down lane starts below the
// newest page, and its pages wait in the segment. When the lanes meet, the segment is written too.
//
//     oldest ... floor | up lane -->     not yet read     <-- down lane | segment ... newest
//
// `knowledge.ts` holds what the walk knows, as plain data. `next-step.ts` and `lanes.ts` say what to do next,
// given that knowledge and the pacing. They are all pure: this file makes the requests and changes files.
// Where the link has room, `scouts.ts` fetches ahead of the up lane, and takes the place of the down lane.

import { walkDown } from "../down/driver.ts";
import { noteUnreachedCursor, stopShort, type Walk, writeSegment } from "../walk.ts";
import { afterAnswer, afterStep, isAboveFloor, type Stored, startingKnowledge } from "./knowledge.ts";
import { nextStep } from "./next-step.ts";
import { Scouts, startingPoints } from "./scouts.ts";
import type { Answer, Ending, ReceivedPage, Request } from "./steps.ts";

export async function walkBounded(walk: Walk): Promise<void> {
  const { ledger, segment, allowance, newestFirst, dropsOld } = walk;
  let known = startingKnowledge(
    { newestFirst, dropsOld, overlapCount: ledger.unconfirmed.length, isResumed: segment.isResumed },
    storedBy(walk),
    allowance.pages,
  );
  let wake = (): void => {};
  let scouts: Scouts | undefined;
  try {
    for (;;) {
      const step = nextStep(known, { ...walk.pacing(), onlyGoesUp: scouts !== undefined });
      switch (step.kind) {
        case "wait":
          await new Promise<void>((resolve) => {
            wake = resolve;
          });
          continue;
        case "ask":
          send(scouts ? { ...walk, fetch: scouts.fetch } : walk, step.request, (answer) => {
            known = afterAnswer(known, step.request, answer);
            wake();
          });
          break;
        case "write":
          if (step.followsGap) noteUnreachedCursor(walk);
          ledger.write(step.entries);
          break;
        case "park":
          if (step.belowFloor !== undefined) ledger.note({ belowCursor: step.belowFloor });
          segment.add(step.page);
          if (step.purpose === "top") scouts = sendScouts(walk, step.page);
          break;
        case "distrust":
          scouts?.stop();
          ledger.note({ distrustBounds: true });
          break;
        case "discard":
          break;
        case "fail":
          throw step.error;
        case "end":
          // Requests that are still out are not waited for. Nothing in their answers is needed any more.
          return finish(walk, step.ending);
      }
      known = afterStep(known, step, storedBy(walk));
      allowance.pages = known.pagesLeft;
    }
  } finally {
    scouts?.stop();
  }
}

function sendScouts(walk: Walk, top: ReceivedPage): Scouts | undefined {
  const { floor, bottom } = storedBy(walk);
  if (!top.isFull || walk.newestFirst || bottom === undefined) return undefined;
  const ids = top.items.flatMap(({ id }) => id ?? []);
  const points = startingPoints(floor, ids, walk.pacing().scouts ?? 0);
  return points.length > 0 ? new Scouts(walk.fetch, points, bottom) : undefined;
}

function storedBy({ ledger, segment }: Walk): Stored {
  return {
    floor: ledger.floor ?? "",
    belowFloor: ledger.belowFloor,
    bottom: segment.bottom,
    next: segment.next,
  };
}

/** Makes a request, and reports each part of its answer as it comes: first the links, then the page. */
function send({ fetch, ledger }: Walk, { query, limit }: Request, onAnswer: (answer: Answer) => void): void {
  fetch(query, limit, (links) => onAnswer({ links })).then(
    (page) =>
      onAnswer({ page: { ...page, unwritten: page.items.filter((entry) => ledger.hasNews([entry])) } }),
    (error) => onAnswer({ failure: { error } }),
  );
}

async function finish(walk: Walk, ending: Ending): Promise<void> {
  const { ledger, segment } = walk;
  const stored = storedBy(walk);
  const unwritten = segment.entries.filter((entry) => isAboveFloor(stored, entry));
  switch (ending) {
    case "paused":
      return;
    case "idle":
      return ledger.caughtUp();
    case "stopped short":
      return stopShort(walk, unwritten);
    case "bounds do not work":
      ledger.note({ distrustBounds: true });
      return walkDown(walk);
    case "complete":
    case "complete after a gap":
      if (ending === "complete after a gap") noteUnreachedCursor(walk);
      writeSegment(walk, unwritten);
      return ledger.caughtUp();
  }
}

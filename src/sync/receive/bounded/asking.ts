// Each function here gives the page that the walk needs if it has come, and otherwise the step that brings it
// nearer. The callers can so be read from top to bottom, as if they waited for each answer.
import type { PageQuery } from "../../../model/state.ts";
import type { Pacing } from "../pacing.ts";
import { type Knowledge, type OpenRequest, openFor } from "./knowledge.ts";
import { isStep, type Purpose, type ReceivedPage, type Step, WAIT } from "./steps.ts";

export function ask(known: Knowledge, purpose: Purpose, query: PageQuery, limit: number): Step {
  return { kind: "ask", request: { serial: known.requestCount, purpose, query, limit } };
}

function outcomeOf({ page, failure }: OpenRequest): ReceivedPage | Step {
  return page ?? (failure ? { kind: "fail", error: failure.error } : WAIT);
}

/** The page of the first open request with this purpose. `query` and `limit` are used if there is none yet. */
export function pageFor(
  known: Knowledge,
  purpose: Purpose,
  query: PageQuery,
  limit: number,
): ReceivedPage | Step {
  const [request] = openFor(known, purpose);
  return request ? outcomeOf(request) : ask(known, purpose, query, limit);
}

/**
 * Finds the next entry down as cheaply as possible, by asking for a page of one. Mastodon picks a page's ids
 * first and leaves out the deleted posts afterwards, so if that page is empty, a whole one is asked for.
 */
export function peek(
  known: Knowledge,
  pacing: Pacing,
  purpose: Purpose,
  query: PageQuery,
): ReceivedPage | Step {
  const single = pageFor(known, purpose, query, 1);
  if (isStep(single) || single.items.length > 0) return single;
  const [, whole] = openFor(known, purpose);
  return whole ? outcomeOf(whole) : ask(known, purpose, query, pacing.pageSize);
}

/** Whether the server has dropped so much of the feed that nothing is left below the floor. */
export function checkForGap(known: Knowledge, pacing: Pacing): { hasGap: boolean } | Step {
  if (!known.setting.dropsOld) return { hasGap: false };
  const below = peek(known, pacing, "below the floor", { max_id: known.stored.floor });
  return isStep(below) ? below : { hasGap: below.items.length === 0 };
}

import { listFileOf } from "../../formats/list/timeline-name.ts";
import { compareIds, identityOf } from "../../model/ids.ts";
import type { Timeline } from "../../model/timeline.ts";
import { newestOf, rememberedCount, type TimelineState } from "../../model/timeline-state.ts";
import type { Settings } from "../account/settings.ts";
import type { StateFile } from "../account/state-file.ts";
import { idsFromEnd, SEARCH_DEPTH } from "./listed-ids.ts";

/**
 * Where the next sync takes a timeline up. `state.json` owns the cursor. A `last_…_id` in `user.config`
 * moves it only if that is not the value we left there, and with neither, the list's last entry stands in.
 */
export function startingPosition(store: StateFile, settings: Settings, timeline: Timeline): TimelineState {
  const stored = store.current.timelines[timeline.name];
  const configured = configuredCursor(settings, timeline);
  const isStarted = stored && (stored.cursor !== undefined || stored.startedEmpty);
  if (isStarted && (configured === undefined || configured === stored.mirrored)) return stored;
  // A sync was stopped between writing `user.config` and noting that it had.
  if (isStarted && configured === newestOf(stored)) return { ...stored, mirrored: configured };

  const file = store.account.path(listFileOf(timeline));
  const [cursor] = configured === undefined ? idsFromEnd(file, timeline) : [configured];
  if (cursor === undefined) return stored ?? { ahead: [], recent: [] };
  return {
    cursor,
    mirrored: configured,
    ahead: [],
    recent: [...new Set([...listedBefore(cursor, file, timeline), cursor].map(identityOf))],
    adopted: true,
    guessed: configured === undefined || undefined,
    listMayBeAhead: true,
    distrustBounds: stored?.distrustBounds,
  };
}

export function configuredCursor(settings: Settings, { row }: Timeline): string | undefined {
  return (row.cursorKey && settings.get(row.cursorKey)) || undefined;
}

/** The entry after which the next sync writes, if it is not the first. */
export function nextSyncAfter(store: StateFile, settings: Settings, timeline: Timeline): string | undefined {
  return newestOf(startingPosition(store, settings, timeline));
}

/** The list's ids before the cursor, oldest first. They end a walk even if the cursor's post is deleted. */
function listedBefore(cursor: string, file: string, timeline: Timeline): string[] {
  const wanted = rememberedCount(timeline) - 1;
  let ids: string[] = [];
  let isFound = false;
  let depth = 0;
  for (const id of idsFromEnd(file, timeline)) {
    if (!isFound && identityOf(id) === identityOf(cursor)) {
      [isFound, ids] = [true, []];
    } else if (ids.length < wanted) {
      // Where the list lacks the cursor, the order of ids is the best guide.
      if (isFound || timeline.row.paging === "link" || compareIds(id, cursor) < 0) ids.push(id);
    }
    if (isFound ? ids.length === wanted : ++depth === SEARCH_DEPTH) break;
  }
  return ids.reverse();
}

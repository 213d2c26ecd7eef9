import { compareIds, identityOf } from "../../model/ids.ts";
import type { Timeline } from "../../model/timeline.ts";
import { newestOf, rememberedCount, type TimelineState } from "../../model/timeline-state.ts";
import type { Settings } from "../account/settings.ts";
import type { StateFile } from "../account/state-file.ts";
import { SEARCH_DEPTH } from "./listed-ids.ts";
import { receivedIds } from "./pruned-ids.ts";

/**
 * Where the next sync resumes a timeline. Normally that is the cursor in `state.json`. A `last_…_id` in
 * `user.config` overrides it if it differs from the value that msync last saw there. If neither file has a
 * cursor, the list's last entry is used.
 */
export function startingPosition(store: StateFile, settings: Settings, timeline: Timeline): TimelineState {
  const stored = store.current.timelines[timeline.name];
  if (timeline.row.paging === "rank") return stored ?? { ahead: [], recent: [] };
  const configured = configuredCursor(settings, timeline);
  const isStarted = stored && (stored.cursor !== undefined || stored.startedEmpty);
  if (isStarted && (configured === undefined || configured === stored.mirrored)) return stored;
  // A sync was stopped after writing `user.config` and before recording that in the state, so this is no
  // outside change.
  if (isStarted && configured === newestOf(stored)) return { ...stored, mirrored: configured };

  const listed = (): Iterable<string> => receivedIds(store.account, timeline);
  const [cursor] = configured === undefined ? listed() : [configured];
  if (cursor === undefined) return stored ?? { ahead: [], recent: [] };
  return {
    cursor,
    mirrored: configured,
    ahead: [],
    recent: [...new Set([...listedBefore(cursor, listed(), timeline), cursor].map(identityOf))],
    adopted: true,
    guessed: configured === undefined || undefined,
    listMayBeAhead: true,
    distrustBounds: stored?.distrustBounds,
  };
}

export function configuredCursor(settings: Settings, { row }: Timeline): string | undefined {
  return (row.cursorKey && settings.get(row.cursorKey)) || undefined;
}

/** The id of the entry after which the next sync continues. Undefined if the timeline has no position yet. */
export function nextSyncAfter(store: StateFile, settings: Settings, timeline: Timeline): string | undefined {
  return newestOf(startingPosition(store, settings, timeline));
}

/**
 * The ids in the list file before the cursor, oldest first. Meeting any of them tells a sync that it has
 * paged back far enough, even if the cursor's own post has been deleted.
 */
function listedBefore(cursor: string, listed: Iterable<string>, timeline: Timeline): string[] {
  const wanted = rememberedCount(timeline) - 1;
  let ids: string[] = [];
  let isFound = false;
  let depth = 0;
  for (const id of listed) {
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

// Finds where the new entries end in a collection, which means bookmarks or favourites.
//
// Meeting a known post proves nothing here. It may have been bookmarked again, which moves it to the top, above
// posts that no sync has seen. So the search goes on until it reaches the mark that the last sync noted (see
// `collection-marks.ts`). On a server without marks, it goes on until a page of posts stands in its old order.
import { compareIds } from "../../../model/ids.ts";
import type { TimelineState } from "../../../model/timeline-state.ts";
import { bottomMark } from "../collection-marks.ts";
import { FIRST_RUN_PAGES, LOOKAHEAD, type Progress, type Reading, type Search } from "./search.ts";

type Remembered = Readonly<Pick<TimelineState, "recent" | "collection">>;

interface CollectionProgress extends Progress {
  /** How many of the scanned entries the last sync knew. */
  readonly knownCount: number;
  /** The index of the last of those, or -1. */
  readonly lastKnown: number;
  /** The furthest from the top that any of those stood at the last sync, or -1. */
  readonly deepestPlace: number;
  /** How many entries in a row, up to the last one scanned, are known and in their old order. */
  readonly run: number;
  readonly firstPageLength: number;
  /** The marks show that this many entries from the top have been collected since the last sync. */
  readonly surelyNew: number;
}

/**
 * Whether the state remembers every post that the collection held at the last sync. A state written by an
 * earlier release does not say. That release's first run stopped before the end only if all its pages were full.
 */
export function remembersWholeCollection({ collection, recent }: Remembered, pageSize: number): boolean {
  return collection?.isWhole ?? recent.length < FIRST_RUN_PAGES * pageSize;
}

export function collectionSearch(remembered: Remembered, pageSize: number): Search<CollectionProgress> {
  /** Where each remembered post stood at the last sync, counted from the top. */
  const places = new Map(remembered.recent.toReversed().map((key, place) => [key, place]));
  const remembersAll = remembersWholeCollection(remembered, pageSize);
  const mark = remembered.collection?.mark?.id;

  /**
   * Unknown posts below the last known one are taken for old posts that the state has no room to remember.
   * They are new, however, if the state remembers everything, or if their marks say so.
   */
  const bestGuess = ({ lastKnown, surelyNew }: CollectionProgress, { entries }: Reading): number => {
    const candidates = remembersAll || lastKnown < surelyNew ? entries : entries.slice(0, lastKnown);
    return candidates.findLastIndex(({ key = "" }) => !places.has(key)) + 1;
  };

  /** Most of the remembered posts have been met, and then none for a while, so the rest must be older ones. */
  const isPastRemembered = ({ knownCount, lastKnown, scanned }: CollectionProgress): boolean =>
    !remembersAll && knownCount > places.size / 2 && scanned - lastKnown > LOOKAHEAD;

  return {
    start: {
      scanned: 0,
      knownCount: 0,
      lastKnown: -1,
      deepestPlace: -1,
      run: 0,
      firstPageLength: 0,
      surelyNew: 0,
    },
    bestGuess,
    advance(before, reading) {
      const firstPageLength = before.firstPageLength || Math.min(reading.entries.length, pageSize);
      const progress = reading.entries
        .slice(before.scanned)
        .reduce((sofar, { key = "" }) => afterEntry(sofar, places.get(key)), { ...before, firstPageLength });
      const reached = bottomMark(reading.next, reading.entries);
      const hasMarks = reached !== undefined && mark !== undefined;
      if (hasMarks && compareIds(reached, mark) > 0) return { ...progress, surelyNew: progress.scanned };
      const isOver = hasMarks
        ? progress.knownCount > 0
        : standsAsBefore(progress, reading) || isPastRemembered(progress);
      return isOver ? { ...progress, end: bestGuess(progress, reading) } : progress;
    },
  };
}

/** `place` is where the next entry stood at the last sync. An unknown entry has none. */
function afterEntry(progress: CollectionProgress, place: number | undefined): CollectionProgress {
  const { scanned, run, deepestPlace, knownCount } = progress;
  if (place === undefined) return { ...progress, scanned: scanned + 1, run: 0 };
  return {
    ...progress,
    scanned: scanned + 1,
    run: place > deepestPlace ? run + 1 : 0,
    deepestPlace: Math.max(deepestPlace, place),
    lastKnown: scanned,
    knownCount: knownCount + 1,
  };
}

/**
 * Whether a page's worth of posts stands in its old order. No remembered post from above them may be missing
 * either, because that one might still turn up further down, with new posts above it.
 */
function standsAsBefore(progress: CollectionProgress, { seemsComplete }: Reading): boolean {
  const isNoneMissing = progress.knownCount === progress.deepestPlace + 1;
  const needed = seemsComplete ? 1 : Math.max(1, progress.firstPageLength);
  return isNoneMissing && progress.run >= needed;
}

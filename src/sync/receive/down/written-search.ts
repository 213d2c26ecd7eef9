// Finds where the new entries end by looking for ones that earlier syncs have written.
import { compareIds, identityOf } from "../../../model/ids.ts";
import { LOOKAHEAD, type Progress, type Reading, type Search } from "./search.ts";

export interface Written {
  /** The identities of the latest entries that were written, oldest first. */
  readonly recent: readonly string[];
  /** The written ids that lie within the overlap. The search goes past them, as late posts may be among them. */
  readonly unconfirmed: readonly string[];
  /** The floor, if it was taken from `user.config` or from the list. It may then be missing from `recent`. */
  readonly adoptedFloor?: string;
  /** The cursor, if the user has moved it in order to skip what lies below it. */
  readonly handSetCursor?: string;
  readonly isReordered: boolean;
}

interface WrittenProgress extends Progress {
  /** The index of the last written entry that was met, where one alone does not settle the matter. */
  readonly doubtful?: number;
}

export function writtenSearch(written: Written): Search<WrittenProgress> {
  const { recent, unconfirmed, adoptedFloor, handSetCursor, isReordered } = written;
  const inOverlap = new Set(unconfirmed.map(identityOf));
  const places = new Map(recent.flatMap((key, place) => (inOverlap.has(key) ? [] : [[key, place] as const])));
  const placeOf = (id: string | undefined): number | undefined =>
    id === undefined ? undefined : places.get(identityOf(id));
  // One written post may have been bookmarked again, with unseen ones below it. That is unlikely for two posts
  // in a row which also stand in the order in which they were written.
  const needsPair = isReordered && recent.length > 1;

  const scan = (progress: WrittenProgress, { entries }: Reading): WrittenProgress => {
    let { doubtful } = progress;
    for (let index = progress.scanned; index < entries.length; index++) {
      const id = entries[index]?.id;
      const place = placeOf(id);
      if (place === undefined) continue;
      if (!needsPair || id === handSetCursor) return { scanned: index, end: index };
      const isPair = doubtful === index - 1 && (placeOf(entries[doubtful]?.id) ?? -1) > place;
      if (isPair) return { scanned: index, end: doubtful };
      doubtful = index;
    }
    return { scanned: entries.length, doubtful };
  };

  /** The last written entry that was met. Failing that, the place of an adopted floor by the order of ids. */
  const bestGuess = ({ doubtful }: WrittenProgress, { entries }: Reading): number | undefined => {
    if (doubtful !== undefined || isReordered || adoptedFloor === undefined) return doubtful;
    const end = entries.findLastIndex(({ id }) => id !== undefined && compareIds(id, adoptedFloor) > 0) + 1;
    return end < entries.length ? end : undefined;
  };

  return {
    start: { scanned: 0 },
    bestGuess,
    advance(before, reading) {
      const progress = scan(before, reading);
      // In a feed that keeps its order the written ids are bound to turn up, even if many posts with lower ids
      // have arrived above them. A guess would stop too early there.
      if (progress.end !== undefined || (!isReordered && recent.length > 1)) return progress;
      const guess = bestGuess(progress, reading);
      const isFarPast = guess !== undefined && reading.entries.length - guess > LOOKAHEAD;
      return isFarPast ? { ...progress, end: guess } : progress;
    },
  };
}

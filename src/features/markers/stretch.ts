import fs from "node:fs";
import { parseListEntry } from "../../formats/list/parse.ts";
import type { Account } from "../../store/account/account.ts";
import { blockBefore, entriesFrom, type PlacedEntry, placeEntries } from "../../store/lists/list-files.ts";
import type { PrunedIds } from "../../store/lists/pruned-ids.ts";
import { markAt, storedMark, unreadOffset } from "../../store/lists/read-marks.ts";
import type { Row, Stretch } from "./plan.ts";

/** How far a sync looks each way from the reading position: first, and then if the marker lies further off. */
export const [NEAR_BYTES, FAR_BYTES] = [512 * 1024, 16 * 1024 * 1024];
const BLOCK_BYTES = 128 * 1024;

export interface Reach {
  back: number;
  ahead: number;
}

function sizeOf(list: string): number {
  return fs.statSync(list, { throwIfNoEntry: false })?.size ?? 0;
}

/**
 * Where the unread entries start. After an edit, finding that takes a search of the whole list. A large list is
 * left for the next `read` to search, and has no position until then.
 */
export function readingPosition(account: Account, file: string): number | undefined {
  const mark = storedMark(account, file);
  const isIntact = !mark || markAt(account, file, mark.offset, []).check === mark.check;
  return isIntact || sizeOf(account.path(file)) <= FAR_BYTES ? unreadOffset(account, file) : undefined;
}

function rowOf({ text, end }: PlacedEntry, now: number): Row {
  const { fields, notification } = parseListEntry(text);
  const id = (fields["notification id"] ?? fields["status id"])?.trim();
  return {
    // A copy, since a part of a string keeps the whole entry's text in memory.
    id: id && Buffer.from(id).toString(),
    end,
    isGap: id === undefined && fields.gap !== undefined,
    isHeldBack: fields["held back"] !== undefined,
    isPostdated: Date.parse(notification?.at ?? fields["posted on"] ?? "") > now,
  };
}

/** The entries within about so many bytes of `position`. Those dated after `now` count as postdated. */
export function stretchAround(list: string, position: number, reach: Reach, now: number): Stretch {
  const blocks: Row[][] = [];
  let start = position;
  while (start > Math.max(0, position - reach.back)) {
    const { bytes } = blockBefore(list, start, BLOCK_BYTES);
    if (bytes.length === 0) break;
    start -= bytes.length;
    blocks.push(placeEntries(bytes, start).map((entry) => rowOf(entry, now)));
  }
  const stretch = { read: blocks.reverse().flat(), unread: [] as Row[], hasStart: start === 0, hasEnd: true };
  for (const entry of entriesFrom(list, position)) {
    if (entry.start > position + reach.ahead) return { ...stretch, hasEnd: false };
    stretch.unread.push(rowOf(entry, now));
  }
  return stretch;
}

/** The marker may stand among entries that have been pruned. They were read, and the marker may move over them. */
export function withPruned(stretch: Stretch, { ids, after }: PrunedIds): Stretch {
  const place = after === undefined ? 0 : stretch.read.findLastIndex(({ id }) => id === after) + 1;
  if (place === 0 && !stretch.hasStart) return stretch;
  const rows = ids.map((id): Row => ({ id: id ?? undefined, isGap: id === null, end: 0 }));
  return { ...stretch, read: [...stretch.read.slice(0, place), ...rows, ...stretch.read.slice(place)] };
}

// The walks that only go down: from the newest entry towards older ones, one page after the other.
//
// They rely on nothing but the order in which the server lists its entries, so they work on any server. Their
// pages wait in the segment until it is clear where the new entries end. The pure functions in
// `written-search.ts` and `collection-search.ts` decide that. Only this file makes requests and changes files.
import { boundOf, compareIds, identityOf } from "../../../model/ids.ts";
import { charge, noteUnreachedCursor, stopShort, type Walk, writeSegment } from "../walk.ts";
import { collectionSearch, remembersWholeCollection } from "./collection-search.ts";
import { FIRST_RUN_PAGES, type Progress, type Search } from "./search.ts";
import { writtenSearch } from "./written-search.ts";

/** Most syncs find little that is new, so a walk starts with two small pages before it asks for full ones. */
const SECOND_PAGE_SIZE = 10;
/** Two entries are enough to see that a collection is unchanged, if the server shows the mark of its newest. */
const GLANCE = 2;

/** A timeline that has no cursor yet starts with its newest few pages. */
export async function walkFirstRun(walk: Walk): Promise<void> {
  const { fetch, ledger, segment, allowance, pageSize, isReordered } = walk;
  const pages = Number.isFinite(allowance.pages) ? allowance.pages : FIRST_RUN_PAGES;
  const wanted = (): number => Math.round((pages - segment.pages) * pageSize);
  try {
    while (segment.next && wanted() > 0) segment.add(await fetch(segment.next, wanted()));
  } catch (error) {
    // The older entries could only be put in front of these, so all would have to wait for them. Bookmarks and
    // favourites do wait: the user has chosen each of those.
    if (!isReordered && segment.bottom !== undefined && walk.settlesForLess(error)) {
      if (!segment.seemsComplete)
        ledger.noteGap("the first sync was cut short, so older entries may be missing here");
      writeSegment(walk, segment.entries);
      ledger.caughtUp();
    }
    throw error;
  }
  allowance.pages -= Math.ceil(segment.pages);
  const { entries } = segment;
  writeSegment(walk, entries);
  if (ledger.floor === undefined) ledger.note({ startedEmpty: true });
  if (isReordered) ledger.noteCollection(entries, { isWhole: segment.seemsComplete, mark: segment.mark });
  ledger.caughtUp();
}

/** Lists those of the top-ranked posts that are new to the list, oldest first. No cursor rests on them. */
export async function walkRanking({ fetch, ledger }: Walk): Promise<void> {
  const { items } = await fetch({});
  const byAge = items.toSorted((one, other) => (one.time ?? 0) - (other.time ?? 0));
  ledger.write(byAge.map(({ parts }) => ({ parts })));
}

/**
 * Checks a cursor that was only guessed from the last entry of the list. If the list was brought over from
 * another server, that id can be higher than any on this one, and then nothing would ever count as new.
 */
export async function checkGuessedCursor({ fetch, ledger, isReordered }: Walk): Promise<void> {
  const ids = isReordered ? [] : (await fetch({})).items.flatMap(({ id }) => id ?? []);
  const cursor = ledger.floor ?? "";
  // snac's ids are not in order, so they cannot be compared. But no other server has ids of that form.
  const isFromSnac = (id: string): boolean => identityOf(id) !== id;
  const fitsList = (id: string): boolean =>
    compareIds(id, cursor) >= 0 || (isFromSnac(id) && isFromSnac(cursor)) || ledger.isListed(id);
  ledger.settleGuess(isReordered || ids.some(fitsList));
}

/** Reads down until it meets entries that are already written. */
export async function walkDown(walk: Walk): Promise<void> {
  const { ledger, segment } = walk;
  // If nothing is new, a page with room for the overlap and the floor is enough to show it. A glance comes soon
  // after another sync, often because one post has arrived, so it leaves room for that too.
  const firstLimits = [ledger.unconfirmed.length + (ledger.isGlance ? 2 : 1), SECOND_PAGE_SIZE];
  const { end, isShort } = await readDown(walk, searchForWritten(walk), firstLimits);
  if (isShort) return stopShort(walk, segment.entries);
  if (end === undefined && ledger.floor !== undefined) noteUnreachedCursor(walk);
  writeSegment(walk, segment.entries.slice(0, end));
  ledger.caughtUp();
}

/** Reads down through bookmarks or favourites, and remembers their order for the next sync. */
export async function walkCollection(walk: Walk): Promise<void> {
  const { ledger, segment, pageSize } = walk;
  const { adopted, collection } = ledger.state;
  // Before the first sync, the remembered ids are those of the list file. The user may have deleted entries
  // there, so those ids do not show how the collection stood on the server.
  const isAdopting = adopted === true && !collection;
  const firstLimits = [collection?.mark?.isTop ? GLANCE : undefined, SECOND_PAGE_SIZE];
  const { end, isShort } = await (isAdopting
    ? readDown(walk, searchForWritten(walk), firstLimits)
    : readDown(walk, collectionSearch(ledger.state, pageSize), firstLimits));
  const { entries } = segment;
  if (isShort) {
    stopShort(walk, entries);
    if (walk.newestFirst) ledger.noteCollection(entries, { isWhole: false, mark: segment.mark }, true);
    return;
  }
  const isWhole = segment.seemsComplete || (!isAdopting && remembersWholeCollection(ledger.state, pageSize));
  writeSegment(walk, entries.slice(0, end));
  ledger.noteCollection(entries, { isWhole, mark: segment.mark }, isAdopting);
  ledger.caughtUp();
}

function searchForWritten({ ledger, isReordered }: Walk): ReturnType<typeof writtenSearch> {
  const { recent, adopted = false, cursor, listMayBeAhead } = ledger.state;
  // If the cursor was moved to an id that the list lacks, the user wants to skip all that lies below it.
  const isSetByHand = isReordered && listMayBeAhead && cursor !== undefined && !ledger.isListed(cursor);
  return writtenSearch({
    recent,
    unconfirmed: ledger.unconfirmed,
    adoptedFloor: adopted ? ledger.floor : undefined,
    handSetCursor: isSetByHand ? cursor : undefined,
    isReordered,
  });
}

/**
 * Adds pages to the segment until the search has found where the new entries `end`, or the feed is over. If
 * `--max-requests` runs out first, the walk `isShort`. The small first pages do not count towards that limit.
 */
async function readDown<State extends Progress>(
  walk: Walk,
  search: Search<State>,
  firstLimits: (number | undefined)[],
): Promise<{ end?: number; isShort?: boolean }> {
  const { fetch, segment, allowance } = walk;
  let progress = search.advance(search.start, segment);
  for (let asked = 0; progress.end === undefined && segment.next; asked++) {
    if (allowance.pages <= 0) return { isShort: true };
    const wantsFullPages = segment.isResumed || (Number.isFinite(allowance.pages) && segment.pages > 0);
    const limit = wantsFullPages ? undefined : firstLimits[asked];
    let page = await fetch(segment.next, limit);
    // snac answers with nothing if the post in `max_id` is gone, as it may be since the sync that read it.
    const isAdrift = asked === 0 && segment.isResumed && page.items.length === 0 && !page.next;
    if (isAdrift && segment.next.max_id === boundOf(segment.bottom ?? "")) {
      const above = segment.entries.at(-2)?.id;
      page = await fetch(above === undefined ? {} : { max_id: boundOf(above) });
    }
    segment.add(page);
    progress = search.advance(progress, segment);
    if (limit === undefined) charge(walk, page);
  }
  return { end: progress.end ?? search.bestGuess(progress, segment) };
}

import { compareIds } from "../../model/ids.ts";
import { bottomMark } from "./collection-marks.ts";
import type { Parked } from "./segment.ts";
import { stopShort, type Walk } from "./walk.ts";
import { Boundary, FIRST_RUN_PAGES, LOOKAHEAD, readDown, SECOND_PAGE_SIZE } from "./walk-down.ts";

/** Enough for an idle sync where the server's marks show that nothing has moved. */
const GLANCE = 2;

/**
 * Bookmarks and favourites. Meeting known posts proves nothing here: they may have been bookmarked anew,
 * above others that we have not seen. So the walk goes on to the last sync's mark, or on a server without
 * marks until a page's worth of posts stand just as they stood.
 */
export async function walkCollection(walk: Walk): Promise<void> {
  const { ledger, segment } = walk;
  const { adopted, collection } = ledger.state;
  // Ids taken from a list may have holes where the user deleted entries, so they are no picture of the feed.
  const isAdopting = adopted === true && !collection;
  const boundary = isAdopting ? new Boundary(walk) : new CollectionBoundary(walk);
  const limits = [collection?.mark?.isTop ? GLANCE : undefined, SECOND_PAGE_SIZE];
  const { end, isShort } = await readDown(walk, boundary, limits);
  const { entries } = segment;
  if (isShort) {
    stopShort(walk, entries);
    if (walk.newestFirst) ledger.noteCollection(entries, { isWhole: false, mark: segment.mark }, true);
    return;
  }
  const isWhole = segment.seemsComplete || (!isAdopting && remembersAll(walk));
  segment.flush(entries.slice(0, end));
  ledger.noteCollection(entries, { isWhole, mark: segment.mark }, isAdopting);
  ledger.caughtUp();
}

/** An earlier release's state does not say. Its first run stopped short only if it found five full pages. */
function remembersAll({ ledger, pageSize }: Walk): boolean {
  const { collection, recent } = ledger.state;
  return collection?.isWhole ?? recent.length < FIRST_RUN_PAGES * pageSize;
}

/** Finds the index at which the new part of a collection ends. It is asked after each page. */
class CollectionBoundary {
  /** Each remembered post's place at the last sync, counted from the top. */
  private readonly places: Map<string, number>;
  private scanned = 0;
  private knownCount = 0;
  private lastKnown = -1;
  private deepestPlace = -1;
  /** How many of the last entries are known and in their old order. */
  private run = 0;
  private firstPageLength = 0;
  /** The entries that the marks show to have been collected since the last sync. */
  private surelyNew = 0;

  constructor(private readonly walk: Walk) {
    this.places = new Map(walk.ledger.state.recent.toReversed().map((key, place) => [key, place]));
  }

  /** Undefined while more has to be read. */
  find(entries: Parked[]): number | undefined {
    const { ledger, segment } = this.walk;
    this.scan(entries);
    const [reached, mark] = [bottomMark(segment.next, entries), ledger.state.collection?.mark?.id];
    const hasMarks = reached !== undefined && mark !== undefined;
    if (hasMarks && compareIds(reached, mark) > 0) {
      this.surelyNew = entries.length;
      return undefined;
    }
    const isOver = hasMarks ? this.knownCount > 0 : this.standsAsBefore() || this.isPastRemembered(entries);
    return isOver ? this.fallback(entries) : undefined;
  }

  /** Unknown posts below all known ones are older than our memory, unless that holds everything. */
  fallback(entries: Parked[]): number {
    const isAllNews = remembersAll(this.walk) || this.lastKnown < this.surelyNew;
    const news = isAllNews ? entries : entries.slice(0, this.lastKnown);
    return news.findLastIndex((entry) => this.placeOf(entry) === undefined) + 1;
  }

  private placeOf({ key = "" }: Parked): number | undefined {
    return this.places.get(key);
  }

  private scan(entries: Parked[]): void {
    this.firstPageLength ||= Math.min(entries.length, this.walk.pageSize);
    for (; this.scanned < entries.length; this.scanned++) {
      const place = this.placeOf(entries[this.scanned] as Parked);
      if (place === undefined) {
        this.run = 0;
        continue;
      }
      this.run = place > this.deepestPlace ? this.run + 1 : 0;
      this.deepestPlace = Math.max(this.deepestPlace, place);
      this.lastKnown = this.scanned;
      this.knownCount++;
    }
  }

  /** A post that is missing from its place may be further down, with new ones above it. */
  private standsAsBefore(): boolean {
    const isNoneMissing = this.knownCount === this.deepestPlace + 1;
    const needed = this.walk.segment.seemsComplete ? 1 : Math.max(1, this.firstPageLength);
    return isNoneMissing && this.run >= needed;
  }

  private isPastRemembered(entries: Parked[]): boolean {
    return (
      !remembersAll(this.walk) &&
      this.knownCount > this.places.size / 2 &&
      entries.length - this.lastKnown > LOOKAHEAD
    );
  }
}

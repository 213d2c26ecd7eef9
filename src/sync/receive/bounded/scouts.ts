// Fetches the pages of a backlog before the walk asks for them.
//
// A page can be asked for only when the last id of the one below it is known, so one reader gets one page in each
// round trip. A "scout" is such a reader. Where the link has room, several start at once, from invented ids.
//
//     floor | scout -->    | scout -->    | scout -->    | segment ... newest
//
// Nothing rests on a guess: the walk gets a page only if it starts at the id that the walk has reached, or shows it.
import { compareIds } from "../../../model/ids.ts";
import { idsOf } from "../parts.ts";
import type { EntryPage, Walk } from "../walk.ts";
import { isAbove, reachesDownTo } from "./floor.ts";
import { formOf, idBeside } from "./invented-ids.ts";

/** Each stretch ends in a part of a page, so a shorter one wastes requests. Longer ones would fill memory. */
const STRETCH_PAGES = { least: 0.75, most: 3 };
/** A stretch may hold far more than was estimated. */
const PAGES_PER_SCOUT = 6;

/**
 * Cuts what lies between two ids into stretches, or its start if it is long, and gives the id at which each ends.
 * `sample` are the ids of a full page nearby, newest first.
 */
export function stretchEnds(from: string, until: string, sample: string[], most: number): string[] {
  const form = formOf([from, until, ...sample]);
  if (!form) return [until];
  const numbers = sample.map(form.numberOf);
  const gaps = numbers.slice(1).map((number, index) => Number((numbers[index] ?? number) - number));
  // The upper quartile is near the mean of random gaps, and a single long lull does not move it.
  const usualGap = gaps.sort((one, other) => one - other)[Math.floor(gaps.length * 0.75)] ?? 0;
  const start = form.numberOf(from);
  const [span, pageSpan] = [Number(form.numberOf(until) - start), usualGap * sample.length];
  const count = Math.min(Math.floor(span / pageSpan / STRETCH_PAGES.least), most);
  if (!(pageSpan > 0 && count > 1)) return [until];
  const length = Math.min(span / count, pageSpan * STRETCH_PAGES.most);
  const endOf = (index: number): string => form.idOf(start + BigInt(Math.floor(length * (index + 1))));
  const ends = Array.from({ length: count }, (_, index) => endOf(index));
  return length === span / count ? ends.with(-1, until) : ends;
}

export class Scouts {
  /** By the id above which each starts. */
  private readonly pages = new Map<string, Promise<EntryPage>>();
  /** The first entry that each scout has found. The one below ends with it, which shows that nothing is between. */
  private readonly firstIds: string[] = [];
  private readonly bottom?: string;
  private sample: string[];
  private isStopped = false;

  constructor(private readonly walk: Walk) {
    this.bottom = walk.segment.bottom;
    this.sample = idsOf(walk.segment.entries.slice(-walk.pageSize));
  }

  stop(): void {
    this.isStopped = true;
  }

  /** The entries that follow `from`, perhaps with some before them. */
  async pageAbove(from: string): Promise<EntryPage> {
    const page = (await this.scoutedAbove(from)) ?? (await this.sendScouts(from));
    if (page.isFull) this.sample = idsOf(page.items);
    return page;
  }

  private async scoutedAbove(from: string): Promise<EntryPage | undefined> {
    const passed = this.starts.filter((start) => compareIds(start, from) <= 0);
    const start = passed.at(-1);
    const coming = start === undefined ? undefined : this.pages.get(start);
    if (!coming) return undefined;
    for (const id of passed) this.pages.delete(id);
    // A server might refuse an invented id, so only the failure of the very page that is needed counts.
    const page = await (start === from ? coming : coming.catch(() => undefined));
    const followsOn = page && (start === from || reachesDownTo(from, page));
    return followsOn && idsOf(page.items).some((id) => isAbove(from, { id }))
      ? page
      : this.scoutedAbove(from);
  }

  /** Nobody is reading above `from`. The first scout's page is bounded by nothing but the segment. */
  private sendScouts(from: string): Promise<EntryPage> {
    const { walk, bottom } = this;
    const until = this.starts[0] ?? bottom;
    if (until === undefined) return walk.fetch({ min_id: from });
    const ends = stretchEnds(from, until, this.sample, walk.pagesAtOnce());
    // The highest go first, so that each knows where to end by the time that it asks for its second page.
    for (const [index, start] of [...ends.slice(0, -1).entries()].reverse()) {
      const end = ends[index + 1] ?? until;
      this.scout(start, end, end, PAGES_PER_SCOUT, (id) => this.firstIds.push(id));
    }
    const page = this.scout(from, bottom, ends[0] ?? until, PAGES_PER_SCOUT);
    this.pages.delete(from);
    return page;
  }

  /** Asks for the page from `from` up to `last`, and as soon as its `Link` header has come, for the next. */
  private scout(
    from: string,
    last: string | undefined,
    until: string,
    pagesLeft: number,
    onLowest?: (id: string) => void,
  ): Promise<EntryPage> {
    const { walk } = this;
    const query = { min_id: from, ...(last && { max_id: idBeside(last, 1n) }) };
    const page = walk.fetch(query, undefined, ({ above, next }) => {
      if (next?.max_id) onLowest?.(next.max_id);
      if (!above || this.isStopped || pagesLeft <= 1 || !walk.mayReadAhead() || this.pages.has(above)) return;
      if (compareIds(above, from) <= 0 || compareIds(above, until) >= 0) return;
      const meeting = this.firstIds.sort(compareIds).find((id) => compareIds(id, above) > 0);
      this.scout(above, meeting ?? this.bottom, until, pagesLeft - 1);
    });
    // The walk may never come to this page.
    page.catch(() => {});
    this.pages.set(from, page);
    return page;
  }

  private get starts(): string[] {
    return [...this.pages.keys()].sort(compareIds);
  }
}

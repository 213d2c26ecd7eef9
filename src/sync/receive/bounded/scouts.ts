// A lane gets one page in each round trip, since it needs a page's last id to ask for the next. On a wide link with
// a long round trip, that leaves most of the link idle. Mastodon's ids are numbers that grow with time, so any
// number will do as a bound, and "scouts" can start to read upwards from several points of the backlog at once.
//
//     floor | up lane -->    | scout -->    | scout -->    | segment ... newest
//
// Scouts only fetch. The up lane still goes through the whole backlog and writes it, but finds most of its pages
// here. Nothing rests on a scout's guess: a page that starts at or below an id also shows what follows that id.
import { compareIds } from "../../../model/ids.ts";
import type { PageQuery } from "../../../model/state.ts";
import type { EntryPage, Walk } from "../walk.ts";

/** A shorter backlog gains nothing. A longer one would fill memory, and is more likely a wrong estimate. */
const BACKLOG_PAGES = { least: 5, most: 40 };
const PAGES_PER_SCOUT = 20;

/** The ids at which scouts should start, lowest first. `top` are the ids of the newest page, newest first. */
export function startingPoints(floor: string, top: string[], scouts: number): string[] {
  if (top.length < 2 || ![floor, ...top].every((id) => /^\d+$/.test(id))) return [];
  const ids = top.map(BigInt);
  const span = (ids.at(-1) ?? 0n) - BigInt(floor);
  // The upper quartile is near the mean of random gaps, and a single long lull does not move it.
  const gaps = ids.slice(1).map((id, index) => Number((ids[index] ?? id) - id));
  const usualGap = gaps.sort((one, other) => one - other)[Math.floor(gaps.length * 0.75)] ?? 0;
  const pages = Number(span) / usualGap / top.length;
  if (!(pages >= BACKLOG_PAGES.least && pages <= BACKLOG_PAGES.most)) return [];
  return Array.from({ length: scouts }, (_, index) =>
    String(BigInt(floor) + (span * BigInt(index + 1)) / BigInt(scouts + 1)),
  );
}

export class Scouts {
  /** By the id above which each starts. A request that has failed gives no page. */
  private readonly pages = new Map<string, Promise<EntryPage | undefined>>();
  /** The first entry that each scout has found. Whoever comes from below stops there. */
  private readonly firstIds: string[] = [];
  private isStopped = false;

  /** `bottom` is the lowest id in the segment. */
  constructor(
    private readonly fetchPage: Walk["fetch"],
    points: string[],
    private readonly bottom: string,
  ) {
    for (const [index, point] of points.entries()) {
      this.scout(point, points[index + 1] ?? bottom, PAGES_PER_SCOUT).then((page) => {
        const first = page?.items.findLast(({ id }) => id !== undefined)?.id;
        if (first !== undefined) this.firstIds.push(first);
      });
    }
  }

  stop(): void {
    this.isStopped = true;
  }

  /** Answers a request of the up lane, from the scouts' pages if they have what it asks for. */
  readonly fetch: Walk["fetch"] = async (query, limit, onLinks) => {
    const from = query.min_id;
    if (from === undefined) return this.fetchPage(query, limit, onLinks);
    const start = [...this.pages.keys()].sort(compareIds).findLast((id) => compareIds(id, from) <= 0);
    const scouted = start === undefined ? undefined : await this.pages.get(start);
    const items = scouted?.items.filter(({ id }) => id === undefined || compareIds(id, from) > 0) ?? [];
    if (scouted && items.some(({ id }) => id !== undefined)) return { ...scouted, items };
    if (this.isStopped) throw new Error("The walk has ended.");
    const page = await this.fetchPage(this.upFrom(from), limit, onLinks);
    // The entry at which it was to stop may have been deleted, so an empty page says nothing of those above.
    return this.isStopped || page.items.some(({ id }) => id !== undefined)
      ? page
      : this.fetchPage(query, limit, onLinks);
  };

  /** A page ends with the first entry that someone else has, which shows that nothing lies between them. */
  private upFrom(from: string): PageQuery {
    const last = this.firstIds.sort(compareIds).find((id) => compareIds(id, from) > 0) ?? this.bottom;
    return { min_id: from, max_id: /^\d+$/.test(last) ? String(BigInt(last) + 1n) : last };
  }

  private scout(from: string, until: string, pagesLeft: number): Promise<EntryPage | undefined> {
    let hasGoneOn = false;
    const goOn = (above: string | undefined): void => {
      if (above === undefined || hasGoneOn || this.isStopped || pagesLeft <= 1) return;
      hasGoneOn = true;
      if (compareIds(above, from) > 0 && compareIds(above, until) < 0)
        this.scout(above, until, pagesLeft - 1);
    };
    const page = this.fetchPage(this.upFrom(from), undefined, ({ above }) => goOn(above)).then(
      (found) => {
        goOn(found.items[0]?.id);
        return found;
      },
      // The up lane asks for this stretch itself, and reports the failure if it lasts.
      () => undefined,
    );
    this.pages.set(from, page);
    return page;
  }
}

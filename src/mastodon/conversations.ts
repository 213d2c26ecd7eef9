import { compareIds } from "../model/ids.ts";
import type { PageQuery } from "../model/state.ts";
import type { Api } from "./api.ts";
import { type Endpoint, fetchPage, idOfJson, type Page, pagesDown } from "./paging.ts";

export function lastStatusOf(conversation: unknown): unknown {
  return (conversation as { last_status?: unknown } | null)?.last_status;
}

export function lastStatusIdOf(conversation: unknown): string | undefined {
  return idOfJson(lastStatusOf(conversation));
}

/** Which conversations are wanted: those whose last message is `floor` or later, or else the latest `count`. */
export interface Reach {
  floor?: string;
  count: number;
}

/**
 * The conversations within reach as a single page, latest message first. This is for Pleroma and older Akkoma,
 * which sort conversations by their last activity but apply `max_id` and `since_id` to the conversation's own
 * number. Following their links would skip each conversation that began later than a page's last one and has
 * been quiet for longer. So the range of numbers is split until each part fits a page.
 */
export async function latestConversations(
  api: Api,
  { path, pageSize }: Endpoint,
  reach: Reach,
  firstLimit: number,
): Promise<Page> {
  const endpoint: Endpoint = { path, pageSize, pagesById: false };
  const found = new Found(reach);

  const explore = async (range: PageQuery, known?: Page): Promise<void> => {
    const { items } = known ?? (await fetchPage(api, endpoint, range));
    if (!found.add(items)) return;
    const numbers = items.flatMap((item) => idOfJson(item) ?? []).filter((id) => isWithin(id, range));
    // Conversations without a message are dropped after the limit is applied, so a short page may be a full one.
    const mayBeFull = items.length * 2 >= endpoint.pageSize;
    const pivot = numbers.sort(compareIds)[mayBeFull ? numbers.length >> 1 : 0];
    if (pivot === undefined) return;
    if (mayBeFull) await explore({ ...range, since_id: pivot });
    await explore({ ...range, max_id: pivot });
  };

  const top = await fetchPage(api, endpoint, {}, firstLimit);
  if (found.add(top.items) && top.next) {
    if (top.next.max_id === idOfJson(top.items.at(-1))) {
      await explore({}, firstLimit >= pageSize ? top : undefined);
    } else {
      // Newer Akkoma has a cursor that follows the order.
      for await (const { items } of pagesDown(api, endpoint, top.next)) if (!found.add(items)) break;
    }
  }
  return { items: found.latestFirst(), isFull: false };
}

function isWithin(id: string, { since_id: low, max_id: high }: PageQuery): boolean {
  return (low === undefined || compareIds(id, low) > 0) && (high === undefined || compareIds(id, high) < 0);
}

class Found {
  private readonly byLastStatus = new Map<string, unknown>();

  constructor(private readonly reach: Reach) {}

  /** Tells whether wanted conversations may follow these in the server's order. */
  add(items: unknown[]): boolean {
    let last: string | undefined;
    for (const item of items) {
      const id = lastStatusIdOf(item);
      if (id !== undefined) this.byLastStatus.set(id, item);
      last = id ?? last;
    }
    if (last === undefined) return items.length > 0;
    const lowest = this.reach.floor ?? this.sortedIds()[this.reach.count - 1];
    return lowest === undefined || compareIds(last, lowest) > 0;
  }

  latestFirst(): unknown[] {
    const { floor, count } = this.reach;
    return this.sortedIds()
      .filter((id, place) => (floor === undefined ? place < count : compareIds(id, floor) >= 0))
      .map((id) => this.byLastStatus.get(id));
  }

  private sortedIds(): string[] {
    return [...this.byLastStatus.keys()].sort((one, other) => compareIds(other, one));
  }
}

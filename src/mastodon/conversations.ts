import { type Fields, wholeFields } from "../model/fields.ts";
import { compareIds } from "../model/ids.ts";
import type { PageQuery } from "../model/state.ts";
import type { Api } from "./api.ts";
import { asObject } from "./lenient.ts";
import { type Endpoint, fetchPage, idOfJson, type Page, pagesDown } from "./paging.ts";
import { STATUS } from "./read-status.ts";

export const CONVERSATION: { id: true; last_status: Fields } = { ...wholeFields("id"), last_status: STATUS };

export function lastStatusOf(conversation: unknown): unknown {
  return asObject<typeof CONVERSATION>(conversation)?.last_status;
}

export function lastStatusIdOf(conversation: unknown): string | undefined {
  return idOfJson(lastStatusOf(conversation));
}

/**
 * Which conversations are wanted: those whose last message has the id `floor` or a later one. Without
 * `floor`, the `count` most recently active ones.
 */
export interface Reach {
  floor?: string;
  count: number;
}

/**
 * The wanted conversations as a single page, with the most recently active first.
 *
 * This is for Pleroma and older Akkoma. They sort conversations by their last activity, but apply `max_id`
 * and `since_id` to the conversation's own id, a number given when it began. Their "next" link asks for
 * numbers below that of the page's last conversation, and so skips any conversation that began later than
 * that one but has been quiet for longer. Instead of following the links, this splits the range of numbers
 * until each part fits on one page.
 */
export async function latestConversations(
  api: Api,
  { path, pageSize, fields }: Endpoint,
  reach: Reach,
  firstLimit: number,
): Promise<Page> {
  const endpoint: Endpoint = { path, pageSize, fields, pagesById: false };
  const found = new Found(reach);

  const explore = async (range: PageQuery, known?: Page): Promise<void> => {
    const { items } = known ?? (await fetchPage(api, endpoint, range));
    if (!found.add(items)) return;
    const numbers = items.flatMap((item) => idOfJson(item) ?? []).filter((id) => isWithin(id, range));
    // The server first cuts the page to its size, and then drops conversations that have no message. So even
    // a short page may have been cut, with more to come.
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
      // Newer Akkoma's links follow the order of the list, so they can simply be followed.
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

  /** Takes in a page's conversations, and returns whether more wanted ones may come after it. */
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

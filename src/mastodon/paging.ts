import LinkHeader from "http-link-header";
import * as v from "valibot";
import type { Fields } from "../model/fields.ts";
import { boundOf, compareIds } from "../model/ids.ts";
import type { PageQuery } from "../model/state.ts";
import { LinkError } from "../net/errors.ts";
import type { Api, Query } from "./api.ts";
import { refreshDelay } from "./async-refresh.ts";
import { wholeItemsIn } from "./cut-page.ts";
import { id, tryParse } from "./lenient.ts";

export interface Endpoint {
  path: string;
  query?: Query;
  /** Whether item ids are cursors even where the server sends `Link` headers. */
  pagesById: boolean;
  /** It is made smaller when the link keeps breaking, so that a page can arrive between two breaks. */
  pageSize: number;
  idOf?(json: unknown): string | undefined;
  /** What is read of each item. Without it the items come whole, as the archive needs them. */
  fields?: Fields;
}

export interface Page<Item = unknown> {
  /** Newest first. */
  items: Item[];
  /** The query for the page below, unless the server says that there is none. */
  next?: PageQuery;
  isFull: boolean;
}

/** What a page's `Link` header tells before its body has come. */
export interface PageLinks {
  next?: PageQuery;
  /** The id above which the newer page starts. */
  above?: string;
}

/** A 206: the server is still building the feed, and what it shows so far may have holes. */
export class FeedRebuildingError extends LinkError {}

const MIN_PAGE_SIZE = 2;
const MAX_EMPTY_PAGES = 50;
const hasId = v.object({ id });

export function idOfJson(json: unknown): string | undefined {
  return tryParse(hasId, json)?.id;
}

export interface FetchedPage extends Page {
  /** Its size on the wire. */
  bytes: number;
  /** The link broke, and these are the items that had come whole. */
  wasCut?: boolean;
  /** It came with the status 206. */
  isPartial?: boolean;
}

export interface PageOptions {
  onLinks?(links: PageLinks): void;
  /** Is told each time that the link breaks under the request. */
  onBreak?(): void;
  /** Takes what has come of a page for a shorter page, where that is safe. The server must page by any item's id. */
  keepsCutPage?: boolean;
  /** Takes a 206 for a page, instead of asking again and then failing. */
  acceptsPartial?: boolean;
}

export function fetchPage(
  api: Api,
  endpoint: Endpoint,
  cursor: PageQuery,
  wanted: number = endpoint.pageSize,
  options: PageOptions = {},
): Promise<FetchedPage> {
  const { onBreak, keepsCutPage } = options;
  let cuts = 0;
  return api.link.retrying(true, async () => {
    const limit = Math.min(wanted, endpoint.pageSize);
    try {
      return await attemptPage(api, endpoint, cursor, limit, options);
    } catch (error) {
      const wasCut =
        error instanceof LinkError &&
        error.sent &&
        !error.stale &&
        (error.failure === "cut" || error.failure === "stalled");
      if (!wasCut) throw error;
      if (error.status === undefined) onBreak?.();
      const start = keepsCutPage ? startOfPage(endpoint, cursor, error) : undefined;
      if (start) return start;
      if (++cuts > 1) {
        endpoint.pageSize = Math.min(endpoint.pageSize, Math.max(MIN_PAGE_SIZE, Math.floor(limit / 4)));
      }
      throw error;
    }
  });
}

async function attemptPage(
  api: Api,
  endpoint: Endpoint,
  cursor: PageQuery,
  limit: number,
  { onLinks, acceptsPartial }: PageOptions,
): Promise<FetchedPage> {
  const { value: items, answer } = await api.attempt({
    path: endpoint.path,
    query: { ...cursor, ...endpoint.query, limit: String(limit) },
    // Go servers give null for an empty list.
    schema: v.nullable(v.array(v.unknown()), []),
    fields: endpoint.fields,
    budget: Object.keys(cursor).length > 0 ? "paging" : "general",
    onHeaders: onLinks && (({ link }) => onLinks(linksIn(link))),
  });
  const isPartial = answer.status === 206;
  if (isPartial && !acceptsPartial) {
    await api.link.sleep(refreshDelay(answer) ?? 0);
    throw new FeedRebuildingError("failed", "The server is rebuilding the feed; try again in a minute.", {
      sent: true,
      status: 206,
    });
  }
  const next = nextQuery(endpoint, items, answer.headers.link);
  return { items, next, isFull: items.length >= limit, bytes: answer.bytes, isPartial };
}

/**
 * A page is newest first, so its start is just what a smaller `limit` would have given. That is not so with
 * `min_id`, where a smaller page is the end. And a bookmark's id tells nothing of where the next page begins.
 */
function startOfPage(endpoint: Endpoint, cursor: PageQuery, { partial }: LinkError): FetchedPage | undefined {
  if (!partial || !endpoint.pagesById || cursor.min_id !== undefined) return undefined;
  const items = wholeItemsIn(partial.text);
  const next = nextQuery(endpoint, items, undefined);
  return next && { items, next, isFull: true, bytes: partial.bytes, wasCut: true };
}

function nextQuery(endpoint: Endpoint, items: unknown[], header: string | undefined): PageQuery | undefined {
  const { next } = linksIn(header);
  const lastId = items.map(endpoint.idOf ?? idOfJson).findLast(Boolean);
  if (lastId === undefined) return next;
  const max_id = boundOf(lastId);
  if (!next) return endpoint.pagesById || !header ? { max_id } : undefined;
  // Hollo's link names the first item of the next page, which a `max_id` then leaves out. Going on from the
  // last item received can skip nothing. A cursor of another kind than the items' ids is followed as it is.
  const isItemId = endpoint.pagesById && next.max_id !== idOfJson(items.at(-1));
  return isItemId && isLowerIdOfSameForm(next.max_id, max_id) ? { ...next, max_id } : next;
}

function isLowerIdOfSameForm(lower: string | undefined, id: string): boolean {
  if (lower === undefined || compareIds(lower, id) >= 0) return false;
  // Numbers gain a digit now and then.
  return id.length - lower.length <= (/^\d+$/.test(lower + id) ? 1 : 0);
}

/**
 * Only a link's query is used, never its host, so the token cannot be led elsewhere. The page size, lower
 * bounds and filters in it are dropped, since the caller sets those.
 */
function linksIn(header: string | undefined): PageLinks {
  let links: LinkHeader;
  try {
    links = LinkHeader.parse(header ?? "");
  } catch {
    return {};
  }
  const [next, previous] = ["next", "prev"].map(
    (relation) => /\?([^#]*)/.exec(links.rel(relation)[0]?.uri ?? "")?.[1],
  );
  const cursor = [...new URLSearchParams(next)].filter(
    ([name]) => !/^(limit|since_id|min_id)$|\[/.test(name),
  );
  return {
    next:
      next === undefined
        ? undefined
        : Object.fromEntries(
            cursor.map(([name, value]) => [name, name === "max_id" ? boundOf(value) : value]),
          ),
    above: new URLSearchParams(previous).get("min_id") ?? undefined,
  };
}

/** Notices a server that ignores the cursor, or leads in a circle or through endless empty pages. */
export class LoopGuard {
  private readonly queries = new Set<string>();
  private pagesWithoutNews = 0;

  /** The query to go on with, if any. `news` are the items that no earlier page had. */
  follow(page: Page, news: unknown[]): PageQuery | undefined {
    const next = avoidingRepeat(page, news);
    const key = JSON.stringify(next);
    this.pagesWithoutNews = news.length > 0 ? 0 : this.pagesWithoutNews + 1;
    if (this.queries.has(key) || this.pagesWithoutNews > (page.items.length === 0 ? MAX_EMPTY_PAGES : 0)) {
      return undefined;
    }
    this.queries.add(key);
    return next;
  }
}

/** A list on snac can hold a post twice, and as a `max_id` it leads back to its first place. */
function avoidingRepeat({ items, next }: Page, news: unknown[]): PageQuery | undefined {
  const [last, lastNew] = [items, news].map((list) => list.map(idOfJson).findLast(Boolean));
  return last !== undefined && lastNew !== undefined && next?.max_id === boundOf(last)
    ? { ...next, max_id: boundOf(lastNew) }
    : next;
}

/** The pages from `from` down to the end. */
export function pagesDown(
  api: Api,
  endpoint: Endpoint,
  from: PageQuery = {},
  firstLimit?: number,
): AsyncGenerator<Page> {
  return followPages(
    (cursor, isFirst) => fetchPage(api, endpoint, cursor, isFirst ? firstLimit : undefined),
    from,
  );
}

/** The same, for a caller that makes the requests itself. An item that an earlier page had is left out. */
export async function* followPages(
  fetch: (cursor: PageQuery, isFirst: boolean) => Promise<Page>,
  from: PageQuery = {},
): AsyncGenerator<Page> {
  const guard = new LoopGuard();
  const seen = new Set<string>();
  for (let cursor: PageQuery | undefined = from, isFirst = true; cursor; isFirst = false) {
    const page: Page = await fetch(cursor, isFirst);
    const fresh = page.items.filter((item) => {
      const key = idOfJson(item) ?? JSON.stringify(item);
      return !seen.has(key) && seen.add(key);
    });
    cursor = guard.follow(page, fresh);
    yield { ...page, items: fresh, next: cursor };
  }
}

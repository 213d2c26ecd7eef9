import LinkHeader from "http-link-header";
import * as v from "valibot";
import { boundOf } from "../model/ids.ts";
import type { PageQuery } from "../model/state.ts";
import { SECOND } from "../model/time.ts";
import { LinkError } from "../net/errors.ts";
import type { Api, Query } from "./api.ts";
import { id, tryParse } from "./lenient.ts";

export interface Endpoint {
  path: string;
  query?: Query;
  /** Whether item ids are cursors even where the server sends `Link` headers. */
  pagesById: boolean;
  /** Shrinks after repeated cuts, so that a page fits between two of them. */
  pageSize: number;
  idOf?(json: unknown): string | undefined;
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

/** A 206: the server is building the feed anew, and what it shows so far has holes. */
export class FeedRebuildingError extends LinkError {}

const MIN_PAGE_SIZE = 2;
const MAX_EMPTY_PAGES = 50;
const hasId = v.object({ id });

export function idOfJson(json: unknown): string | undefined {
  return tryParse(hasId, json)?.id;
}

export function fetchPage(
  api: Api,
  endpoint: Endpoint,
  cursor: PageQuery,
  wanted: number = endpoint.pageSize,
  onLinks?: (links: PageLinks) => void,
): Promise<Page> {
  let cuts = 0;
  return api.link.retrying(true, async () => {
    const limit = Math.min(wanted, endpoint.pageSize);
    const { value: items, answer } = await api
      .attempt({
        path: endpoint.path,
        query: { ...cursor, ...endpoint.query, limit: String(limit) },
        // Go servers give null for an empty list.
        schema: v.nullable(v.array(v.unknown()), []),
        budget: Object.keys(cursor).length > 0 ? "paging" : "general",
        onHeaders: onLinks && (({ link }) => onLinks(linksIn(link))),
      })
      .catch((error) => {
        const wasCut =
          error instanceof LinkError &&
          error.sent &&
          !error.stale &&
          (error.failure === "cut" || error.failure === "stalled");
        if (wasCut && ++cuts > 1) {
          endpoint.pageSize = Math.min(endpoint.pageSize, Math.max(MIN_PAGE_SIZE, Math.floor(limit / 4)));
        }
        throw error;
      });
    if (answer.status === 206) {
      const retry = Number(/retry=(\d+)/.exec(answer.headers["mastodon-async-refresh"] ?? "")?.[1] ?? 0);
      await api.link.sleep(Math.min(retry, 5) * SECOND);
      throw new FeedRebuildingError("failed", "The server is rebuilding the feed; try again in a minute.", {
        sent: true,
        status: 206,
      });
    }
    return { items, next: nextQuery(endpoint, items, answer.headers.link), isFull: items.length >= limit };
  });
}

function nextQuery(endpoint: Endpoint, items: unknown[], header: string | undefined): PageQuery | undefined {
  const { next } = linksIn(header);
  const lastId = next ? undefined : items.map(endpoint.idOf ?? idOfJson).findLast(Boolean);
  return lastId !== undefined && (endpoint.pagesById || !header) ? { max_id: boundOf(lastId) } : next;
}

/** The query alone is used, never the host; lower bounds and filters stay the caller's. */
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

  /** The query to go on with, if any. */
  follow(page: Page, broughtNews: boolean): PageQuery | undefined {
    const key = JSON.stringify(page.next);
    this.pagesWithoutNews = broughtNews ? 0 : this.pagesWithoutNews + 1;
    if (this.queries.has(key) || this.pagesWithoutNews > (page.items.length === 0 ? MAX_EMPTY_PAGES : 0)) {
      return undefined;
    }
    this.queries.add(key);
    return page.next;
  }
}

/** The pages from `from` down to the end. */
export async function* pagesDown(
  api: Api,
  endpoint: Endpoint,
  from: PageQuery = {},
  firstLimit?: number,
): AsyncGenerator<Page> {
  const guard = new LoopGuard();
  let previous = new Set<string | undefined>();
  for (let cursor: PageQuery | undefined = from, limit = firstLimit; cursor; limit = undefined) {
    const page: Page = await fetchPage(api, endpoint, cursor, limit);
    const fresh = page.items.filter((item) => !previous.has(idOfJson(item)));
    previous = new Set(page.items.map(idOfJson));
    cursor = guard.follow(page, fresh.length > 0);
    yield { ...page, items: fresh, next: cursor };
  }
}

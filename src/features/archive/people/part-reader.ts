import type * as v from "valibot";
import { tryParse } from "../../../mastodon/lenient.ts";
import { type Endpoint, fetchPage, idOfJson, LoopGuard } from "../../../mastodon/paging.ts";
import { TryLaterError } from "../../../model/errors.ts";
import { nameParts, type PeoplePart } from "../../../model/people.ts";
import type { PageQuery } from "../../../model/state.ts";
import type { Session } from "../../../sync/session.ts";
import type { PeopleArchive, SavedPage } from "./files.ts";

/** The most accounts that Mastodon puts on a page. */
export const FULL_PAGE = 80;
/** A generous guess at one compressed account, to keep a page within what is left of `--max-bytes`. */
const BYTES_PER_ACCOUNT = 1000;

/** `--max-requests` is used up for this part. */
export class OutOfRequests extends Error {}

/** The pages do not add up to the whole, so the part has to be read again from its start. */
export class BrokenPagesError extends TryLaterError {}

/** What the parts of one refresh share. */
export interface Refresh {
  session: Session;
  archive: PeopleArchive;
  /** It shrinks when the link keeps breaking. */
  pageSize: number;
  localDomain(): Promise<string>;
}

const keyOf = (item: unknown): string => idOfJson(item) ?? JSON.stringify(item);

/** Makes the requests for one part. It saves each answer, and does not ask again for what an earlier sync saved. */
export class PartReader {
  private readonly saved: SavedPage[];
  private requestsLeft: number;

  constructor(
    readonly refresh: Refresh,
    readonly part: PeoplePart,
  ) {
    this.saved = refresh.archive.pages(part);
    this.requestsLeft = refresh.session.options.maxPages ?? Infinity;
  }

  /** The result of a single request. */
  async once<Item>(source: string, fetch: () => Promise<Item[]>): Promise<Item[]> {
    const known = this.saved.find((page) => page.source === source);
    if (known) return known.items as Item[];
    this.countRequest();
    const items = await fetch();
    this.refresh.archive.addPage(this.part, { source, items });
    return items;
  }

  /** The items of all pages. */
  async all<Item>(path: string, schema: v.GenericSchema<unknown, Item>): Promise<Item[]> {
    const earlier = this.saved.filter(({ source }) => source === path);
    const found = new Map(earlier.flatMap(({ items }) => items).map((item) => [keyOf(item), item as Item]));
    const guard = new LoopGuard();
    let cursor: PageQuery | undefined = earlier.length > 0 ? earlier.at(-1)?.next : {};
    while (cursor) {
      this.refresh.session.progress(`archive of people: ${nameParts([this.part])}, ${found.size} so far`);
      const { page, promisesMore } = await this.fetch(path, cursor);
      const news = this.parse(page.items, schema).filter((item) => !found.has(keyOf(item)));
      cursor = guard.follow(page, news);
      if (!cursor && promisesMore) throw new BrokenPagesError("the server's pages lead in a circle.");
      this.refresh.archive.addPage(this.part, { source: path, items: news, next: cursor });
      for (const item of news) found.set(keyOf(item), item);
    }
    return [...found.values()];
  }

  private async fetch(
    path: string,
    cursor: PageQuery,
  ): Promise<{ page: Awaited<ReturnType<typeof fetchPage>>; promisesMore: boolean }> {
    this.countRequest();
    const { refresh } = this;
    const endpoint: Endpoint = { path, pagesById: false, pageSize: refresh.pageSize };
    const affordable = Math.max(2, Math.floor(refresh.session.link.options.bytesLeft() / BYTES_PER_ACCOUNT));
    let promisesMore = false;
    try {
      const page = await fetchPage(refresh.session.api, endpoint, cursor, affordable, {
        onLinks: ({ next }) => {
          promisesMore = next !== undefined;
        },
      });
      // A server that gives more than any page holds has given everything, and would only do so again.
      const isEverything = !promisesMore && page.items.length > FULL_PAGE;
      return { page: isEverything ? { ...page, next: undefined } : page, promisesMore };
    } finally {
      refresh.pageSize = endpoint.pageSize;
    }
  }

  private parse<Item>(items: unknown[], schema: v.GenericSchema<unknown, Item>): Item[] {
    const parsed = items.map((item) => tryParse(schema, item)).filter((item) => item !== undefined);
    if (parsed.length === items.length) return parsed;
    if (parsed.length === 0)
      throw new BrokenPagesError("the server's answer holds nothing that can be read.");
    this.refresh.session.report.warn(
      `Some of your ${nameParts([this.part])} came without a name, and are not archived.`,
      { notable: false },
    );
    return parsed;
  }

  private countRequest(): void {
    if (this.requestsLeft-- <= 0) throw new OutOfRequests();
  }
}

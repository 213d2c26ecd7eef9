// Reading the account's own posts, newest first, only as far down as a question needs.
import { isApiRefusal, TokenError } from "../../mastodon/api.ts";
import { statusSchema } from "../../mastodon/entities.ts";
import { tryParse } from "../../mastodon/lenient.ts";
import { type Endpoint, idOfJson, type Page, pagesDown } from "../../mastodon/paging.ts";
import type { Anchor } from "../../model/delivery.ts";
import { compareIds, identityOf } from "../../model/ids.ts";
import { originalOf, type Status } from "../../model/status.ts";
import { SECOND } from "../../model/time.ts";
import type { Session } from "../session.ts";

const MAX_PAGES = 50;
/** Where ids have no order, several, in case some are deleted. */
const UNORDERED_ANCHORS = 3;
/** Such feeds are in order of arrival, so one old date proves nothing. This many in a row are taken as the end. */
const OLD_IN_A_ROW = 5;

export function isUnreadable(error: unknown): boolean {
  return isApiRefusal(error) || (error instanceof TokenError && error.isScope);
}

interface Item {
  id?: string;
  /** Absent if it cannot be parsed. */
  status?: Status;
}

/** One feed that holds the account's posts. It remembers what it has read. */
class Listing {
  private readonly items: Item[] = [];
  private readonly pages: AsyncGenerator<Page>;
  private pagesRead = 0;

  constructor(session: Session, endpoint: Endpoint, firstLimit: number) {
    this.pages = pagesDown(session.api, endpoint, {}, firstLimit);
  }

  /** The items above the first for which `isEnd` holds. */
  async downTo(
    isEnd: (item: Item, index: number, all: Item[]) => boolean,
  ): Promise<{ items: Item[]; isComplete: boolean }> {
    for (;;) {
      const end = this.items.findIndex(isEnd);
      if (end >= 0) return { items: this.items.slice(0, end), isComplete: true };
      if (this.pagesRead >= MAX_PAGES) return { items: this.items, isComplete: false };
      const page = await this.pages.next();
      if (page.done) return { items: this.items, isComplete: true };
      this.pagesRead++;
      for (const json of page.value.items)
        this.items.push({ id: idOfJson(json), status: tryParse(statusSchema, json) });
    }
  }

  /** The first page that has anything on it. */
  async top(): Promise<Item[]> {
    await this.downTo(() => true);
    return this.items;
  }
}

export interface OwnPostList {
  /** Oldest first. */
  posts: Status[];
  isComplete: boolean;
}

export class OwnPosts {
  /** As they were when this sync first looked. */
  private listings?: Listing[];
  private newest?: Anchor;
  private isRefused = false;

  constructor(private readonly session: Session) {}

  /** Asked of the server once in a sync. Undefined where the account's posts cannot be read. */
  async anchor(): Promise<Anchor | undefined> {
    this.newest ??= await this.readOnce(async (listings) => {
      const items: Item[] = [];
      for (const listing of listings) items.push(...(await listing.top()).slice(0, UNORDERED_ANCHORS));
      // Only one's own posts are dated by this server's clock, and even they may be dated ahead.
      const [own] = (await this.ownAmong(items)).slice(-1);
      const isPast = Date.parse(own?.createdAt ?? "") <= this.session.link.serverNow() + SECOND;
      return { ids: items.flatMap(({ id }) => id ?? []), createdAt: isPast ? own?.createdAt : undefined };
    });
    return this.newest;
  }

  /** A post that the server has just made is the anchor for the next. */
  notePublished({ id, createdAt }: Status): void {
    if (this.session.quirks.pagesForward) this.newest = { ids: [id], createdAt };
  }

  /** Those that were there when this sync first looked, down to about `time`. None if they cannot be read. */
  async since(time: number): Promise<Status[]> {
    const run = this.session.quirks.pagesForward ? 1 : OLD_IN_A_ROW;
    const isOld = ({ status }: Item): boolean => Date.parse(status?.createdAt ?? "") < time - SECOND;
    const isEnd = (_: Item, index: number, all: Item[]): boolean =>
      index + run <= all.length && all.slice(index, index + run).every(isOld);
    return (await this.readOnce((listings) => this.collect(listings, isEnd)))?.posts ?? [];
  }

  /** Those above the anchor, as the server has them now. */
  async above({ ids }: Anchor): Promise<OwnPostList> {
    const [newest] = ids;
    const isAnchor = ({ id }: Item): boolean => {
      if (id === undefined || newest === undefined) return false;
      return this.session.quirks.pagesForward
        ? compareIds(id, newest) <= 0
        : ids.map(identityOf).includes(identityOf(id));
    };
    return this.collect(await this.newListings(OLD_IN_A_ROW), isAnchor);
  }

  private async readOnce<Result>(
    read: (listings: Listing[]) => Promise<Result>,
  ): Promise<Result | undefined> {
    if (this.isRefused) return undefined;
    try {
      this.listings ??= await this.newListings(this.session.quirks.pagesForward ? 1 : OLD_IN_A_ROW);
      return await read(this.listings);
    } catch (error) {
      // A listing that has failed cannot go on.
      this.listings = undefined;
      this.isRefused = isUnreadable(error);
      if (this.isRefused) return undefined;
      throw error;
    }
  }

  private async collect(listings: Listing[], isEnd: Parameters<Listing["downTo"]>[0]): Promise<OwnPostList> {
    const posts = new Map<string, Status>();
    let isComplete = true;
    for (const listing of listings) {
      const read = await listing.downTo(isEnd);
      isComplete &&= read.isComplete && read.items.every(({ status }) => status);
      for (const post of await this.ownAmong(read.items)) posts.set(identityOf(post.id), post);
    }
    return { posts: [...posts.values()], isComplete };
  }

  /** Oldest first. */
  private async ownAmong(items: Item[]): Promise<Status[]> {
    const me = await this.session.me();
    return items.toReversed().flatMap(({ status }) => {
      // snac shows a post as a boost once someone has boosted it.
      const post =
        status && identityOf(originalOf(status).id) === identityOf(status.id)
          ? originalOf(status)
          : undefined;
      return post?.author.id === me.id ? post : [];
    });
  }

  private async newListings(firstLimit: number): Promise<Listing[]> {
    const me = await this.session.me();
    const paths = { account: `accounts/${encodeURIComponent(me.id)}/statuses`, home: "timelines/home" };
    // The boosts of this very sync would each time make it read a page further.
    const query = this.session.quirks.pagesForward ? { exclude_reblogs: "true" } : undefined;
    return this.session.quirks.ownPostsIn.map(
      (place) =>
        new Listing(this.session, { path: paths[place], query, pagesById: true, pageSize: 40 }, firstLimit),
    );
  }
}

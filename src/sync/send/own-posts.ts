// Reads the account's own posts from the server, newest first, and no further back than needed.
//
// An "anchor" is a note of the account's newest post, taken just before a new post is sent. If the answer is
// lost, the new post can only be among those that are newer than the anchor. This needs no clock.
import { isDenied } from "../../mastodon/api.ts";
import { statusSchema } from "../../mastodon/entities.ts";
import { fieldsOf, tryParse } from "../../mastodon/lenient.ts";
import { type Endpoint, idOfJson, type Page, pagesDown } from "../../mastodon/paging.ts";
import type { Anchor } from "../../model/delivery.ts";
import { compareIds, identityOf } from "../../model/ids.ts";
import { originalOf, type Status } from "../../model/status.ts";
import { SECOND } from "../../model/time.ts";
import type { Session } from "../session.ts";

const MAX_PAGES = 50;
/**
 * How many ids an anchor takes from each feed. On a server whose ids cannot be compared by age, the anchor is
 * found only by meeting one of those very posts again, and some may have been deleted by then.
 */
const UNORDERED_ANCHORS = 3;
/**
 * Where ids have no order, a feed is sorted by arrival, so a post with an old date can stand among new ones.
 * Reading back to a certain time therefore stops only at this many old posts in a row.
 */
const OLD_IN_A_ROW = 5;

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
    this.pages = pagesDown(session.api, { ...endpoint, fields: fieldsOf(statusSchema) }, {}, firstLimit);
  }

  /**
   * Reads until `isEnd` holds for an item, and returns the items before that one. `isComplete` is false if
   * the page limit was reached first.
   */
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

  /** The items read so far, after reading at least one if the feed has any. */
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
  /** The feeds as this sync first read them. `above` does not use these, since it needs the present state. */
  private listings?: Listing[];
  private newest?: Anchor;
  private isRefused = false;

  constructor(private readonly session: Session) {}

  /**
   * The anchor for the next post. The server is asked only once in a sync. Undefined if it does not let us
   * read the account's posts.
   */
  async anchor(): Promise<Anchor | undefined> {
    this.newest ??= await this.readOnce(async (listings) => {
      const items: Item[] = [];
      for (const listing of listings) items.push(...(await listing.top()).slice(0, UNORDERED_ANCHORS));
      // Take the date from one of the user's own posts, since other people's are dated by other servers'
      // clocks. A date in the future is left out: it would rule out the very post that is about to be sent.
      const [own] = (await this.ownAmong(items)).slice(-1);
      const isPast = Date.parse(own?.createdAt ?? "") <= this.session.link.serverNow() + SECOND;
      return { ids: items.flatMap(({ id }) => id ?? []), createdAt: isPast ? own?.createdAt : undefined };
    });
    return this.newest;
  }

  /** Makes a post that was just published the anchor for the next one, on servers whose ids are ordered. */
  notePublished({ id, createdAt }: Status): void {
    if (this.session.quirks.pagesForward) this.newest = { ids: [id], createdAt };
  }

  /**
   * The user's posts back to about `time`, as they were when this sync first read them. Empty if they cannot
   * be read.
   */
  async since(time: number): Promise<Status[]> {
    const run = this.session.quirks.pagesForward ? 1 : OLD_IN_A_ROW;
    const isOld = ({ status }: Item): boolean => Date.parse(status?.createdAt ?? "") < time - SECOND;
    const isEnd = (_: Item, index: number, all: Item[]): boolean =>
      index + run <= all.length && all.slice(index, index + run).every(isOld);
    return (await this.readOnce((listings) => this.collect(listings, isEnd)))?.posts ?? [];
  }

  /** The user's posts that are newer than the anchor, read afresh from the server. */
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
      // A generator that has thrown yields no more pages, so the next call has to start new listings.
      this.listings = undefined;
      this.isRefused = isDenied(error);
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
      // Leave out boosts of other posts. snac shows a post as a boost of itself once someone has boosted it,
      // and such a post has to be kept.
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
    // Leave boosts out. Otherwise those that this sync has just sent would stand above the newest post, and
    // more pages would have to be read to reach it.
    const query = this.session.quirks.pagesForward ? { exclude_reblogs: "true" } : undefined;
    return this.session.quirks.ownPostsIn.map(
      (place) =>
        new Listing(this.session, { path: paths[place], query, pagesById: true, pageSize: 40 }, firstLimit),
    );
  }
}

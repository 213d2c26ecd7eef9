import type { QueueKind } from "../../model/queue.ts";
import type { Timeline, TimelineKind } from "../../model/timeline.ts";
import type { ReadingRank } from "../../net/right-of-way.ts";
import type { Sender } from "../send/sender.ts";
import type { Session } from "../session.ts";
import type { Feed } from "./feed.ts";
import { areListsRebuilding } from "./rebuilding.ts";

/** For each timeline, the kinds of queue entry that add to it. Once one is sent, the timeline is read again. */
const CHANGED_BY: Partial<Record<TimelineKind, QueueKind[]>> = {
  home: ["post", "boost"],
  posts: ["post", "boost"],
  dms: ["post"],
  bookmarks: ["bookmark"],
  favourites: ["fav"],
};
/** A server adds the user's new post to their home feed in a background job, which is given this long. */
const HOME_DELAY_MS = 700;

export function rankOf({ kind }: Timeline): ReadingRank {
  return kind === "notifications" || kind === "dms" ? "mentions" : "rest";
}

/** Decides when each of an account's timelines is read. */
export class Receiver {
  private listsMustWait?: Promise<boolean>;
  /** How many entries had been sent when each feed began to read. */
  private readonly sentBefore = new Map<Feed, number | undefined>();

  constructor(
    private readonly session: Session,
    private readonly feeds: Feed[],
    private readonly sender?: Sender,
  ) {}

  async turn(rank: ReadingRank): Promise<void> {
    const { rightOfWay, transport } = this.session.link;
    await rightOfWay?.turn(rank, transport.signal);
  }

  /**
   * Reads the timelines side by side, each when its turn has come. The user's Mastodon lists also wait for home:
   * while the server is rebuilding its feeds they lack posts, and only the answer for home says so.
   */
  async receive(isWanted: (timeline: Timeline) => boolean): Promise<void> {
    const feeds = this.feeds.filter(({ timeline }) => isWanted(timeline));
    const isList = ({ timeline }: Feed): boolean => timeline.kind === "list";
    const home = feeds.find(({ timeline }) => timeline.kind === "home");
    if (home) this.listsMustWait = this.catchUp(home).then(() => home.isRebuilding);
    if (feeds.some(isList)) {
      this.listsMustWait ??= this.turn("rest").then(() => areListsRebuilding(this.session));
    }
    await Promise.all(
      feeds.map(async (feed) => {
        const mustWait = (feed === home || isList(feed)) && (await this.listsMustWait);
        if (feed !== home && !mustWait) await this.catchUp(feed);
      }),
    );
  }

  /** Reads again the timelines that sending has added to, so that what was sent is in the lists when the sync ends. */
  async lookAgain(): Promise<void> {
    const { sender, session } = this;
    if (!sender) return;
    const changed = this.feeds.filter(({ timeline }) =>
      CHANGED_BY[timeline.kind]?.some((kind) => sender.sentKinds.has(kind)),
    );
    const newest = [...sender.sending.published.values()].findLast(
      ({ visibility }) => visibility !== "direct",
    );
    await Promise.all(
      changed.map(async (feed) => {
        const lacksNewest = (): boolean =>
          feed.timeline.kind === "home" && !!newest && feed.awaits(newest.id);
        if (this.sentBefore.get(feed) !== sender.sentCount || lacksNewest()) await feed.catchUp();
        if (!lacksNewest()) return;
        await session.link.sleep(HOME_DELAY_MS).catch((error) => session.report.fail(error));
        await feed.catchUp();
      }),
    );
  }

  private async catchUp(feed: Feed): Promise<void> {
    await this.turn(rankOf(feed.timeline));
    this.sentBefore.set(feed, this.sender?.sentCount);
    await feed.catchUp();
  }
}

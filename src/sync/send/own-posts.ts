import { isApiRefusal, TokenError } from "../../mastodon/api.ts";
import { type ScheduledStatus, statusSchema } from "../../mastodon/entities.ts";
import { tryParse } from "../../mastodon/lenient.ts";
import { type Endpoint, idOfJson, pagesDown } from "../../mastodon/paging.ts";
import { getSource, listScheduled } from "../../mastodon/statuses.ts";
import { compareIds, identityOf } from "../../model/ids.ts";
import type { Anchor, Attempt } from "../../model/state.ts";
import { originalOf, type Status } from "../../model/status.ts";
import { MINUTE, SECOND } from "../../model/time.ts";
import type { Session } from "../session.ts";
import { compareFrame, compareText } from "./post-match.ts";

export type Verdict = { found: Status | ScheduledStatus } | { absent: true } | { doubt: string };

const MAX_PAGES = 50;
/** Where ids have no order, several, in case some are deleted. */
const UNORDERED_ANCHORS = 3;
export const SHORT_GRACE = 1.5 * SECOND;
export const LONG_GRACE = 10 * SECOND;

function isUnreadable(error: unknown): boolean {
  return isApiRefusal(error) || (error instanceof TokenError && error.isScope);
}

/** Settles whether a post arrived by looking among the account's own, since no server looks one up by key. */
export class OwnPosts {
  private newest?: Promise<Anchor | undefined>;

  constructor(private readonly session: Session) {}

  /** Asked of the server once in a sync. Undefined where the account's posts cannot be read. */
  anchor(): Promise<Anchor | undefined> {
    this.newest ??= this.fetchAnchor().catch((error) => {
      if (isUnreadable(error)) return undefined;
      this.newest = undefined;
      throw error;
    });
    return this.newest;
  }

  /** A post that has just been published is the anchor for the next. */
  notePublished({ id, createdAt }: Status): void {
    if (this.session.quirks.pagesForward) this.newest = Promise.resolve({ ids: [id], createdAt });
  }

  /** A request can outlive its connection, so "absent" counts only after the server has had time. */
  async settle(attempt: Attempt): Promise<Verdict> {
    const grace =
      attempt.busyUntil === undefined ? SHORT_GRACE : Math.min(attempt.busyUntil - Date.now(), LONG_GRACE);
    const graceEnds = Date.now() + grace;
    const verdict = await this.lookFor(attempt);
    if (!("absent" in verdict) || grace <= 0) return verdict;
    await this.session.link.sleep(Math.max(0, graceEnds - Date.now()));
    return this.lookFor(attempt);
  }

  async lookFor(attempt: Attempt): Promise<Verdict> {
    try {
      const scheduled =
        attempt.request.scheduledAt && !attempt.scheduledId
          ? await this.lookAmongScheduled(attempt)
          : undefined;
      if (scheduled) return { found: scheduled };
      if (attempt.anchor) return await this.lookAmongPublished(attempt, attempt.anchor);
    } catch (error) {
      if (!isUnreadable(error)) throw error;
    }
    return { doubt: "the server does not let msync read your posts" };
  }

  private async lookAmongScheduled({ request }: Attempt): Promise<ScheduledStatus | undefined> {
    const claimed = Object.values(this.session.store.current.attempts).map(({ scheduledId }) => scheduledId);
    const isThisTime = (time: string): boolean => Date.parse(time) === Date.parse(request.scheduledAt ?? "");
    const all = await listScheduled(this.session.api);
    return all.find(
      ({ id, scheduledAt, text }) =>
        !claimed.includes(id) &&
        isThisTime(scheduledAt) &&
        [request.text, request.warning].some((sent) => sent.trim() === text.trim()),
    );
  }

  private async lookAmongPublished({ request }: Attempt, anchor: Anchor): Promise<Verdict> {
    const { api, quirks, store } = this.session;
    const notBefore = request.scheduledAt
      ? Date.parse(request.scheduledAt) - 6 * MINUTE
      : Date.parse(anchor.createdAt ?? "");
    const { posts, isComplete } = await this.postsSince(anchor);
    let doubt = isComplete ? undefined : "not all of your posts since then can be read";
    for (const post of posts.reverse()) {
      const isEarlier =
        Date.parse(post.createdAt) < notBefore && (!quirks.pagesForward || request.scheduledAt !== undefined);
      if (isEarlier || store.current.claimed.includes(identityOf(post.id))) continue;
      const frame = compareFrame(request, post, quirks);
      const likeness = frame === "unsure" ? compareText(request, post, await getSource(api, post)) : frame;
      if (likeness === "same") return { found: post };
      if (likeness === "unsure") doubt = `${post.url ?? post.uri} may be this post`;
    }
    return doubt ? { doubt } : { absent: true };
  }

  /** Newest first. */
  private async postsSince(anchor: Anchor): Promise<{ posts: Status[]; isComplete: boolean }> {
    const { api, quirks } = this.session;
    const me = await this.session.me();
    const [newest] = anchor.ids;
    const isAnchor = (id: string | undefined): boolean => {
      if (id === undefined || newest === undefined) return false;
      return quirks.pagesForward
        ? compareIds(id, newest) <= 0
        : anchor.ids.map(identityOf).includes(identityOf(id));
    };
    const result = { posts: [] as Status[], isComplete: true };
    for (const endpoint of await this.endpoints()) {
      let pages = 0;
      for await (const { items } of pagesDown(api, endpoint, {}, 5)) {
        const end = items.findIndex((item) => isAnchor(idOfJson(item)));
        for (const item of end < 0 ? items : items.slice(0, end)) {
          const status = tryParse(statusSchema, item);
          // snac shows a post as a boost once someone has boosted it.
          const post =
            status &&
            (identityOf(originalOf(status).id) === identityOf(status.id) ? originalOf(status) : undefined);
          if (!status) result.isComplete = false;
          if (post?.author.id === me.id) result.posts.push(post);
        }
        if (end < 0 && ++pages >= MAX_PAGES) result.isComplete = false;
        if (end >= 0 || pages >= MAX_PAGES) break;
      }
    }
    return result;
  }

  private async fetchAnchor(): Promise<Anchor> {
    const { api, quirks, link } = this.session;
    const items: unknown[] = [];
    for (const endpoint of await this.endpoints()) {
      for await (const page of pagesDown(api, endpoint, {}, quirks.pagesForward ? 1 : UNORDERED_ANCHORS)) {
        items.push(...page.items.slice(0, UNORDERED_ANCHORS));
        if (page.items.length > 0) break;
      }
    }
    // Only one's own posts are dated by this server's clock, and even they may be dated ahead.
    const me = await this.session.me();
    const own = items
      .map((item) => tryParse(statusSchema, item))
      .find((status) => status?.author.id === me.id);
    const createdAt =
      Date.parse(own?.createdAt ?? "") <= link.serverNow() + SECOND ? own?.createdAt : undefined;
    return { ids: items.flatMap((item) => idOfJson(item) ?? []), createdAt };
  }

  private async endpoints(): Promise<Endpoint[]> {
    const me = await this.session.me();
    const paths = { account: `accounts/${encodeURIComponent(me.id)}/statuses`, home: "timelines/home" };
    return this.session.quirks.ownPostsIn.map((place) => ({
      path: paths[place],
      pagesById: true,
      pageSize: 40,
    }));
  }
}

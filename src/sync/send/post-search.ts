// Finds out whether the server has a post, by searching the account's own posts for it. No server offers a
// way to look a post up by the idempotency key that it was sent with.

import { compareWording } from "../../formats/post/likeness.ts";
import { isDenied } from "../../mastodon/api.ts";
import type { ScheduledStatus } from "../../mastodon/entities.ts";
import { listScheduled } from "../../mastodon/statuses.ts";
import { type Anchor, type Attempt, attemptOf, type Delivery } from "../../model/delivery.ts";
import { identityOf } from "../../model/ids.ts";
import type { PostRequest } from "../../model/post.ts";
import type { Status } from "../../model/status.ts";
import { MINUTE, SECOND } from "../../model/time.ts";
import { readQueuedPost } from "../../store/outbox/post-files.ts";
import type { Session } from "../session.ts";
import { OwnPosts } from "./own-posts.ts";
import { type Match, PostMatcher } from "./post-match.ts";

type Found = Status | ScheduledStatus;
export type Verdict = { found: Found } | { absent: true } | { doubt: string };

/** The least and the most time that a server is given to finish a request whose answer was lost. */
export const SHORT_GRACE = 1.5 * SECOND;
export const LONG_GRACE = 10 * SECOND;
/** Some servers publish a scheduled post up to five minutes early. */
const SCHEDULER_LEAD = 6 * MINUTE;

export class PostSearch {
  readonly ownPosts: OwnPosts;
  private readonly matcher: PostMatcher;
  /**
   * When this folder last published a post before this sync, by the local clock. Infinite if a post was sent
   * and its outcome is still unknown.
   */
  private readonly inUseUntil: number;
  private scheduledAtFirstLook?: ScheduledStatus[];

  constructor(private readonly session: Session) {
    this.ownPosts = new OwnPosts(session);
    this.matcher = new PostMatcher(session);
    this.inUseUntil = session.outbox.deliveries.reduce(
      (latest, { stage, endedAt = 0 }) =>
        Math.max(
          latest,
          stage.is === "unsettled" && stage.attempt ? Infinity : stage.is === "published" ? endedAt : 0,
        ),
      0,
    );
  }

  /**
   * Finds out whether an attempt that got no answer has arrived. The server may still be working on it after
   * the connection broke, so a post that is not found is looked for once more after a pause.
   */
  async settle(attempt: Attempt): Promise<Verdict> {
    const grace =
      attempt.busyUntil === undefined ? SHORT_GRACE : Math.min(attempt.busyUntil - Date.now(), LONG_GRACE);
    const graceEnds = Date.now() + grace;
    const look = async (): Promise<Verdict> => this.lookFor(attempt, false, await this.dueToOthers(attempt));
    const verdict = await look();
    if ("found" in verdict || grace <= 0) return verdict;
    await this.session.link.sleep(Math.max(0, graceEnds - Date.now()));
    return look();
  }

  /**
   * If a post has been removed and one with the same words is still queued, what the server has counts for the
   * queued one first. Otherwise that would be sent again, and the user told to delete its double.
   */
  private async dueToOthers({ key, request }: Attempt): Promise<Found[]> {
    const stages = this.session.outbox.deliveries.map(({ stage }) => stage);
    const taken: Found[] = [];
    if (!stages.some((stage) => stage.is === "withdrawn" && stage.attempt.key === key)) return taken;
    for (const stage of stages) {
      if (stage.is !== "unsettled" || stage.attempt?.request.text !== request.text) continue;
      const verdict = await this.lookFor(stage.attempt, false, taken);
      if ("found" in verdict) taken.push(verdict.found);
    }
    return taken;
  }

  /**
   * Looks once for the post that an attempt may have made. `wasScheduled` says that the server is known to
   * have scheduled it, so only the published posts are searched. Those in `taken` are passed over.
   */
  async lookFor(attempt: Attempt, wasScheduled = false, taken: Found[] = []): Promise<Verdict> {
    const { request, anchor } = attempt;
    try {
      const scheduled =
        request.scheduledAt && !wasScheduled
          ? this.amongScheduled(request, await listScheduled(this.session.api), taken)
          : undefined;
      if (scheduled && "found" in scheduled) return scheduled;
      if (anchor) {
        const published = await this.amongPublished(attempt, anchor, wasScheduled, taken);
        return "absent" in published ? (scheduled ?? published) : published;
      }
    } catch (error) {
      if (!isDenied(error)) throw error;
    }
    return { doubt: "the server does not let msync read your posts" };
  }

  /**
   * Looks for a "twin" of a post that is about to be sent: the same queued post, already sent by a copy of
   * this account folder, such as a backup or a second machine. With `dueAt`, the copy may have scheduled the
   * post for that time, so the server's scheduled posts are searched too.
   */
  async findTwin(
    delivery: Delivery,
    request: PostRequest,
    descriptions: string[],
    dueAt?: string,
  ): Promise<Verdict> {
    if (dueAt) {
      this.scheduledAtFirstLook ??= await listScheduled(this.session.api).catch((error) => {
        if (isDenied(error)) return [];
        throw error;
      });
      const scheduled = this.amongScheduled({ ...request, scheduledAt: dueAt }, this.scheduledAtFirstLook);
      if ("found" in scheduled) return scheduled;
    }
    const isEdited =
      readQueuedPost(this.session.account, delivery.file ?? "").fingerprint !== delivery.fingerprint;
    const queued = this.serverTimeOfQueueing(delivery);
    // Anyone can write "gm" twice, so the same words alone do not prove that a copy sent the post. They are
    // trusted only if this folder has published nothing since the post was queued, as is true of a restored
    // backup, or if the post is a reply, where the same words under the same parent are hardly chance.
    const isCopyLikely =
      queued.isTrusted && (this.inUseUntil < delivery.queuedAt || request.replyToId !== undefined);
    return firstMatch(await this.postsSinceQueueing(delivery), async (post) => {
      const time = this.timeOf(post);
      // Skip posts from before this one was queued. Some servers date a post to the second only, so such a
      // date is taken as the end of that second.
      if (!(time + (time % SECOND === 0 ? SECOND - 1 : 0) >= queued.time)) return "different";
      const match = await this.matcher.matchTwin(request, descriptions, post, isEdited);
      return match === "same" && (!isCopyLikely || time < queued.time) ? "unsure" : match;
    });
  }

  /** The user's posts since about when this one was queued, without those that are recorded for other entries. */
  async postsSinceQueueing(delivery: Delivery): Promise<Status[]> {
    return this.unclaimed(await this.ownPosts.since(this.serverTimeOfQueueing(delivery).time));
  }

  /** snac dates a post to the second, but its address holds the exact time. */
  private timeOf({ createdAt, uri }: Status): number {
    const seconds =
      this.session.server.software === "snac" ? /\/p\/(\d{10}\.\d+)$/.exec(uri)?.[1] : undefined;
    return seconds === undefined ? Date.parse(createdAt) : Number(seconds) * SECOND;
  }

  /**
   * When the post was queued, by the server's clock. Either clock may have been adjusted since then, so the
   * time is worked out both with the difference between the clocks that was measured before queueing and with
   * the present one, and the earlier result is taken. A result before the server time that had already been
   * seen at queueing is impossible. If both are, that server time is used, and is not trusted.
   */
  private serverTimeOfQueueing({ queuedAt, clock }: Delivery): { time: number; isTrusted: boolean } {
    const now = this.session.link.readClock();
    const earliest = clock?.serverTime ?? -Infinity;
    const estimates = [now?.skew ?? 0, ...(clock ? [clock.skew] : [])].map((skew) => queuedAt + skew);
    const possible = estimates.filter((time) => time >= earliest);
    return possible.length > 0
      ? { time: Math.min(...possible), isTrusted: true }
      : { time: earliest, isTrusted: false };
  }

  private amongScheduled(request: PostRequest, all: ScheduledStatus[], taken: Found[] = []): Verdict {
    let verdict: Verdict = { absent: true };
    for (const item of this.unclaimed(all, taken)) {
      if (Date.parse(item.scheduledAt) !== Date.parse(request.scheduledAt ?? "")) continue;
      const likeness = compareWording(
        request,
        { text: item.text, warning: item.warning ?? request.warning },
        true,
      );
      const hasSameAudience = [undefined, request.meant ?? request.visibility ?? item.visibility].includes(
        item.visibility,
      );
      if (likeness === "exact" && hasSameAudience) return { found: item };
      if (likeness !== "different")
        verdict = { doubt: `a post that is scheduled for ${item.scheduledAt} may be this one` };
    }
    return verdict;
  }

  private async amongPublished(
    attempt: Attempt,
    anchor: Anchor,
    wasScheduled: boolean,
    taken: Found[],
  ): Promise<Verdict> {
    const { request } = attempt;
    const { posts, isComplete } = await this.ownPosts.above(anchor);
    // Where ids have no order, the list may hold posts from before the anchor. The anchor's date rules them
    // out.
    const anchorTime = this.session.quirks.pagesForward ? Number.NaN : Date.parse(anchor.createdAt ?? "");
    const notBefore = request.scheduledAt ? Date.parse(request.scheduledAt) - SCHEDULER_LEAD : anchorTime;
    const matchOf = async (post: Status): Promise<Match> => {
      if (Date.parse(post.createdAt) < notBefore) return "different";
      const match = await this.matcher.matchAttempt(request, post, wasScheduled);
      return match === "unsure" && (await this.answersAnotherAttempt(attempt, post)) ? "different" : match;
    };
    const candidates = this.unclaimed(posts, taken);
    // A perfect match from another app must not hide that the server has widened this post.
    const widened = candidates.filter((post) => this.matcher.mayBeMisplacedCopy(request, post));
    const worst = await firstMatch(widened, matchOf);
    const verdict = "absent" in worst ? await firstMatch(candidates, matchOf) : worst;
    return "absent" in verdict && !isComplete
      ? { doubt: "not all of your posts since then can be read" }
      : verdict;
  }

  /**
   * Whether the post is a certain match for some other attempt. If two similar posts both lost their answers,
   * the one that arrived would otherwise cast doubt on the other, and get it held.
   */
  private async answersAnotherAttempt({ key }: Attempt, post: Status): Promise<boolean> {
    for (const { stage } of this.session.outbox.deliveries) {
      const other = attemptOf(stage);
      if (other && other.key !== key && (await this.matcher.matchAttempt(other.request, post)) === "same")
        return true;
    }
    return false;
  }

  /**
   * Leaves out the posts that are already recorded for some queue entry, so that none counts for two entries.
   */
  unclaimed<Post extends Found>(posts: Post[], taken: Found[] = []): Post[] {
    if (posts.length === 0) return posts;
    const claimed = new Set(taken.map(claimOn));
    for (const { stage } of this.session.outbox.deliveries) {
      if ("scheduledId" in stage) claimed.add(`scheduled ${stage.scheduledId}`);
      else if ("post" in stage && stage.post) claimed.add(identityOf(stage.post.id));
    }
    return posts.filter((post) => !claimed.has(claimOn(post)));
  }
}

/** Scheduled posts are numbered apart from published ones. */
function claimOn(post: Found): string {
  return "scheduledAt" in post ? `scheduled ${post.id}` : identityOf(post.id);
}

async function firstMatch(posts: Status[], matchOf: (post: Status) => Promise<Match>): Promise<Verdict> {
  let verdict: Verdict = { absent: true };
  for (const post of posts) {
    const match = await matchOf(post);
    if (match === "same") return { found: post };
    if (match === "unsure") verdict = { doubt: `${post.url ?? post.uri} may be this post` };
  }
  return verdict;
}

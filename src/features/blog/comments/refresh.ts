// Fetches the replies to a blog's announcements, from which `announce --comments` writes its files.
//
// This file makes the requests, and `schedule.ts` decides which posts are due. `foresee.ts` notes what the queue
// is about to change. Which replies reach the blog is decided later, in `view.ts`.

import type { Api } from "../../../mastodon/api.ts";
import { type Sourced, sourcedSchema } from "../../../mastodon/entities.ts";
import { stopsEveryPart } from "../../../mastodon/errors.ts";
import { tryParse } from "../../../mastodon/lenient.ts";
import { lacksEndpoint } from "../../../mastodon/people.ts";
import { getRelationship } from "../../../mastodon/relationships.ts";
import { getStatusAs } from "../../../mastodon/statuses.ts";
import { getReplies, withoutBoost } from "../../../mastodon/thread.ts";
import { EVERYONE, mayBeShown } from "../../../model/audience.ts";
import { identityOf } from "../../../model/ids.ts";
import type { Status } from "../../../model/status.ts";
import { Noise } from "../../../sync/receive/noise.ts";
import type { Session } from "../../../sync/session.ts";
import { publishedAnnouncements } from "../announcements.ts";
import { ReplyStore, type SavedThread, type Visit } from "./replies.ts";
import { byUrgency, isDue } from "./schedule.ts";

/** Once it has made this many requests, a sync finishes the thread at hand and leaves the rest to the next. */
const REQUESTS_PER_SYNC = 20;
/** GoToSocial shows the user a reply that waits for their approval, and says so only in a note below its text. */
const AWAITS_APPROVAL = /gts-pending-reply|This reply is pending your approval\./;

interface DueThread {
  id: string;
  announcedAt: number;
  visit?: Visit;
}

export class CommentsRefresh {
  private readonly store: ReplyStore;
  /** By the author's id, for this sync. */
  private readonly blocks = new Map<string, boolean>();

  constructor(private readonly session: Session) {
    this.store = new ReplyStore(session.account);
  }

  async run(): Promise<void> {
    const { link, options, report } = this.session;
    const lastRequest = link.transport.counts.requests + REQUESTS_PER_SYNC;
    for (const thread of this.due()) {
      // Comments are not worth waiting for a rate limit, unless the user has asked for them all.
      const hasHadEnough =
        link.transport.counts.requests >= lastRequest || "general" in link.rateLimits.exhausted;
      if (hasHadEnough && !options.refresh) return;
      this.session.progress("fetching the blog's comments");
      try {
        await this.refresh(thread);
      } catch (error) {
        report.fail(error, "the blog's comments");
        if (stopsEveryPart(error)) return;
        this.store.noteVisit(thread.id, { at: Date.now(), isStale: true });
      }
    }
  }

  private due(): DueThread[] {
    const { account, options } = this.session;
    const announcements = publishedAnnouncements(account);
    if (announcements.length === 0) return [];
    const visits = this.store.visits();
    // A sync of some timelines only, such as a round of `--follow`, fetches just what it has heard of.
    const isWanted = (id: string, visit?: Visit): boolean =>
      options.only ? visit?.isStale === true : options.refresh || isDue(visit) || !this.store.has(id);
    return announcements
      .toReversed()
      .map(({ post: { id }, announcedAt }) => ({ id, announcedAt, visit: visits.get(identityOf(id)) }))
      .filter(({ id, visit }) => isWanted(id, visit))
      .sort((one, other) => byUrgency(one.visit, other.visit));
  }

  /** Nothing is saved until all the answers are there. */
  private async refresh({ id, announcedAt, visit }: DueThread): Promise<void> {
    const { api, quirks, options } = this.session;
    const before = this.store.read(id);
    const answer = await getStatusAs(api, id, sourcedSchema);
    const post = answer && withoutBoost(answer);
    const mayHaveReplies =
      post?.status.counts.replies || before?.replies.length || visit?.isStale || options.refresh;
    const found =
      post && mayBeShown(post.status, EVERYONE) && mayHaveReplies
        ? await getReplies(api, quirks, id)
        : undefined;
    const isPartial = found?.isUnfinished || found?.hasGap;
    const replies = distinct([...(isPartial ? savedReplies(before) : []), ...(found?.posts ?? [])]);
    const withheld = await this.withheldAmong(replies.map(({ status }) => status));
    // What the server has left out this time, it has not judged anew either.
    if (isPartial) withheld.push(...(before?.withheld ?? []));
    const thread = {
      status: post?.json,
      replies: replies.map(({ json }) => json),
      withheld: [...new Set(withheld)],
    };
    if (JSON.stringify(thread) !== JSON.stringify(before)) this.store.save(id, thread);
    this.store.noteVisit(id, {
      at: Date.now(),
      postedAt: Date.parse(post?.status.createdAt ?? "") || announcedAt,
      isStale: isPartial || undefined,
      members: replies.map(({ status }) => identityOf(status.id)),
    });
  }

  private async withheldAmong(replies: Status[]): Promise<string[]> {
    const { server, link } = this.session;
    const noise = new Noise(this.session, { filterContext: "thread" });
    const withheld: string[] = [];
    for (const post of replies.flatMap((reply) => [reply, reply.quote?.status ?? []].flat())) {
      if (!mayBeShown(post, EVERYONE) || this.session.owns(post)) continue;
      const isUnapproved = server.software === "gotosocial" && AWAITS_APPROVAL.test(post.html);
      if (isUnapproved || !noise.judge(post, link.serverNow()) || (await this.isBlocked(post.author.id))) {
        withheld.push(identityOf(post.id));
      }
    }
    return withheld;
  }

  private async isBlocked(authorId: string): Promise<boolean> {
    if (this.session.quirks.hidesBlockedReplies) return false;
    const isBlocked = this.blocks.get(authorId) ?? (await askIfBlocked(this.session.api, authorId));
    this.blocks.set(authorId, isBlocked);
    return isBlocked;
  }
}

/** One account at a time, since snac answers for no more. */
async function askIfBlocked(api: Api, accountId: string): Promise<boolean> {
  try {
    const { blocking, domain_blocking } = await getRelationship(api, accountId);
    return blocking === true || domain_blocking === true;
  } catch (error) {
    if (await lacksEndpoint(api, error)) return false;
    throw error;
  }
}

function savedReplies(thread: SavedThread | undefined): Sourced[] {
  return thread?.replies.flatMap((json) => tryParse(sourcedSchema, json) ?? []) ?? [];
}

/** The last copy of each post. */
function distinct(posts: Sourced[]): Sourced[] {
  return [...new Map(posts.map((post) => [identityOf(post.status.id), post])).values()];
}

import type { KnownServer } from "../../model/state.ts";
import type { Timeline } from "../../model/timeline.ts";
import type { Session } from "../session.ts";
import type { Ledger } from "./ledger.ts";

interface Closure {
  /** False if only half of the feed is turned off: either this server's posts or those of other servers. */
  isWhole: boolean;
  message: string;
}

/**
 * Tells the user, once, that the admin has turned a feed off. Mastodon answers for such a feed with an empty
 * list, and gives the reason only in the server's profile. Syncs still read the feed, because moderators do get
 * its posts, and because it may be turned on again.
 */
export async function noteFeedAccess(
  session: Session,
  timeline: Timeline,
  ledger: Ledger,
  wasEmpty: boolean,
): Promise<void> {
  if (!session.quirks.closesFeeds || !["local", "federated", "tag"].includes(timeline.kind)) return;
  // A feed that is on shows at least the entry at the cursor. If this one showed nothing, it may have been turned
  // off since the profile was last fetched.
  if (wasEmpty && !closureOf(session.server, timeline)?.isWhole) await session.refreshProfile({ now: true });
  const closure = closureOf(session.server, timeline);
  const message = closure?.isWhole && !wasEmpty ? undefined : closure?.message;
  // Forget that the feed began empty, so that it gets a first run if it is turned on later. Otherwise its whole
  // history would count as new.
  if (closure?.isWhole && ledger.state.startedEmpty) ledger.note({ startedEmpty: undefined });
  if (message === ledger.state.toldClosed) return;
  if (message) session.report.warn(message, { notable: true });
  ledger.note({ toldClosed: message });
}

function closureOf(server: KnownServer, { kind, name }: Timeline): Closure | undefined {
  const closed = (kind === "tag" ? server.closedTagFeeds : server.closedLiveFeeds) ?? [];
  const feed = kind === "tag" ? "hashtag timelines" : `${kind} timeline`;
  if (kind === "local" ? server.localFeedAccess === "disabled" : closed.length === 2) {
    return { isWhole: true, message: `This server has disabled its ${feed}, so ${name} gets no posts.` };
  }
  if (kind === "local" || closed.length === 0) return undefined;
  const posts = closed[0] === "local" ? "its own posts" : "other servers' posts";
  return {
    isWhole: false,
    message: `This server has disabled ${kind === "tag" ? feed : `its ${feed}`} for ${posts}, so ${name} lacks them unless you are a moderator.`,
  };
}

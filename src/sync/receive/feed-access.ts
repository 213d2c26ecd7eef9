import type { KnownServer } from "../../model/state.ts";
import type { Timeline } from "../../model/timeline.ts";
import type { Session } from "../session.ts";
import type { Ledger } from "./ledger.ts";

interface Closure {
  /** False where the feed still has the posts of either this server or the others. */
  isWhole: boolean;
  message: string;
}

/**
 * Mastodon answers with an empty list for a feed that its admin has turned off, and says so only in its
 * profile. The feed is read all the same, since moderators still get it and it may be turned on again.
 */
export async function noteFeedAccess(
  session: Session,
  timeline: Timeline,
  ledger: Ledger,
  wasEmpty: boolean,
): Promise<void> {
  if (!session.quirks.closesFeeds || (timeline.kind !== "local" && timeline.kind !== "tag")) return;
  // An open feed shows at least the entry at the cursor, so an empty one puts the remembered profile in doubt.
  if (wasEmpty && !closureOf(session.server, timeline)?.isWhole) await session.refreshProfile({ now: true });
  const closure = closureOf(session.server, timeline);
  const message = closure?.isWhole && !wasEmpty ? undefined : closure?.message;
  // A feed that opens later gets a first run. Otherwise all its history would count as new.
  if (closure?.isWhole && ledger.state.startedEmpty) ledger.note({ startedEmpty: undefined });
  if (message === ledger.state.toldClosed) return;
  if (message) session.report.warn(message, { notable: true });
  ledger.note({ toldClosed: message });
}

function closureOf(server: KnownServer, { kind, name }: Timeline): Closure | undefined {
  const closed = server.closedTagFeeds ?? [];
  if (kind === "local" ? server.localFeedAccess === "disabled" : closed.length === 2) {
    const feed = kind === "local" ? "its local timeline" : "its hashtag timelines";
    return { isWhole: true, message: `This server has disabled ${feed}, so ${name} gets no posts.` };
  }
  if (kind === "local" || closed.length === 0) return undefined;
  const posts = closed[0] === "local" ? "its own posts" : "other servers' posts";
  return {
    isWhole: false,
    message: `This server has disabled hashtag timelines for ${posts}, so ${name} lacks them unless you are a moderator.`,
  };
}

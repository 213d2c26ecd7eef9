import { isRefusal } from "../../mastodon/api.ts";
import { TokenError } from "../../mastodon/errors.ts";
import { FeedRebuildingError, fetchPage } from "../../mastodon/paging.ts";
import { type Timeline, timelineOf } from "../../model/timeline.ts";
import { LinkError } from "../../net/errors.ts";
import type { Session } from "../session.ts";
import { endpointOf } from "./endpoints.ts";

/** Whether this error shows that the server lacks the timeline. */
export async function isMissingFeed(session: Session, { kind }: Timeline, error: unknown): Promise<boolean> {
  // All servers have these two, so there a 404 means that the server is down.
  if (kind === "home" || kind === "notifications") return false;
  const isNotFound =
    isRefusal(error, 404, 405, 410, 422) || (error instanceof LinkError && error.status === 501);
  // Only the API gives a reason. Hollo and snac answer an unknown address with plain text or a page, but so does a
  // proxy in front of a server that is down. What tells them apart is whether anything else works.
  return isNotFound && (Boolean(error.reason) || (await answersForHome(session)));
}

function answersForHome(session: Session): Promise<boolean> {
  return fetchPage(session.api, endpointOf(session, timelineOf("home"), ""), {}, 1).then(
    () => true,
    (error) => error instanceof FeedRebuildingError || (error instanceof TokenError && error.isScope),
  );
}

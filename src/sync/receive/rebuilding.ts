import { FeedRebuildingError, fetchPage } from "../../mastodon/paging.ts";
import { timelineOf } from "../../model/timeline.ts";
import type { Session } from "../session.ts";
import { endpointOf } from "./endpoints.ts";

/**
 * When a user returns after a week away, Mastodon builds their home feed and their lists anew. Meanwhile home
 * answers with status 206, but a list gives no sign and merely lacks posts. So a sync that reads lists without
 * home asks for one entry of home first. Any other error is ignored, so that a token which may not read home
 * still gets its lists.
 */
export async function areListsRebuilding(session: Session): Promise<boolean> {
  if (!session.quirks.rebuildsLists) return false;
  try {
    await fetchPage(session.api, endpointOf(session, timelineOf("home"), ""), {}, 1);
  } catch (error) {
    if (!(error instanceof FeedRebuildingError)) return false;
    session.report.fail(error, "lists");
    return true;
  }
  return false;
}

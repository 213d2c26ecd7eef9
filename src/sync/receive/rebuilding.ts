import { FeedRebuildingError, fetchPage } from "../../mastodon/paging.ts";
import { timelineOf } from "../../model/timeline.ts";
import type { Session } from "../session.ts";
import { endpointOf } from "./endpoints.ts";

/**
 * After a week away Mastodon builds home and the lists anew. Only home says so, while a list just has holes.
 * So a sync that reads lists without home glances at it. A token that may not read home still gets its lists.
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

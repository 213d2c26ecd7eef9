import { type Endpoint, fetchPage, idOfJson } from "../../mastodon/paging.ts";
import type { Timeline } from "../../model/timeline.ts";
import type { Session } from "../session.ts";
import type { Ledger } from "./ledger.ts";

/**
 * Looks at the entry just below each of `ids`, and tells whether one of those is not in the list yet. It never
 * fails: the walk beside it reports a broken link, and the next full pass finds whatever this could not.
 */
export async function findsLatePost(
  { api, quirks }: Session,
  { row }: Timeline,
  ledger: Ledger,
  endpoint: Endpoint,
  ids: string[],
): Promise<boolean> {
  // These servers number a notification when they make it, so none lands in a pause of minutes ago.
  if (row.items === "notifications" && quirks.pagesForward) return false;
  const pages = await Promise.allSettled(ids.map((max_id) => fetchPage(api, endpoint, { max_id }, 1)));
  return pages
    .flatMap((page) => (page.status === "fulfilled" ? page.value.items : []))
    .flatMap((item) => idOfJson(item) ?? [])
    .some((id) => !ledger.isWritten(id));
}

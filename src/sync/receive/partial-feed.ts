// Mastodon answers 206 while it builds a home feed. That takes seconds after a long absence, but a whole day while
// an account's first follow waits for approval. Such a feed may have holes, so its posts are listed without moving
// the cursor. Once it is finished, an ordinary walk goes over the same stretch and adds what was missing.

import { type Endpoint, fetchPage, followPages } from "../../mastodon/paging.ts";
import { compareIds, identityOf } from "../../model/ids.ts";
import type { Timeline } from "../../model/timeline.ts";
import type { Session } from "../session.ts";
import { FIRST_RUN_PAGES } from "./down/search.ts";
import { EntryMaker } from "./entries.ts";
import type { Ledger } from "./ledger.ts";
import type { Entry } from "./parts.ts";

/** This is asked at every sync for as long as the feed is unfinished, and most find little that is new. */
const FIRST_PAGE_SIZE = 5;

/** Lists what an unfinished feed has so far. Returns false, with nothing written, if the feed is finished. */
export async function listPartialFeed(
  session: Session,
  timeline: Timeline,
  endpoint: Endpoint,
  ledger: Ledger,
): Promise<boolean> {
  const { api, options, quirks } = session;
  const { floor } = ledger;
  const isAtFloor = ({ id }: Entry): boolean =>
    id !== undefined &&
    floor !== undefined &&
    (quirks.pagesForward ? compareIds(id, floor) <= 0 : identityOf(id) === identityOf(floor));
  const isFirstRun = floor === undefined && !ledger.state.startedEmpty;
  const most = (options.maxPages ?? (isFirstRun ? FIRST_RUN_PAGES : Infinity)) * endpoint.pageSize;
  const maker = new EntryMaker(session, timeline);
  const found: Entry[] = [];
  let isPartial = false;
  const pages = followPages(async (cursor, isFirst) => {
    const limit = isFirst ? FIRST_PAGE_SIZE : most - found.length;
    const page = await fetchPage(api, endpoint, cursor, limit, { acceptsPartial: true, onLinks: () => {} });
    isPartial = page.isPartial === true;
    return page;
  });
  try {
    for await (const { items } of pages) {
      if (!isPartial) break;
      const entries = await maker.make(items, (id) => ledger.isWritten(id));
      const end = entries.findIndex(isAtFloor);
      found.push(...(end < 0 ? entries : entries.slice(0, end)));
      if (end >= 0 || found.length >= most || entries.some(({ id }) => id && ledger.isWritten(id))) break;
    }
  } finally {
    if (isPartial) ledger.writeProvisionally(found.reverse());
  }
  return isPartial;
}

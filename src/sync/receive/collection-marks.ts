import type { Page } from "../../mastodon/paging.ts";
import { identityOf } from "../../model/ids.ts";
import type { PageQuery } from "../../model/state.ts";
import type { CollectionMark } from "../../model/timeline-state.ts";

// A bookmark or favourite has an id of its own, apart from the id of its post. It is called a mark here. Only the
// `Link` header shows it. Bookmarking a post again gives it a new and higher mark, so marks tell what has been
// collected since the last sync, which the posts' ids cannot.

/** The forms of id that grow with time: numbers, ULIDs, Pleroma's flakes and Hollo's timestamps. */
const ORDERED = /^(\d+|[0-9A-Z]{26}|[0-9A-Za-z]{18}|\d{4}-\d\d-\d\dT[\d:.]+Z)$/;

type Items = readonly { id?: string }[];

/** Some servers put a post's own id in the header. That is no mark: it does not say when it was collected. */
function asMark(value: string | undefined, items: Items): string | undefined {
  if (value === undefined || !ORDERED.test(value)) return undefined;
  return items.some(({ id }) => id !== undefined && identityOf(id) === identityOf(value)) ? undefined : value;
}

/** The mark of the last of `items`. It is found in the query for the page below them. */
export function bottomMark(next: PageQuery | undefined, items: Items): string | undefined {
  return asMark(next?.max_id ?? next?.before, items);
}

/** The highest mark that a collection's first page shows. */
export function firstPageMark(page: Page<{ id?: string }> & { above?: string }): CollectionMark | undefined {
  const top = asMark(page.above, page.items);
  const id = top ?? bottomMark(page.next, page.items);
  return id === undefined ? undefined : { id, isTop: top !== undefined };
}

import type { Page } from "../../mastodon/paging.ts";
import { identityOf } from "../../model/ids.ts";
import type { PageQuery } from "../../model/state.ts";
import type { CollectionMark } from "../../model/timeline-state.ts";

// A bookmark or fav has an id of its own, which only the Link header shows and which is new each time that
// it is made. Such an id is called a mark here, to tell it from the post's id.

/** Numbers, ULIDs, flakes and Hollo's times: the forms that grow with time. */
const ORDERED = /^(\d+|[0-9A-Z]{26}|[0-9A-Za-z]{18}|\d{4}-\d\d-\d\dT[\d:.]+Z)$/;

type Items = readonly { id?: string }[];

/** Some servers page by the posts' own ids, which say nothing of when they were collected. */
function asMark(value: string | undefined, items: Items): string | undefined {
  if (value === undefined || !ORDERED.test(value)) return undefined;
  return items.some(({ id }) => id !== undefined && identityOf(id) === identityOf(value)) ? undefined : value;
}

/** The mark of the last of `items`, from the query for the page below them. */
export function bottomMark(next: PageQuery | undefined, items: Items): string | undefined {
  return asMark(next?.max_id ?? next?.before, items);
}

/** The highest mark that a collection's first page shows. */
export function firstPageMark(page: Page<{ id?: string }> & { above?: string }): CollectionMark | undefined {
  const top = asMark(page.above, page.items);
  const id = top ?? bottomMark(page.next, page.items);
  return id === undefined ? undefined : { id, isTop: top !== undefined };
}

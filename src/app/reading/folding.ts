// A post that is boosted again, and the favs and boosts of one of the user's posts, are shown as one.
import type { Group } from "../../formats/list/grouping.ts";
import type { ListEntry } from "../../formats/list/parse.ts";
import type { Row } from "../../store/index/list-index.ts";
import type { Selection } from "../../store/index/selection.ts";
import { textsOf } from "../../store/lists/list-files.ts";
import type { Lens } from "./lens.ts";

export type Fold = [first: Row, ...later: Row[]];

/** A post with this many entries is looked up once, and not for each page that has some of them. */
const MANY = 50;

/** Folds the entries of one list, across all that are selected. Make a new one when the list has changed. */
export class Folding {
  private readonly large = new Map<string, Map<number, Fold>>();

  /** `standsApart` says whether an entry starts a new group, although there is one before it. */
  constructor(
    private readonly lens: Lens,
    private readonly selection: Selection,
    private readonly standsApart: (row: Row, first: Row) => boolean = () => false,
  ) {}

  /** The fold that each of the rows belongs to. It stands where its first entry does. */
  foldsOf(rows: Row[]): Fold[] {
    const posts = rows.flatMap((row) => (mayFold(row) && !this.large.has(row.post) ? row.post : []));
    const byPost = new Map<string, Map<number, Fold>>();
    const open = new Map<string, Fold>();
    const copies =
      posts.length > 0 ? this.lens.index.rows({ ...this.selection, posts: [...new Set(posts)] }) : [];
    for (const row of copies.filter(mayFold)) {
      const key = `${row.kind === "reaction"} ${row.post}`;
      const known = open.get(key);
      const fold: Fold = known && this.joins(row, known[0]) ? known : [row];
      if (fold === known) fold.push(row);
      open.set(key, fold);
      const folds = (byPost.get(row.post) ?? new Map()).set(row.start, fold);
      byPost.set(row.post, folds);
      if (folds.size === MANY) this.large.set(row.post, folds);
    }
    return rows.map(
      (row) => (byPost.get(row.post ?? "") ?? this.large.get(row.post ?? ""))?.get(row.start) ?? [row],
    );
  }

  groupsOf(folds: Fold[]): Group[] {
    const entries = this.lens.entriesNow(textsOf(this.lens.account, folds.flat()));
    let end = 0;
    return folds.map(({ length }) => {
      end += length;
      return { entry: entries[end - length] as ListEntry, others: entries.slice(end - length + 1, end) };
    });
  }

  /** A post that stands twice without a boost, as when bookmarked again, stays twice. */
  private joins(row: Row, first: Row): boolean {
    return (row.kind !== "post" || first.kind === "boost") && !this.standsApart(row, first);
  }
}

function mayFold(row: Row): row is Row & { post: string } {
  return row.post !== null && ["post", "boost", "reaction"].includes(row.kind);
}

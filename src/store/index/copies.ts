// A post can stand in many entries, which were written at different times.
import { withContentOf } from "../../formats/list/editions.ts";
import { parseListEntry } from "../../formats/list/parse.ts";
import { References } from "../account/references.ts";
import { type FoundEntry, namesOf, textsOf } from "../lists/list-files.ts";
import type { ListIndex, Row } from "./list-index.ts";
import { lookupKey } from "./schema.ts";

export type Copy = FoundEntry & { row: Row };

/** Of one post's entries, the later in this order is the better one to show. */
const KIND_ORDER: Row["kind"][] = ["note", "reaction", "boost", "notification", "mention", "post"];

export function readCopies({ account }: ListIndex, rows: Row[]): Copy[] {
  const texts = textsOf(account, rows);
  return rows.map((row, at) => {
    const text = texts[at] ?? "";
    return { row, file: row.file, text, entry: parseListEntry(text) };
  });
}

/** The entries of the post with this id or URL. */
export function copiesOf(index: ListIndex, reference: string): Copy[] {
  const references = new References(index.account);
  return readCopies(index, index.rows({ key: lookupKey(reference) })).filter(({ entry }) =>
    references.isPost(reference, namesOf(entry)),
  );
}

/** For each post among the rows, the one with its newest edition. */
export function newestOfEach(rows: Row[]): Map<string, Row> {
  const newest = new Map<string, Row>();
  const rankOf = ({ edition, kind }: Row): string => `${edition ?? ""} ${KIND_ORDER.indexOf(kind)}`;
  for (const row of rows) {
    const known = newest.get(row.post ?? "");
    if (row.post && (!known || rankOf(row) >= rankOf(known))) newest.set(row.post, row);
  }
  return newest;
}

/** The newest copy of each of these posts that the lists have. */
export function postsByIdentity(index: ListIndex, posts: string[]): Map<string, Copy> {
  const rows = posts.length > 0 ? [...newestOfEach(index.rows({ posts })).values()] : [];
  return new Map(readCopies(index, rows).map((copy) => [copy.row.post ?? "", copy]));
}

/** All that the lists hold of the thread around a post, in no order. */
export function threadAround(index: ListIndex, post: string, parent: string | undefined): Copy[] {
  return index.together(() => {
    const [known, found] = [new Set<string>(), [] as Row[]];
    for (let wave = parent ? [post, parent] : [post]; wave.length > 0; ) {
      for (const identity of wave) known.add(identity);
      const own = [...newestOfEach(index.rows({ posts: wave })).values()];
      found.push(...own);
      const next = [...own.map((row) => row.parent), ...index.rows({ parents: wave }).map((row) => row.post)];
      wave = [...new Set(next)].flatMap((identity) => (identity && !known.has(identity) ? identity : []));
    }
    return readCopies(index, found);
  });
}

/** Gives a function that puts the newest wording and poll of one of these posts into its entry's text. */
export function newestEditions(
  index: ListIndex,
  posts: string[],
): (post: string | undefined, text: string) => string {
  const rows = posts.length > 0 ? [...newestOfEach(index.rows({ posts, hasEdition: true })).values()] : [];
  const newest = new Map(readCopies(index, rows).map(({ row, text }) => [row.post, text]));
  return (post, text) => {
    const other = post && newest.get(post);
    return other ? withContentOf(text, other) : text;
  };
}

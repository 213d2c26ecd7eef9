// What is unread in a timeline, by author, hashtag, thread and day.
import { gistOf } from "../../formats/list/card.ts";
import { isReaction, parseLabel } from "../../formats/list/grouping.ts";
import { postIdOf } from "../../formats/list/parse.ts";
import { localStamp } from "../../formats/values/local-time.ts";
import { isoTime } from "../../model/time.ts";
import { newestOfEach, postsByIdentity, readCopies } from "../../store/index/copies.ts";
import type { ListIndex, Row } from "../../store/index/list-index.ts";
import type { Selection } from "../../store/index/selection.ts";

export const SECTIONS = ["authors", "hashtags", "threads", "days"] as const;

export interface UnreadGroup {
  count: number;
  label: string;
  /** What `--json` says of it. */
  facts: Record<string, string | null>;
  /** Picks its entries from the unread ones. */
  narrowing: Selection;
}

/** The largest groups come first, and the days in their order. */
export type Overview = Record<(typeof SECTIONS)[number], UnreadGroup[]>;

const PAGE = 5000;

export function overviewOf(index: ListIndex, unread: Selection): Overview {
  const people = new Map<string, { first: Row; count: number }>();
  const [tags, days, parents] = [
    new Map<string, number>(),
    new Map<number, number>(),
    new Map<string, string>(),
  ];
  for (let rows = index.rows(unread, { limit: PAGE }); rows.length > 0; ) {
    for (const row of rows) {
      const { first = row, count = 0 } = people.get(row.person) ?? {};
      if (!row.person.startsWith("@")) people.set(row.person, { first, count: count + 1 });
      for (const tag of row.tags?.trim().split(" ") ?? []) addOne(tags, tag);
      if (row.arrived !== null) addOne(days, new Date(row.arrived).setHours(0, 0, 0, 0));
      if (row.post && row.parent) parents.set(row.post, row.parent);
    }
    rows = index.rows({ ...unread, from: rows.at(-1)?.end }, { limit: PAGE });
  }
  const firsts = readCopies(
    index,
    Array.from(people.values(), ({ first }) => first),
  );
  return {
    authors: largestFirst(
      firsts.map(({ row: { person }, entry }) => {
        const { name, handle } = parseLabel(
          (!isReaction(entry) && entry.fields.author) || entry.notification?.headline,
        );
        const [count, label] = [people.get(person)?.count ?? 0, `${name} @${handle}`.trim()];
        return { count, label, facts: { account: handle, name }, narrowing: { person } };
      }),
    ),
    hashtags: largestFirst(
      Array.from(tags, ([tag, count]) => ({
        count,
        label: `#${tag}`,
        facts: { name: tag },
        narrowing: { tags: [tag] },
      })),
    ),
    threads: largestFirst(threadsOf(index, unread, parents)),
    days: [...days].sort(([one], [other]) => one - other).map(([start, count]) => dayOf(start, count)),
  };
}

function addOne<Key>(counts: Map<Key, number>, key: Key): void {
  counts.set(key, (counts.get(key) ?? 0) + 1);
}

function largestFirst(groups: UnreadGroup[]): UnreadGroup[] {
  return groups.sort((one, other) => other.count - one.count);
}

function dayOf(start: number, count: number): UnreadGroup {
  const date = localStamp(isoTime(start)).slice(0, 10);
  const label = `${new Date(start).toDateString().slice(0, 3)} ${date}`;
  return {
    count,
    label,
    facts: { date },
    narrowing: { arrivedSince: start, arrivedBefore: new Date(start).setHours(24) },
  };
}

/** The threads in which more than one post is unread. `parents` has those of the unread replies. */
function threadsOf(index: ListIndex, unread: Selection, parents: Map<string, string>): UnreadGroup[] {
  for (let wave = [...parents.values()]; wave.length > 0; ) {
    const above = newestOfEach(index.rows({ posts: wave.filter((post) => !parents.has(post)) }));
    wave = [...above].flatMap(([post, { parent }]) => (parent && parents.set(post, parent) ? parent : []));
  }
  const threads = [...byThread(index.rows({ ...unread, posts: [...parents].flat() }), parents)].flatMap(
    ([top, rows]) => {
      const posts = [...new Set(rows.flatMap(({ post }) => post ?? []))];
      return posts.length > 1 ? { top, posts, count: rows.length } : [];
    },
  );
  // The top of a thread may be missing from the lists.
  const known = postsByIdentity(
    index,
    threads.flatMap(({ top, posts }) => [top, ...posts.slice(0, 1)]),
  );
  return threads.flatMap(({ top, posts, count }) => {
    const entry = (known.get(top) ?? known.get(posts[0] ?? ""))?.entry;
    if (!entry) return [];
    const { name, handle } = parseLabel(entry.fields.author);
    const facts = { id: postIdOf(entry) ?? null, account: handle, text: gistOf(entry) };
    return { count, label: `${name || `@${handle}`}: ${facts.text}`, facts, narrowing: { posts } };
  });
}

/** The rows by the topmost post to which `parents` leads from theirs. */
export function byThread(rows: Row[], parents: Map<string, string>): Map<string, Row[]> {
  const [tops, threads] = [new Map<string, string>(), new Map<string, Row[]>()];
  for (const row of rows) {
    // The way is remembered, since a thread can be thousands deep. It may also run in a circle.
    const way = new Set<string>();
    let top = row.post ?? "";
    while (!tops.has(top) && !way.has(top)) {
      way.add(top);
      top = parents.get(top) ?? top;
    }
    top = tops.get(top) ?? top;
    for (const post of way) tops.set(post, top);
    if (!threads.get(top)?.push(row)) threads.set(top, [row]);
  }
  return threads;
}

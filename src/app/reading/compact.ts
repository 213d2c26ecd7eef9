// Entries as a terminal shows them: without repeats, and a batch at a time, so that memory stays flat.
import {
  asPlainPost,
  type Group,
  groupEntries,
  isReaction,
  postIdentityOf,
} from "../../formats/list/grouping.ts";
import { type ListEntry, parseListEntry } from "../../formats/list/parse.ts";

const REMEMBERED_POSTS = 100_000;

/** The posts that were shown last: at least `REMEMBERED_POSTS` of them, and at most twice as many. */
class ShownPosts {
  private older = new Set<string>();
  private newer = new Set<string>();

  /** Notes the entry's post, and gives whether it was shown before. */
  isRepeat(entry: ListEntry): boolean {
    const identity = postIdentityOf(entry);
    if (identity === undefined) return false;
    if (this.newer.has(identity) || this.older.has(identity)) return true;
    if (this.newer.size === REMEMBERED_POSTS) [this.older, this.newer] = [this.newer, new Set()];
    // A copy, since a slice would keep the whole block of text that it came from in memory.
    this.newer.add(Buffer.from(identity).toString());
    return false;
  }
}

/** A note that the user has typed into a list has no fields, and is shown as text. */
function entryOf(text: string): ListEntry {
  const entry = parseListEntry(text);
  if (entry.notification || Object.keys(entry.fields).length > 0) return entry;
  return { ...entry, fields: { body: text.replace(/\n-+\s*$/, "").trim() } };
}

/** Favs and boosts of a post are grouped within a batch. A boost of a post from an earlier batch is left out. */
export function* groupedEntries(batches: Iterable<string[]>): Generator<Group[]> {
  const shown = new ShownPosts();
  for (const texts of batches) {
    yield groupEntries(texts.map(entryOf)).filter(
      ({ entry }) => entry.notification || !(shown.isRepeat(entry) && entry.fields["boosted by"]),
    );
  }
}

/** The card of a fav shows only the start of the post, which is too little when the post was asked for. */
export function inFull(entry: ListEntry): Group {
  return { entry: isReaction(entry) ? asPlainPost(entry) : entry, others: [] };
}

/** Each post once, however many lists, boosts and notifications hold it. */
export function* distinctPosts(batches: Iterable<{ texts: string[] }>): Generator<Group[]> {
  const shown = new ShownPosts();
  for (const { texts } of batches) {
    yield texts
      .map(entryOf)
      .filter((entry) => !shown.isRepeat(entry))
      .map(inFull);
  }
}

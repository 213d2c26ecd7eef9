import { markedDeleted } from "../../formats/list/editions.ts";
import { isNote, parentOf, postIdentityOf } from "../../formats/list/grouping.ts";
import { type ListEntry, parseListEntry } from "../../formats/list/parse.ts";
import type { Account } from "../../store/account/account.ts";
import { newestEditions, postsByIdentity } from "../../store/index/copies.ts";
import { indexOf, type ListIndex } from "../../store/index/list-index.ts";
import { DeletedPosts } from "../../store/lists/deleted-posts.ts";

/** Shows an entry's post as it is now, as far as the folder knows: in its newest edition, or as deleted. */
export class Lens {
  readonly index: ListIndex;
  private readonly deleted: DeletedPosts;

  constructor(readonly account: Account) {
    this.index = indexOf(account);
    this.deleted = new DeletedPosts(account);
    this.refresh();
  }

  /** Gives whether more is known of deletions. */
  refresh(): boolean {
    return this.deleted.refresh();
  }

  textsNow(texts: string[]): string[] {
    const entries = texts.map(parseListEntry);
    const withNewest = newestEditions(
      this.index,
      entries.flatMap((entry) => postIdentityOf(entry) || []),
    );
    return entries.map((entry, at) => {
      const text = withNewest(postIdentityOf(entry), texts[at] ?? "");
      return this.deleted.has(entry) ? markedDeleted(text) : text;
    });
  }

  /** A note that the user has typed into a list has no fields, and is shown as text. */
  entriesNow(texts: string[]): ListEntry[] {
    return this.textsNow(texts).map((text) => {
      const entry = parseListEntry(text);
      return isNote(entry) ? { ...entry, fields: { body: text.replace(/\n-+\s*$/, "").trim() } } : entry;
    });
  }

  /** The posts that these entries reply to, by their identities. They are looked for among the entries first. */
  parentsOf(entries: ListEntry[]): Map<string | undefined, ListEntry> {
    const parents = new Map(entries.map((entry) => [postIdentityOf(entry) ?? "", entry]));
    const missing = entries.flatMap((entry) => parentOf(entry) || []).filter((post) => !parents.has(post));
    for (const [post, { entry }] of postsByIdentity(this.index, missing)) parents.set(post, entry);
    return parents;
  }
}

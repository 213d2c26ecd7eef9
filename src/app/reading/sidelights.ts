import { parentOf, postIdentityOf } from "../../formats/list/grouping.ts";
import { type ListEntry, postIdOf } from "../../formats/list/parse.ts";
import { isAboutPost, QUEUE_KIND_NAMES } from "../../model/queue.ts";
import type { Account } from "../../store/account/account.ts";
import { PostIndex } from "../../store/lists/post-index.ts";
import { QueueMarks } from "../queue/marks.ts";

/** At most 4 MB from the ends of the lists, however long they are. */
const INDEXED_BLOCKS = 16;
const KINDS_ON_POSTS = QUEUE_KIND_NAMES.filter(isAboutPost);

/** What is shown beside a post but is not in its entry: its parent, and what is queued for it. */
export class Sidelights {
  private readonly queue: QueueMarks;
  private index?: PostIndex;
  private near = new Map<string | undefined, ListEntry>();

  constructor(private readonly account: Account) {
    this.queue = new QueueMarks(account);
    this.queue.refresh();
  }

  /** Gives the entries that are being shown, among which a parent is looked for first. */
  lookAmong(entries: ListEntry[]): void {
    this.near = new Map(entries.map((entry) => [postIdentityOf(entry), entry]));
  }

  /** Only a parent that is near or recent is found. */
  parentOf(entry: ListEntry): ListEntry | undefined {
    const identity = parentOf(entry);
    if (!identity || this.near.has(identity)) return identity ? this.near.get(identity) : undefined;
    const index = this.recent();
    return index
      .blocksWith("is", identity)
      .flatMap((block) => index.entriesIn(block, "is", identity))
      .at(-1);
  }

  /** Such as `fav queued`. */
  queuedFor(entry: ListEntry): string[] {
    if (this.queue.length === 0) return [];
    const { fields } = entry;
    const names = [postIdOf(entry), fields["status id"], fields.url, fields["boost of"]].flatMap(
      (name) => name || [],
    );
    const verbs = KINDS_ON_POSTS.flatMap((kind) => {
      const { queued } = this.queue.standing(
        kind,
        kind === "vote" ? names.concat(fields["poll id"] ?? []) : names,
      );
      if (!queued) return [];
      return kind === "post" ? "deletion" : `${queued.undo ? "un" : ""}${kind}`;
    });
    if (this.queue.hasQueuedReply(names)) verbs.push("reply");
    return verbs.map((verb) => `${verb} queued`);
  }

  private recent(): PostIndex {
    if (this.index) return this.index;
    this.index = new PostIndex(this.account);
    for (let count = 0; count < INDEXED_BLOCKS; count++) this.index.step();
    return this.index;
  }
}

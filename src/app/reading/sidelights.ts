import { parentOf } from "../../formats/list/grouping.ts";
import { type ListEntry, postIdOf } from "../../formats/list/parse.ts";
import { isAboutPost, QUEUE_KIND_NAMES } from "../../model/queue.ts";
import { QueueMarks } from "../queue/marks.ts";
import type { Lens } from "./lens.ts";

const KINDS_ON_POSTS = QUEUE_KIND_NAMES.filter(isAboutPost);

/** What is shown beside a post but is not in its entry: its parent, and what is queued for it. */
export class Sidelights {
  private readonly queue: QueueMarks;
  private parents = new Map<string | undefined, ListEntry>();

  constructor(private readonly lens: Lens) {
    this.queue = new QueueMarks(lens.account);
    this.queue.refresh();
  }

  /** Call it with the entries that are about to be shown. */
  lookAmong(entries: ListEntry[]): void {
    this.parents = this.lens.parentsOf(entries);
  }

  parentOf(entry: ListEntry): ListEntry | undefined {
    return this.parents.get(parentOf(entry));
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
}

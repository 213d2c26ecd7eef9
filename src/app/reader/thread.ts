import { parentOf, postIdentityOf } from "../../formats/list/grouping.ts";
import type { ListEntry } from "../../formats/list/parse.ts";
import type { ThreadPlace } from "../../formats/list/thread-order.ts";
import { conversationAround } from "../reading/conversation.ts";
import type { Lens } from "../reading/lens.ts";
import type { Item, Source } from "./source.ts";

export interface ThreadItem extends Item {
  place: ThreadPlace<ListEntry>;
}

/** The thread around a post. It is loaded whole. */
export class Thread implements Source<ThreadItem> {
  items: ThreadItem[] = [];
  readonly hasEarlier = false;
  readonly hasLater = false;
  private byPost = new Map<string | undefined, ThreadItem>();

  constructor(
    private readonly lens: Lens,
    private readonly entry: ListEntry,
  ) {
    this.reload();
  }

  /** The post that it was opened on. */
  get asked(): ThreadItem {
    return this.byPost.get(postIdentityOf(this.entry)) as ThreadItem;
  }

  loadEarlier(): void {}

  loadLater(): void {}

  reload(): void {
    const earlier = this.byPost;
    this.byPost = new Map();
    this.items = conversationAround(this.lens, this.entry).map((place) => {
      const [entry, post] = [place.post, postIdentityOf(place.post)];
      const parent = this.byPost.get(parentOf(entry))?.entry;
      const item = Object.assign(earlier.get(post) ?? {}, { entry, others: [], place, parent });
      this.byPost.set(post, item);
      return item;
    });
  }
}

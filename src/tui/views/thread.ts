import type { Shelf } from "../../app/reader/shelf.ts";
import { Thread, type ThreadItem } from "../../app/reader/thread.ts";
import { type Branch, branchesOf } from "../../formats/list/branches.ts";
import { type ListEntry, postIdOf } from "../../formats/list/parse.ts";
import { namesOfPost, toggle } from "../actions/toggles.ts";
import type { Row } from "../screen.ts";
import type { Hint, Ui } from "../ui.ts";
import { PostsView } from "./posts.ts";

export function openThread(ui: Ui, shelf: Shelf, entry: ListEntry | undefined): void {
  if (entry && postIdOf(entry)) ui.open(new ThreadView(ui, shelf, new Thread(shelf.lens, entry)));
}

class ThreadView extends PostsView<ThreadItem, Thread> {
  readonly title = "thread";
  readonly hint: Hint[] = [
    ["thread", "fetch the rest"],
    ["reply", "reply"],
    ["fav", "fav"],
    ["quit", "back"],
  ];
  private drawn?: { items: ThreadItem[]; width: number; branches: Map<ThreadItem, Branch | undefined> };

  override rows(): Row[] {
    // The posts that lead up to the one asked for are given room above it.
    if (!this.drawn) this.scroller.select(this.source.asked, this.scroller.height >> 1);
    return super.rows();
  }

  protected endText(): string {
    const { queued } = this.shelf.marks.standing("context", namesOfPost(this.source.asked.entry));
    return queued
      ? "The next sync fetches the whole thread."
      : `That is all that the lists hold. ${this.ui.keys.keyOf("thread")} has the next sync fetch the rest.`;
  }

  protected onThreadKey(): void {
    toggle({ ui: this.ui, shelf: this.shelf, entry: this.source.asked.entry }, "context");
  }

  protected override marginsOf(item: ThreadItem): Branch {
    const [{ items, asked }, { width }] = [this.source, this.ui];
    if (this.drawn?.items !== items || this.drawn.width !== width) {
      const branches = branchesOf(
        items.map(({ place }) => place),
        asked.place.post,
        width,
      );
      this.drawn = { items, width, branches: new Map(items.map((one, at) => [one, branches[at]])) };
    }
    return this.drawn.branches.get(item) as Branch;
  }

  protected override parentFor(item: ThreadItem): ListEntry | string | undefined {
    return item.place.depth === 0 || this.marginsOf(item).namesParent ? super.parentFor(item) : undefined;
  }
}

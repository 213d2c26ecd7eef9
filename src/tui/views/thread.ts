import { Conversation } from "../../app/reader/conversation.ts";
import type { Changes, Shelf } from "../../app/reader/shelf.ts";
import type { Item } from "../../app/reader/source.ts";
import { type ListEntry, postIdOf } from "../../formats/list/parse.ts";
import { namesOfPost, toggle } from "../actions/toggles.ts";
import type { Ui } from "../ui.ts";
import { PostsView } from "./posts.ts";

const INDENT = "  ";

export function openThread(ui: Ui, shelf: Shelf, entry: ListEntry | undefined): void {
  if (entry && postIdOf(entry)) ui.open(new ThreadView(ui, shelf, new Conversation(shelf.index, entry)));
}

class ThreadView extends PostsView<Item, Conversation> {
  readonly title = "thread";
  readonly hint = "t fetch the rest  r reply  f fav  q back";

  override refresh({ areListsChanged }: Changes): void {
    if (areListsChanged) this.source.lookAgain();
  }

  protected override loadStep(): boolean {
    const { source, scroller } = this;
    if (!source.hasLater) return false;
    const [{ items }, { selected }] = [source, scroller];
    source.loadLater();
    if (source.items === items) return true;
    // The posts that lead up to the one asked for are found later, and are then given room above it.
    if (selected === source.asked && items.length === 1) scroller.select(selected, scroller.height >> 1);
    this.ui.invalidate();
    return true;
  }

  protected endText(): string {
    const { queued } = this.shelf.marks.standing("context", namesOfPost(this.source.asked.entry));
    return queued
      ? "The next sync fetches the whole thread."
      : "That is all that the lists hold. t has the next sync fetch the rest.";
  }

  protected onThreadKey(): void {
    toggle({ ui: this.ui, shelf: this.shelf, entry: this.source.asked.entry }, "context");
  }

  protected override marginOf(item: Item): string {
    return INDENT.repeat(Math.min(item.depth ?? 0, this.deepestIndent));
  }

  /** The indentation shows what a reply answers, until there is no room left for it. */
  protected override parentFor(item: Item): ListEntry | string | undefined {
    const { depth = 0 } = item;
    const { items } = this.source;
    if (depth === 0) return this.source.hasLater ? "a reply" : "a reply to a post that is not in the lists";
    const index = items.indexOf(item);
    const parent = items.findLast((other, at) => at < index && other.depth === depth - 1);
    return depth > this.deepestIndent && parent !== items[index - 1] ? parent?.entry : undefined;
  }

  private get deepestIndent(): number {
    return Math.min(6, Math.max(0, Math.floor((this.ui.width - 34) / INDENT.length)));
  }
}

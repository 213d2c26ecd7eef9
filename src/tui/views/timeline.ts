import type { Feed, FeedItem } from "../../app/reader/feed.ts";
import type { Changes, Shelf } from "../../app/reader/shelf.ts";
import type { ListEntry } from "../../formats/list/parse.ts";
import type { Ui } from "../ui.ts";
import { PostsView } from "./posts.ts";
import { openThread } from "./thread.ts";

export class TimelineView extends PostsView<FeedItem, Feed> {
  readonly title: string;
  readonly hint = "f fav  b boost  r reply  t thread  S sync  q quit";
  /** Where the selection has yet to go, once the posts there are loaded. */
  private destination?: "start" | "unread" | "end" = "unread";

  constructor(ui: Ui, shelf: Shelf, feed: Feed) {
    super(ui, shelf, feed);
    this.title = feed.name;
  }

  override jump(place: "start" | "unread" | "end"): void {
    this.destination = place;
    this.loadNear();
  }

  override async press(key: string): Promise<void> {
    if (key !== "R") return super.press(key);
    this.source.readThrough(this.scroller.selected);
    this.ui.say("All up to here counts as read.");
  }

  override work(): "idle" | "busy" | "changed" {
    this.source.trimAround(this.scroller.selected);
    return super.work();
  }

  override refresh({ reopened }: Changes): void {
    if (reopened.includes(this.source)) this.destination = "unread";
  }

  protected override loadNear(): void {
    const { source, destination } = this;
    if (destination) {
      this.destination = undefined;
      source.openAt(destination);
      const pivot = source.loadAround();
      this.scroller.select(destination === "end" ? undefined : pivot);
    }
    super.loadNear();
  }

  protected endText(): string {
    return this.source.items.length > 0 ? "That is all. S syncs." : "Nothing here yet. S syncs.";
  }

  protected onThreadKey(entry: ListEntry | undefined): void {
    openThread(this.ui, this.shelf, entry);
  }

  protected override onPassed(item: FeedItem): void {
    this.source.pass(item);
  }

  protected override isUnread(item: FeedItem): boolean {
    return this.source.isUnread(item);
  }

  protected override nearby(identity: string): ListEntry | undefined {
    return this.source.find(identity);
  }
}

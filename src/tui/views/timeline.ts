import { type Destination, Feed, type FeedItem } from "../../app/reader/feed.ts";
import type { Narrowing } from "../../app/reader/narrowing.ts";
import type { Position } from "../../app/reader/position.ts";
import type { Changes, Shelf } from "../../app/reader/shelf.ts";
import type { ListEntry } from "../../formats/list/parse.ts";
import { shownName } from "../../model/timeline.ts";
import { askForDate, askForNarrowing } from "../actions/narrow.ts";
import { marksOf } from "../actions/toggles.ts";
import type { Command } from "../commands.ts";
import { wrapped } from "../rows.ts";
import type { Hint, Ui } from "../ui.ts";
import { PostsView } from "./posts.ts";
import { openThread } from "./thread.ts";

/** A timeline, or a part of it. */
export class TimelineView extends PostsView<FeedItem, Feed> {
  readonly title: string;
  /** Where the selection has yet to go. */
  private destination?: Destination = "unread";

  constructor(
    ui: Ui,
    shelf: Shelf,
    position: Position,
    private readonly narrowing?: Narrowing,
  ) {
    super(ui, shelf, new Feed(shelf.lens, position, narrowing?.selection));
    this.title = [shownName(position.timeline), ...(narrowing?.labels ?? [])].join(" · ");
  }

  get hint(): Hint[] {
    const onPosts: Hint[] = [
      ["fav", "fav"],
      ["boost", "boost"],
      ["reply", "reply"],
      ["thread", "thread"],
    ];
    if (this.narrowing) return [["quit", "back"], ["mark-read", "read to here"], ...onPosts];
    const wider: Hint =
      this.timelineName === "dms" ? ["conversations", "conversations"] : ["overview", "overview"];
    return [wider, ...onPosts, ["sync", "sync"], ["quit", "quit"]];
  }

  override jump(destination: Destination): void {
    this.destination = destination;
    this.loadNear();
  }

  override async press(command: Command): Promise<void> {
    const { ui, shelf, source } = this;
    if (command === "mark-read" && source.isEdited) {
      ui.say("The list has just been changed, so nothing was marked.");
    } else if (command === "mark-read") {
      shelf.noteMarking(source.readThrough(this.scroller.selected));
      ui.say(`All up to here counts as read. ${ui.keys.keyOf("undo")} undoes that.`);
    } else if (command === "date") {
      const time = await askForDate(ui);
      if (time !== undefined) this.jump(time);
    } else if (command === "narrow") {
      const narrowing = await askForNarrowing(ui, shelf, this.entry, this.narrowing);
      if (narrowing) ui.open(new TimelineView(ui, shelf, source.position, narrowing));
    } else {
      await super.press(command);
    }
  }

  override work(): "idle" | "busy" | "changed" {
    this.source.trimAround(this.scroller.selected);
    return super.work();
  }

  override refresh(changes: Changes): void {
    super.refresh(changes);
    if (!this.source.isWaiting) return;
    this.source.hasLater = true;
    this.ui.invalidate();
  }

  protected override get timelineName(): string {
    return shownName(this.source.position.timeline);
  }

  protected override reload(): void {
    if (this.source.isEdited || this.source.items.length === 0) this.destination = "unread";
    if (this.destination === undefined) this.source.reload(this.scroller.selected);
  }

  protected override loadNear(): void {
    const { source, destination } = this;
    this.destination = undefined;
    if (destination !== undefined) this.scroller.select(source.openAt(destination));
    super.loadNear();
  }

  protected override cardOf(item: FeedItem): string[] {
    if (!item.isHidden) return super.cardOf(item);
    return wrapped(this.ui, "dim", ["[hidden]", ...marksOf(this.shelf, item.entry)].join(" · "));
  }

  protected endText(): string {
    const isEmpty = this.source.items.length === 0;
    if (this.narrowing)
      return `${isEmpty ? "There is none" : "That is all"}. ${this.ui.keys.keyOf("quit")} goes back.`;
    return `${isEmpty ? "Nothing here yet" : "That is all"}. ${this.ui.keys.keyOf("sync")} syncs.`;
  }

  protected onThreadKey(entry: ListEntry | undefined): void {
    openThread(this.ui, this.shelf, entry);
  }

  protected override onPassed({ fold, isHidden }: FeedItem): void {
    if (!isHidden) this.shelf.noteMarking(this.source.position.mark(fold));
  }

  protected override isUnread(item: FeedItem): boolean {
    return this.source.isUnread(item);
  }
}

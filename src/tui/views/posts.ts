import type { Changes, Shelf } from "../../app/reader/shelf.ts";
import type { Item, Source } from "../../app/reader/source.ts";
import { cardLines, hasCover } from "../../formats/list/card.ts";
import { parentOf } from "../../formats/list/grouping.ts";
import type { ListEntry } from "../../formats/list/parse.ts";
import { widthOf } from "../../formats/text/wrap.ts";
import { POST_ACTIONS } from "../actions/index.ts";
import { marksOf } from "../actions/toggles.ts";
import type { Command } from "../commands.ts";
import { rowsOf } from "../long-lines.ts";
import { markedRows, wrapped } from "../rows.ts";
import type { Row } from "../screen.ts";
import { Scroller } from "../scroller.ts";
import type { Hint, Ui, View } from "../ui.ts";

/** So many items are kept loaded on either side of the selection. */
const REACH = { later: 100, earlier: 50 };
/** Before a screen is drawn, a few steps are spent on having this many. */
const NEAR = { items: 40, steps: 3 };

/** What all the views of posts share: a timeline, a thread and the results of a search. */
export abstract class PostsView<Shown extends Item, From extends Source<Shown>> implements View {
  abstract readonly title: string;
  abstract readonly hint: Hint[];
  readonly scope = "posts";
  readonly scroller: Scroller<Shown>;
  private readonly unfolded = new WeakSet<Shown>();
  /** A view that lies under another takes in changes only when it is shown again. */
  private isStale = false;
  private readonly cards = new WeakMap<Shown, { basis: string; lines: string[] }>();

  constructor(
    protected readonly ui: Ui,
    readonly shelf: Shelf,
    protected readonly source: From,
  ) {
    this.scroller = new Scroller({
      items: () => source.items,
      linesOf: (item) =>
        item ? this.cardOf(item) : wrapped(ui, "dim", source.hasLater ? this.waitText() : this.endText()),
      gapAfter: (item) => [this.marginsOf(item).rail.trimEnd()],
      onPassed: (item) => this.onPassed(item),
    });
  }

  protected abstract endText(): string;
  /** Opens the thread of a post, or in a thread offers to fetch the rest. */
  protected abstract onThreadKey(entry: ListEntry | undefined): void;
  protected onPassed(_item: Shown): void {}

  get entry(): ListEntry | undefined {
    return this.scroller.selected?.entry;
  }

  refresh({ arePostsChanged }: Changes): void {
    this.isStale ||= arePostsChanged;
  }

  rows(): Row[] {
    if (this.isStale) {
      this.isStale = false;
      this.reload();
    }
    this.loadNear();
    return markedRows(this.ui, this.scroller, (item) => this.isUnread(item));
  }

  jump(place: "start" | "unread" | "end"): void {
    this.scroller.select(place === "end" ? undefined : this.source.items[0]);
  }

  async press(command: Command): Promise<void> {
    const item = this.scroller.selected;
    if (command === "thread") return this.onThreadKey(item?.entry);
    if (!item) return;
    if (command === "show" && hasCover(item.entry)) {
      if (!this.unfolded.delete(item)) this.unfolded.add(item);
    } else if (command === "show") {
      this.onThreadKey(item.entry);
    } else {
      const { entry } = item;
      await POST_ACTIONS[command]?.({
        ui: this.ui,
        shelf: this.shelf,
        entry,
        isUnfolded: this.unfolded.has(item),
        timeline: this.timelineName,
      });
    }
  }

  work(): "idle" | "busy" | "changed" {
    const count = this.source.items.length;
    if (this.isStale || !this.loadStep(REACH)) return "idle";
    return count > 0 && count === this.source.items.length && this.source.hasLater ? "busy" : "changed";
  }

  protected get timelineName(): string | undefined {
    return undefined;
  }

  protected waitText(): string {
    return "Looking…";
  }

  protected reload(): void {
    this.source.reload();
  }

  protected isUnread(_item: Shown): boolean {
    return false;
  }

  protected loadNear(): void {
    const reach = { later: NEAR.items, earlier: NEAR.items / 4 };
    for (let step = 0; step < NEAR.steps && this.loadStep(reach); step++);
  }

  protected loadStep(reach: typeof REACH): boolean {
    const { source } = this;
    const { index } = this.scroller;
    if (source.hasLater && source.items.length - index < reach.later) source.loadLater();
    else if (source.hasEarlier && index < reach.earlier) this.loadEarlier();
    else return false;
    return true;
  }

  /** With nothing loaded the end is selected, and it stays so when older posts turn up. */
  private loadEarlier(): void {
    const wasEmpty = this.source.items.length === 0;
    this.source.loadEarlier();
    if (wasEmpty) this.scroller.select(undefined);
  }

  /** What stands before an item's first line, and before the others. */
  protected marginsOf(_item: Shown): { head: string; rail: string } {
    return { head: "", rail: "" };
  }

  /** The line under a reply's heading. */
  protected parentFor({ entry, parent }: Shown): ListEntry | string | undefined {
    return parentOf(entry) && (parent ?? "a reply to a post that is not in the lists");
  }

  protected cardOf(item: Shown): string[] {
    const { ui, shelf } = this;
    const isUnfolded = this.unfolded.has(item);
    const basis = `${ui.epoch} ${item.others.length} ${isUnfolded}`;
    const known = this.cards.get(item);
    if (known?.basis === basis) return known.lines;
    const { head, rail } = this.marginsOf(item);
    const width = ui.width - Math.max(widthOf(head), widthOf(rail));
    const offer = (command: Command, deed: string): string => `[${ui.keys.keyOf(command)} ${deed}]`;
    const lines = cardLines(item, {
      width,
      paint: ui.paint,
      keepsUrls: true,
      foldedHint: isUnfolded ? undefined : offer("show", "shows it"),
      parent: this.parentFor(item),
      marks: marksOf(shelf, item.entry),
      pictureOf: (attachment) => {
        const copy = shelf.downloadOf(attachment);
        if (!copy) return [ui.paint("dim", offer("pictures", "queues the download"))];
        const thumbnail = copy.isPicture ? ui.thumbnails.get(copy.file, width - 2) : undefined;
        return thumbnail?.length
          ? thumbnail
          : [ui.paint("dim", copy.isPicture ? offer("pictures", "shows it") : offer("open", "opens it"))];
      },
    })
      // Branches already set a post's text off from the first line of the next.
      .flatMap((line, row) =>
        rowsOf(row === 0 ? head + line : rail + (rail ? line.replace(/^ {2}/, "") : line), ui.width),
      );
    this.cards.set(item, { basis, lines });
    return lines;
  }
}

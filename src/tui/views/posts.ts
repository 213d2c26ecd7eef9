import type { Changes, Shelf } from "../../app/reader/shelf.ts";
import type { Item, Source } from "../../app/reader/source.ts";
import { cardLines, hasCover } from "../../formats/list/card.ts";
import { parentOf } from "../../formats/list/grouping.ts";
import type { ListEntry } from "../../formats/list/parse.ts";
import { widthOf } from "../../formats/text/wrap.ts";
import { POST_ACTIONS } from "../actions/index.ts";
import { marksOf } from "../actions/toggles.ts";
import { rowsOf } from "../long-lines.ts";
import { markedRows, wrapped } from "../rows.ts";
import type { Row } from "../screen.ts";
import { Scroller } from "../scroller.ts";
import type { Ui, View } from "../ui.ts";

/** So many items are kept loaded on either side of the selection. Favs of one post are grouped within that reach. */
const REACH = { later: 400, earlier: 100 };
/** Before a screen is drawn, a few steps are spent on having this many. */
const NEAR = { items: 40, steps: 3 };

/** What all the views of posts share: a timeline, a thread and the results of a search. */
export abstract class PostsView<Shown extends Item, From extends Source<Shown>> implements View {
  abstract readonly title: string;
  abstract readonly hint: string;
  readonly scroller: Scroller<Shown>;
  private readonly unfolded = new WeakSet<Shown>();
  private readonly cards = new WeakMap<Shown, { basis: string; lines: string[] }>();

  constructor(
    protected readonly ui: Ui,
    readonly shelf: Shelf,
    protected readonly source: From,
  ) {
    this.scroller = new Scroller({
      items: () => source.items,
      linesOf: (item) =>
        item ? this.cardOf(item) : wrapped(ui, "dim", source.hasLater ? "Looking…" : this.endText()),
      onPassed: (item) => this.onPassed(item),
    });
  }

  protected abstract endText(): string;
  /** Opens the thread of a post, or in a thread offers to fetch the rest. */
  protected abstract onThreadKey(entry: ListEntry | undefined): void;
  protected onPassed(_item: Shown): void {}
  refresh(_changes: Changes): void {}

  rows(): Row[] {
    this.loadNear();
    return markedRows(this.ui, this.scroller, (item) => this.isUnread(item));
  }

  jump(place: "start" | "unread" | "end"): void {
    this.scroller.select(place === "end" ? undefined : this.source.items[0]);
  }

  async press(key: string): Promise<void> {
    const item = this.scroller.selected;
    if (key === "t") return this.onThreadKey(item?.entry);
    if (!item) return;
    if (key === "ENTER" && hasCover(item.entry)) {
      if (!this.unfolded.delete(item)) this.unfolded.add(item);
    } else if (key === "ENTER") {
      this.onThreadKey(item.entry);
    } else {
      const { entry } = item;
      await POST_ACTIONS.get(key)?.({
        ui: this.ui,
        shelf: this.shelf,
        entry,
        isUnfolded: this.unfolded.has(item),
        timeline: this.title,
      });
    }
  }

  work(): "idle" | "busy" | "changed" {
    const count = this.source.items.length;
    if (this.loadStep(REACH))
      return count === this.source.items.length && this.source.hasLater ? "busy" : "changed";
    const outcome = this.shelf.parents.step();
    if (outcome === "learnt") this.ui.invalidate();
    return outcome === "idle" ? "idle" : "busy";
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

  protected marginOf(_item: Shown): string {
    return "";
  }

  /** The line under a reply's heading. */
  protected parentFor({ entry }: Shown): ListEntry | string | undefined {
    const identity = parentOf(entry);
    const parent = identity && (this.nearby(identity) ?? this.shelf.parents.get(identity));
    return parent === "looking"
      ? "a reply"
      : parent === "missing"
        ? "a reply to a post that is not in the lists"
        : parent;
  }

  protected nearby(_identity: string): ListEntry | undefined {
    return undefined;
  }

  private cardOf(item: Shown): string[] {
    const { ui, shelf } = this;
    const isUnfolded = this.unfolded.has(item);
    const basis = `${ui.epoch} ${item.others.length} ${isUnfolded} ${item.depth}`;
    const known = this.cards.get(item);
    if (known?.basis === basis) return known.lines;
    const margin = this.marginOf(item);
    const width = ui.width - widthOf(margin);
    const lines = cardLines(item, {
      width,
      paint: ui.paint,
      keepsUrls: true,
      foldedHint: isUnfolded ? undefined : "[Enter shows it]",
      parent: this.parentFor(item),
      marks: marksOf(shelf, item.entry),
      pictureOf: (attachment) => {
        const copy = shelf.downloadOf(attachment);
        if (!copy) return [ui.paint("dim", "[p queues the download]")];
        const thumbnail = copy.isPicture ? ui.thumbnails.get(copy.file, width - 2) : undefined;
        return thumbnail?.length
          ? thumbnail
          : [ui.paint("dim", copy.isPicture ? "[p shows it]" : "[o opens it]")];
      },
    }).flatMap((line) => rowsOf(margin + line, ui.width));
    this.cards.set(item, { basis, lines });
    return lines;
  }
}

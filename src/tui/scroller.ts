/** What a scroller shows. `undefined` stands for the place after the last item, which can be selected too. */
export interface Content<Item> {
  items(): readonly Item[];
  linesOf(item: Item | undefined): string[];
  /** What parts the item from the next. By default that is an empty line. */
  gapAfter?(item: Item): string[];
  /** The selection has moved on from the item. */
  onPassed?(item: Item): void;
}

export interface PlacedLine<Item> {
  item: Item | undefined;
  text: string;
  /** Whether it is the item's first line, and whether it is in the gap after its last. */
  isFirst: boolean;
  isGap: boolean;
}

/** The next item's first lines are kept in view, as a sign that there is more. */
const LOOKAHEAD = 3;

/**
 * Moves a selection through items of any height. All is laid out from the selected item and the row at which it
 * starts, so nothing that is added or changes elsewhere can move it.
 */
export class Scroller<Item> {
  height = 1;
  private chosen?: Item;
  /** While the end is selected: the item before it. Whatever arrives after that one becomes the selection. */
  private lastBeforeEnd?: Item;
  private lastIndex = 0;
  /** Negative when the top of a tall item has scrolled out. */
  private row = 0;

  constructor(private readonly content: Content<Item>) {}

  get selected(): Item | undefined {
    return this.content.items()[this.index];
  }

  get index(): number {
    const items = this.content.items();
    const anchor = this.chosen ?? this.lastBeforeEnd;
    const found = anchor === undefined ? 0 : items.indexOf(anchor);
    // If the item has gone, the one that has taken its place is selected.
    this.moveTo(found < 0 ? this.lastIndex : found + Number(anchor !== this.chosen));
    return this.lastIndex;
  }

  /** Whether the selected item goes on below the screen. */
  get isCutOff(): boolean {
    return this.rowsBelowScreen > 0;
  }

  /** Puts the item at the top, or the end in the middle, with the last items above it. */
  select(item: Item | undefined, row: number = item ? 0 : this.height >> 1): void {
    const items = this.content.items();
    this.moveTo(item === undefined ? items.length : items.indexOf(item));
    this.row = row;
  }

  /** For a change in which many items may go. If the selected one does, the next that is left takes its place. */
  keepingPlace(change: () => void): void {
    const onwards = this.content.items().slice(this.index);
    change();
    const left = new Set(this.content.items());
    if (onwards.length > 0)
      this.select(
        onwards.find((item) => left.has(item)),
        this.row,
      );
  }

  /** An item that does not fit is scrolled through before the selection leaves it. */
  down(): void {
    const { index, selected } = this;
    const hidden = this.rowsBelowScreen;
    if (hidden > 0) {
      this.row -= Math.min(hidden, this.pageRows);
    } else if (selected !== undefined) {
      this.pass(selected, index);
      this.row = Math.max(0, Math.min(this.row, this.height - this.heightOf(index + 1) - LOOKAHEAD));
    }
  }

  up(): void {
    const { index } = this;
    if (this.row < 0) {
      this.row = Math.min(0, this.row + this.pageRows);
    } else if (index > 0) {
      const height = this.heightOf(index - 1);
      this.moveTo(index - 1);
      this.row = Math.max(this.row - height, Math.min(0, this.height + 1 - height));
    }
  }

  /** Passes all the items that are wholly in view. */
  pageDown(): void {
    if (this.isCutOff) {
      this.down();
      return;
    }
    for (let item = this.selected; item !== undefined && !this.isCutOff; item = this.selected)
      this.pass(item, this.index);
    this.row = this.selected === undefined ? Math.min(this.row, this.height - LOOKAHEAD) : 0;
  }

  pageUp(): void {
    let rows = this.row < 0 ? 0 : this.height + this.row;
    do {
      this.up();
      rows -= this.heightOf(this.index);
    } while (this.index > 0 && rows >= this.heightOf(this.index - 1));
  }

  /** The selection keeps its row, and half a screen of items moves past it. A tall item is scrolled through. */
  halfDown(): void {
    const [row, half] = [this.row, Math.max(1, this.height >> 1)];
    if (this.isCutOff) {
      this.row -= Math.min(this.rowsBelowScreen, half);
      return;
    }
    // What is passed without having been in view has to be on the next screen, however tall the selection is then.
    let unseen = 0;
    for (let item = this.selected; item !== undefined; item = this.selected) {
      if (this.isCutOff) unseen += this.heightOf(this.index);
      this.pass(item, this.index);
      if (this.row - row + (this.heightOf(this.index) >> 1) > half || this.heightOf(this.index) > half) break;
    }
    this.row = Math.max(unseen, Math.min(row, this.height - this.heightOf(this.index) - LOOKAHEAD));
  }

  halfUp(): void {
    let rows = Math.max(1, this.height >> 1);
    if (this.row < 0) {
      this.row = Math.min(0, this.row + rows);
      return;
    }
    const { row } = this;
    do {
      this.up();
      rows -= this.heightOf(this.index);
    } while (this.index > 0 && rows >= this.heightOf(this.index - 1) >> 1);
    if (this.row >= 0) this.row = Math.max(0, Math.min(row, this.height - this.heightOf(this.index)));
  }

  /** The lines in view, from the top. */
  lines(): PlacedLine<Item>[] {
    const { index } = this;
    const count = this.content.items().length;
    // A resize or a folded warning may have left the selection out of view.
    this.row = Math.min(this.row, Math.max(0, this.height - 2));
    if (this.row < 0) this.row = Math.max(this.row, Math.min(0, this.height + 1 - this.heightOf(index)));
    let above: PlacedLine<Item>[] = [];
    for (let at = index - 1; at >= 0 && above.length < this.row; at--) above = this.placed(at).concat(above);
    this.row = Math.min(this.row, above.length);
    let lines =
      this.row > 0 ? above.slice(-this.row).concat(this.placed(index)) : this.placed(index).slice(-this.row);
    for (let at = index + 1; at <= count && lines.length < this.height; at++)
      lines = lines.concat(this.placed(at));
    return lines.slice(0, this.height);
  }

  private get rowsBelowScreen(): number {
    const lines = this.content.linesOf(this.selected);
    return this.row + lines.length - this.height;
  }

  private get pageRows(): number {
    return Math.max(1, this.height - 2);
  }

  private pass(item: Item, index: number): void {
    this.content.onPassed?.(item);
    this.row += this.heightOf(index);
    this.moveTo(index + 1);
  }

  private moveTo(wanted: number): void {
    const items = this.content.items();
    this.lastIndex = Math.max(0, Math.min(wanted, items.length));
    this.chosen = items[this.lastIndex];
    this.lastBeforeEnd = this.chosen === undefined ? items.at(-1) : undefined;
  }

  /** With the gap that follows it. */
  private heightOf(index: number): number {
    const item = this.content.items()[index];
    return this.content.linesOf(item).length + this.gapAfter(item).length;
  }

  private gapAfter(item: Item | undefined): string[] {
    return (item !== undefined && this.content.gapAfter?.(item)) || [""];
  }

  private placed(index: number): PlacedLine<Item>[] {
    const item = this.content.items()[index];
    const lines = this.content.linesOf(item);
    return [...lines, ...this.gapAfter(item)].map((text, at) => ({
      item,
      text,
      isFirst: at === 0,
      isGap: at >= lines.length,
    }));
  }
}

import { SECOND } from "../../model/time.ts";
import { modifiedAt } from "../../store/disk/files.ts";
import type { Row } from "../../store/index/list-index.ts";
import type { Selection } from "../../store/index/selection.ts";
import { endsWithSeparator, tailOf } from "../../store/lists/list-files.ts";
import { type Fold, Folding } from "../reading/folding.ts";
import type { Lens } from "../reading/lens.ts";
import type { Position, Undo } from "./position.ts";
import { type Item, type Source, withParents } from "./source.ts";

export interface FeedItem extends Item {
  fold: Fold;
  /** A mute has hidden it while it was selected. It keeps its place, so that the next key does not hit another post. */
  isHidden?: boolean;
}

/** Where a feed can be opened. A number is a time, and means the first entry since then. */
export type Destination = "start" | "unread" | "end" | number;

const PAGE = 50;
const KEPT_ITEMS = 450;
/** A last entry without its separator is taken to be half written, until the file has been left alone this long. */
const WRITING_TIME = 2 * SECOND;
/** A further boost of a post that was read this shortly before it is no news. That is some two hundred entries. */
const RECENT_BYTES = 100_000;

/** A window on a timeline, or on those of its entries that `narrowing` selects. It grows both ways. */
export class Feed implements Source<FeedItem> {
  items: FeedItem[] = [];
  hasEarlier = false;
  hasLater = false;
  /** Whether the last entry is left out for now, as half written. */
  isWaiting = false;
  private readonly path: string;
  /** The entries from `from` up to `to` are loaded. `tail` is the bytes before `to`, by which an edit is noticed. */
  private from = 0;
  private to = 0;
  private tail = "";
  private folding!: Folding;

  constructor(
    private readonly lens: Lens,
    readonly position: Position,
    readonly narrowing?: Selection,
  ) {
    this.path = lens.account.path(position.file);
  }

  /** If so, it has to be opened again. */
  get isEdited(): boolean {
    return tailOf(this.path, this.to) !== this.tail;
  }

  isUnread({ fold, isHidden }: FeedItem): boolean {
    return !isHidden && fold.some((row) => this.position.isUnread(row));
  }

  /** Gives the first item at or after the destination, if there is one. */
  openAt(destination: Destination): FeedItem | undefined {
    const { narrowing, position } = this;
    position.load();
    // An opened group starts where the position stood, which an edit or a prune has moved.
    if (narrowing?.from !== undefined && this.isEdited) narrowing.from = position.offset;
    return this.together(() => {
      const place = this.offsetOf(destination);
      [this.items, this.from, this.hasLater] = [[], place, true];
      this.moveEnd(place);
      this.foldAnew();
      while (this.hasLater && this.items.length === 0) this.loadLater();
      const [first] = this.items;
      this.loadEarlier();
      return first;
    });
  }

  loadEarlier(): void {
    if (this.stopIfEdited()) return;
    this.together(() => {
      const rows = this.lens.index
        .rows({ ...this.selection, to: this.from }, { isBackwards: true, limit: PAGE })
        .reverse();
      [this.from, this.hasEarlier] = [rows[0]?.start ?? this.from, rows.length === PAGE];
      this.items = this.itemsOf(rows).concat(this.items);
    });
  }

  loadLater(): void {
    if (this.stopIfEdited()) return;
    this.together(() => {
      const rows = this.rowsFrom(this.to, {}, PAGE);
      this.hasLater = rows.length === PAGE;
      this.isWaiting = !this.hasLater && this.isHalfWritten(rows.at(-1));
      if (this.isWaiting) rows.pop();
      this.moveEnd(rows.at(-1)?.end ?? this.to);
      this.items = this.items.concat(this.itemsOf(rows));
    });
  }

  reload(selected?: FeedItem): void {
    this.together(() => {
      this.foldAnew();
      const known = new Map(this.items.map((item) => [item.fold[0].start, item]));
      const fresh = this.itemsOf(this.rowsFrom(this.from, { to: this.to }));
      this.items = fresh.map((item) =>
        Object.assign(known.get(item.fold[0].start) ?? {}, item, { isHidden: false }),
      );
      if (selected && !this.items.includes(selected) && this.position.hiding) {
        const before = this.items.filter(({ fold }) => fold[0].start < selected.fold[0].start);
        this.items.splice(before.length, 0, Object.assign(selected, { isHidden: true }));
      }
      [this.hasEarlier, this.hasLater] = [this.from > 0, true];
    });
  }

  /** Counts all up to the item as read, or with no item all that has been loaded. Call it only if not `isEdited`. */
  readThrough(item: FeedItem | undefined): Undo | undefined {
    const { position, lens, narrowing } = this;
    const [unseen] = this.rowsFrom(this.to, {}, 1);
    const to = item?.fold[0].end ?? unseen?.start ?? this.endOf({ file: position.file });
    const passed = this.items
      .slice(0, item && this.items.indexOf(item) + 1)
      .flatMap(({ fold, isHidden }) => (isHidden ? [] : fold));
    const undo = narrowing
      ? position.mark(passed.concat(lens.index.rows({ ...position.unread, ...narrowing, to })))
      : position.mark(passed, to);
    // The rest of a group that began before the window now stands on its own.
    this.reload(item);
    return undo;
  }

  /** Forgets what is far from the item, so that memory does not grow while the user reads on. */
  trimAround(item: FeedItem | undefined): void {
    if (this.items.length <= KEPT_ITEMS || this.isEdited) return;
    const index = item ? this.items.indexOf(item) : this.items.length;
    const [first, end] = [Math.max(0, index - KEPT_ITEMS / 3), index + KEPT_ITEMS / 3];
    const [firstKept, firstDropped] = [this.items[first], this.items[end]];
    if (first > 0 && firstKept) [this.from, this.hasEarlier] = [firstKept.fold[0].start, true];
    if (firstDropped) this.moveEnd(firstDropped.fold[0].start);
    this.hasLater ||= firstDropped !== undefined;
    this.items = this.items.slice(first, end);
  }

  private get selection(): Selection {
    return { ...this.position.selection, ...this.narrowing };
  }

  private together<Result>(work: () => Result): Result {
    return this.lens.index.together(work, this.selection);
  }

  private rowsFrom(offset: number, more: Selection, limit?: number): Row[] {
    const { selection } = this;
    return this.lens.index.rows(
      { ...selection, ...more, from: Math.max(offset, selection.from ?? 0) },
      { limit },
    );
  }

  private offsetOf(destination: Destination): number {
    if (destination === "start") return 0;
    const { offset, unread } = this.position;
    const [first] =
      destination === "end"
        ? []
        : destination === "unread"
          ? this.rowsFrom(offset, { notNamed: unread.notNamed }, 1)
          : this.rowsFrom(0, { arrivedSince: Math.max(destination, this.selection.arrivedSince ?? 0) }, 1);
    if (first) return first.start;
    return this.endOf(this.selection);
  }

  /** Behind the last of these entries that is whole. */
  private endOf(selection: Selection): number {
    const [last] = this.lens.index.rows(selection, { isBackwards: true, limit: 1 });
    return last && this.isHalfWritten(last) ? last.start : (last?.end ?? 0);
  }

  /** The window's offsets mean nothing in an edited list, and going on from them would hide that it was edited. */
  private stopIfEdited(): boolean {
    if (!this.isEdited) return false;
    [this.hasEarlier, this.hasLater] = [false, false];
    return true;
  }

  private moveEnd(offset: number): void {
    [this.to, this.tail] = [offset, tailOf(this.path, offset)];
  }

  /** Groups in view stay as they are. */
  private foldAnew(): void {
    const firsts = new Set(this.items.map(({ fold }) => fold[0].start));
    const standsApart = (row: Row, first: Row): boolean => firsts.has(row.start) || this.isNews(row, first);
    this.folding = new Folding(this.lens, this.selection, standsApart);
  }

  /** A new fav must not vanish into a group that the user has passed, nor a boost into a post of long ago. */
  private isNews(row: Row, first: Row): boolean {
    if (!this.position.isUnread(row) || this.position.isUnread(first)) return false;
    return row.kind === "reaction" || row.start - first.start > RECENT_BYTES;
  }

  private isHalfWritten(row: Row | undefined): boolean {
    if (!row || endsWithSeparator(tailOf(this.path, row.end))) return false;
    return Math.abs(Date.now() - (modifiedAt(this.path) ?? 0)) < WRITING_TIME;
  }

  private itemsOf(rows: Row[]): FeedItem[] {
    const all = this.folding.foldsOf(rows);
    const isFirst = (at: number): boolean => all[at]?.[0].start === rows[at]?.start;
    // A further boost of a post that has just been read is not shown, so the user could never pass it.
    const isRepeat = (row: Row, [first]: Fold): boolean =>
      !this.position.isUnread(first) && !this.isNews(row, first);
    this.position.mark(rows.filter((row, at) => isRepeat(row, all[at] as Fold)));
    const folds = all.filter((_, at) => isFirst(at));
    const items = withParents(this.lens, this.folding.groupsOf(folds));
    return items.map((item, at) => ({ ...item, fold: folds[at] as Fold }));
  }
}

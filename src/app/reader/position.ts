import { listFileOf } from "../../formats/list/timeline-name.ts";
import type { Timeline } from "../../model/timeline.ts";
import type { Account } from "../../store/account/account.ts";
import { stampOf } from "../../store/disk/files.ts";
import type { ListIndex, Row } from "../../store/index/list-index.ts";
import type { Hiding, Selection } from "../../store/index/selection.ts";
import { changeEntryMarks, ENTRY_MARKS_FILE, markedEntries } from "../../store/lists/entry-marks.ts";
import { endsWithSeparator, tailOf } from "../../store/lists/list-files.ts";
import {
  advanceMark,
  ownOffset,
  readBehind,
  setMark,
  storedMark,
  unreadOffset,
} from "../../store/lists/read-marks.ts";
import { markKeyOf } from "../reading/timelines.ts";

/** Takes a marking back. It gives false if the list was edited or read elsewhere since, and then does nothing. */
export type Undo = () => boolean;

/**
 * What is read in a timeline: all before an offset, and single entries behind it. The files that `msync read` uses
 * are the truth. Only what the last few keys have marked is not in them yet, and waits for `save`.
 */
export class Position {
  readonly file: string;
  offset = 0;
  hiding?: Hiding;
  counts = { shown: 0, hidden: 0 };
  private readonly account: Account;
  private readonly key: string;
  private readonly path: string;
  /** For the mentions, `offset` and `marked` take in what is read among all notifications. An undo must not. */
  private ownOffset = 0;
  private marked = new Set<string>();
  /** Names, by where their entries start. A list can have two entries of one name. */
  private readonly unsaved = new Map<number, string>();
  /** The single marks that the offset has moved over. An undo that takes it back needs them again. */
  private overtaken: Pick<Row, "start" | "name">[] = [];
  /** What the fields above were made from. `tail` is the bytes before the offset, by which an edit is noticed. */
  private seen = { list: "", files: "", ownMark: "", listMark: "", tail: "" };
  private news: "same" | "marks" | "list" = "same";
  /** Grows when the offset is no longer the result of this reader's own markings. */
  private era = 0;

  constructor(
    private readonly index: ListIndex,
    readonly timeline: Timeline,
  ) {
    [this.account, this.file, this.key] = [index.account, listFileOf(timeline), markKeyOf(timeline)];
    this.path = this.account.path(this.file);
    this.refresh();
  }

  /** The entries that the timeline shows. */
  get selection(): Selection {
    const kinds = this.timeline.isMentionsOnly ? (["mention"] as const) : undefined;
    return { file: this.file, kinds, isNoNote: true, notHidden: this.hiding };
  }

  get unread(): Selection {
    return { ...this.selection, from: this.offset, notNamed: [...this.marked, ...this.unsaved.values()] };
  }

  isUnread({ start, name }: Row): boolean {
    return start >= this.offset && !this.marked.has(name) && this.unsaved.get(start) !== name;
  }

  recount(): void {
    this.counts = this.index.count(this.unread);
  }

  /** Counts the entries as read, and with `upTo` also all before that offset. Undefined if all were read already. */
  mark(rows: Row[], upTo = 0): Undo | undefined {
    const [unread, { ownOffset, era }] = [rows.filter((row) => this.isUnread(row)), this];
    if (unread.length === 0 && upTo <= this.offset) return undefined;
    for (const { start, name } of unread) this.unsaved.set(start, name);
    this.counts.shown = Math.max(0, this.counts.shown - unread.length);
    if (upTo > this.offset) this.save(upTo);
    return () => this.undo(unread, ownOffset, era);
  }

  /** Stores the marks, and moves the offset to `upTo` and on over the marked entries that follow. */
  save(upTo = 0): void {
    if (this.unsaved.size === 0 && upTo === 0) return;
    const { account, key, index, file } = this;
    const tail = tailOf(this.path, upTo);
    // The index is asked outside the lock, so a list that changes meanwhile has to be looked at again.
    for (let isSaved = false; !isSaved; ) {
      this.load();
      const { notNamed: named } = this.unread;
      const [rows, offset] = index.together(() => {
        const rows = index.rows({ file, from: this.offset, named });
        return [rows, this.endOfRead(rows, tailOf(this.path, upTo) === tail ? upTo : 0)] as const;
      }, this.selection);
      isSaved = account.locked(() => {
        if (stampOf(this.path) !== this.seen.list) return false;
        this.load();
        const stored = markedEntries(account, key);
        const own = rows.filter(({ start, name }) => stored.has(name) || this.unsaved.get(start) === name);
        const behind = own.flatMap(({ start, name }) => (start >= offset ? name : []));
        // The offset goes first, so that after a kill the single marks that it replaces are not missing.
        advanceMark(account, key, offset);
        const known = new Set(named);
        changeEntryMarks(account, key, (names) => [...names.filter((name) => !known.has(name)), ...behind]);
        for (const { start, name } of own) if (start < offset) this.overtaken.push({ start, name });
        this.unsaved.clear();
        this.load({ isOwnDoing: true });
        return true;
      });
    }
    this.recount();
  }

  /** Says what has happened to the list and its marks since the last call. It is cheap when that is nothing. */
  refresh(): Position["news"] {
    this.load();
    const { news } = this;
    this.news = "same";
    return news;
  }

  /** Takes in what has been done to the list and its marks. */
  load({ isOwnDoing = false } = {}): void {
    const { account, key, seen } = this;
    const list = stampOf(this.path);
    const files = ["read.json", ENTRY_MARKS_FILE].map((name) => stampOf(account.path(name))).join();
    if (list === seen.list && files === seen.files && !isOwnDoing) return;
    if (list !== seen.list) this.index.invalidate();
    this.news = list !== seen.list || this.news === "list" ? "list" : "marks";
    const [ownMark = "", listMark = ""] = [key, this.file].map((one) =>
      JSON.stringify(storedMark(account, one)),
    );
    const isEdited = seen.tail !== tailOf(this.path, this.offset);
    // A list that was gone or empty for a moment, as while an editor saves it, has its position again.
    const mayBeBack = this.offset === 0 && list !== seen.list;
    // Finding the position in an edited list means reading all of it, so that is not done at every look.
    if (isEdited || mayBeBack || ownMark !== seen.ownMark || listMark !== seen.listMark) {
      const own = ownOffset(account, key);
      if (isEdited || (own !== this.ownOffset && !isOwnDoing))
        [this.era, this.overtaken] = [this.era + 1, []];
      [this.ownOffset, this.offset] = [own, key === this.file ? own : unreadOffset(account, key)];
    }
    this.marked = readBehind(account, key);
    this.seen = { list, files, ownMark, listMark, tail: tailOf(this.path, this.offset) };
  }

  /**
   * How far the list is read without a break. `named` are the entries that have the name of a marked one. Hidden
   * entries are passed only where the user has read on behind them.
   */
  private endOfRead(named: Row[], upTo: number): number {
    const { index, file } = this;
    const from = Math.max(upTo, this.offset);
    const [next] = index.rows({ ...this.unread, from }, { limit: 1 });
    let end = from;
    for (const row of named.filter(({ start }) => start >= from && start < (next?.start ?? Infinity))) {
      if (this.isUnread(row)) break;
      end = this.isWhole(row) ? row.end : row.start;
    }
    // The user's own notes are not shown, and so could never be passed.
    for (;;) {
      const [row] = index.rows({ file, from: end }, { limit: 1 });
      if (row?.kind !== "note" || !this.isWhole(row)) return end;
      end = row.end;
    }
  }

  /** The offset must not come to stand in the middle of an entry that a sync is still writing. */
  private isWhole({ end }: Row): boolean {
    return endsWithSeparator(tailOf(this.path, end));
  }

  private undo(rows: Row[], offset: number, era: number): boolean {
    const { account, key } = this;
    this.save();
    const isUndone = account.locked(() => {
      this.load();
      if (this.era !== era) return false;
      const undone = new Set(rows.map(({ name }) => name));
      const needed = this.overtaken.flatMap(({ start, name }) => (start >= offset ? name : []));
      changeEntryMarks(account, key, (names) => [...names, ...needed].filter((name) => !undone.has(name)));
      if (offset < this.ownOffset) setMark(account, key, offset);
      this.overtaken = this.overtaken.filter(({ start }) => start < offset);
      this.load({ isOwnDoing: true });
      return true;
    });
    this.recount();
    return isUndone;
  }
}

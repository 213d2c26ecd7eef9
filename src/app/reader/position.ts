import fs from "node:fs";
import { listFileOf } from "../../formats/list/timeline-name.ts";
import type { Timeline } from "../../model/timeline.ts";
import type { Account } from "../../store/account/account.ts";
import { ifPresent, stampOf } from "../../store/disk/files.ts";
import type { ListIndex, Row } from "../../store/index/list-index.ts";
import type { Hiding, Selection } from "../../store/index/selection.ts";
import { changeEntryMarks, ENTRY_MARKS_FILE } from "../../store/lists/entry-marks.ts";
import { tailOf } from "../../store/lists/list-files.ts";
import { advanceMark, readBehind, setMark, storedMark, unreadOffset } from "../../store/lists/read-marks.ts";
import { markKeyOf } from "../reading/timelines.ts";

/** Takes a marking back. It gives false if the list was edited or read elsewhere since, and then does nothing. */
export type Undo = () => boolean;

/**
 * What is read in a timeline: all before an offset, and single entries behind it. That changes in memory with each
 * key. `save` moves the offset over the single ones that follow it, and stores both where `msync read` looks.
 */
export class Position {
  readonly file: string;
  offset = 0;
  hiding?: Hiding;
  counts = { shown: 0, hidden: 0 };
  private readonly account: Account;
  private readonly key: string;
  /** It keeps the names that the offset has passed, since an undo can take the offset back. */
  private marked = new Set<string>();
  /** By name: whether it has been marked or unmarked since the last save. */
  private readonly unsaved = new Map<string, boolean>();
  private unsavedMove?: "forward" | "back";
  /** The bytes before the offset. If they change, the offset no longer means anything. */
  private tail?: string;
  private seen = { list: "", files: "", marks: "", names: new Set<string>() };
  /** Grows when the offset is no longer the result of this reader's own markings. */
  private era = 0;

  constructor(
    private readonly index: ListIndex,
    readonly timeline: Timeline,
  ) {
    [this.account, this.file, this.key] = [index.account, listFileOf(timeline), markKeyOf(timeline)];
    this.refresh();
  }

  /** The entries that the timeline shows. */
  get selection(): Selection {
    const kinds = this.timeline.isMentionsOnly ? (["mention"] as const) : undefined;
    return { file: this.file, kinds, isNoNote: true, notHidden: this.hiding };
  }

  get unread(): Selection {
    return { ...this.selection, from: this.offset, notNamed: [...this.marked] };
  }

  get size(): number {
    return ifPresent(() => fs.statSync(this.account.path(this.file)).size) ?? 0;
  }

  isUnread({ start, name }: Row): boolean {
    return start >= this.offset && !this.marked.has(name);
  }

  recount(): void {
    this.counts = this.index.count(this.unread);
  }

  /** Counts the entries as read, and with `upTo` also all before that offset. Undefined if all were read already. */
  mark(rows: Row[], upTo = 0): Undo | undefined {
    const [unread, { offset, era }] = [rows.filter((row) => this.isUnread(row)), this];
    if (unread.length === 0 && upTo <= offset) return undefined;
    this.setMarked(unread, true);
    if (upTo > offset) {
      this.moveTo(upTo, "forward");
      this.recount();
    } else {
      this.counts.shown = Math.max(0, this.counts.shown - unread.length);
    }
    return () => {
      if (this.era !== era) return false;
      this.setMarked(unread, false);
      this.moveTo(offset, "back");
      this.recount();
      return true;
    };
  }

  save(): void {
    const { account, key, index } = this;
    if (this.unsaved.size === 0 && !this.unsavedMove) return;
    this.refresh();
    index.together(() => {
      const { unread } = this;
      // After an undo the position stays where it was, and so in front of hidden entries too.
      if (this.unsavedMove !== "back") {
        const [next] = index.rows(unread, { limit: 1 });
        // Hidden entries are passed only where the user has read on behind them, or has nothing else left.
        const passed: Selection = next ? { from: this.offset, to: next.start, named: [...this.marked] } : {};
        const offset =
          index.rows({ file: this.file, ...passed }, { isBackwards: true, limit: 1 })[0]?.end ?? 0;
        if (offset > this.offset) this.moveTo(offset, "forward");
      }
      const behind = index.rows({ file: this.file, from: this.offset, named: [...this.marked] });
      const needed = new Set(behind.map(({ name }) => name));
      account.locked(() => {
        // The offset goes first, so that after a kill the single marks that it replaces are not missing.
        if (this.unsavedMove)
          (this.unsavedMove === "back" ? setMark : advanceMark)(account, key, this.offset);
        const others = (names: string[]): string[] =>
          names.filter((name) => !this.marked.has(name) && !this.unsaved.has(name));
        changeEntryMarks(account, key, (names) => [...others(names), ...needed]);
        Object.assign(this.seen, { marks: this.storedMarks(), names: readBehind(account, key) });
      });
      this.unsaved.clear();
      this.unsavedMove = undefined;
      this.recount();
    }, this.selection);
  }

  /** Takes in what other programs have done to the list and its marks. It is cheap when that is nothing. */
  refresh(): "same" | "marks" | "list" {
    const { account, key, seen } = this;
    const list = stampOf(account.path(this.file));
    const files = ["read.json", ENTRY_MARKS_FILE].map((name) => stampOf(account.path(name))).join();
    const isListChanged = list !== seen.list;
    if (!isListChanged && files === seen.files) return "same";
    if (isListChanged) this.index.invalidate();
    const [marks, names] = [this.storedMarks(), readBehind(account, key)];
    const isEdited = this.tail !== tailOf(account.path(this.file), this.offset);
    // Finding the position in an edited list means reading all of it, so that is not done at every look.
    if (isEdited || marks !== seen.marks) {
      const stored = unreadOffset(account, key);
      if (isEdited || stored > this.offset || (stored < this.offset && !this.unsavedMove)) {
        this.moveTo(stored, undefined);
        this.era++;
      }
    }
    for (const name of seen.names) if (!names.has(name) && !this.unsaved.has(name)) this.marked.delete(name);
    for (const name of names) if (!this.unsaved.has(name)) this.marked.add(name);
    this.seen = { list, files, marks, names };
    return isListChanged ? "list" : "marks";
  }

  private storedMarks(): string {
    return JSON.stringify([this.key, this.file].map((key) => storedMark(this.account, key)));
  }

  private setMarked(rows: Row[], isMarked: boolean): void {
    for (const { name } of rows) {
      if (isMarked) this.marked.add(name);
      else this.marked.delete(name);
      this.unsaved.set(name, isMarked);
    }
  }

  private moveTo(offset: number, move: Position["unsavedMove"]): void {
    // The stored position may still be ahead after a move back, however far this one goes forward again.
    this.unsavedMove = move && this.unsavedMove === "back" ? "back" : move;
    [this.offset, this.tail] = [offset, tailOf(this.account.path(this.file), offset)];
  }
}

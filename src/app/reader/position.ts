import type { Account } from "../../store/account/account.ts";
import { stampOf } from "../../store/disk/files.ts";
import { countEntries, readBlocks, tailOf } from "../../store/lists/list-files.ts";
import { advanceMark, markKey, storedMark, unreadOffset } from "../../store/lists/read-marks.ts";

export interface UnreadCount {
  count: number;
  /** Counting stopped early, so there may be more. */
  isAtLeast: boolean;
}

const COUNTED_ENTRIES = 999;
const COUNTED_BYTES = 2 * 1024 * 1024;
const MENTION_LINE = /^at \d\S+, .*\(@[^\s()]+\)( \[bot\])? mentioned you:\r?$/gm;

/**
 * How far a list has been read. It moves in memory with each key, and `save` stores it where `msync read` looks.
 */
export class Position {
  offset = 0;
  /** The bytes before an offset that is not saved yet. If they change, the offset no longer means anything. */
  private unsavedTail?: string;
  private readonly key: string;
  private seenMarks = "";
  private counted?: UnreadCount & { basis: string };

  constructor(
    private readonly account: Account,
    private readonly file: string,
    private readonly isMentionsOnly: boolean,
  ) {
    this.key = markKey(file, isMentionsOnly);
    this.refresh({ isEdited: true });
  }

  advance(offset: number): void {
    if (offset <= this.offset) return;
    this.offset = offset;
    this.unsavedTail = this.tail();
  }

  save(): void {
    if (this.unsavedTail === undefined) return;
    if (this.unsavedTail === this.tail()) advanceMark(this.account, this.key, this.offset);
    this.unsavedTail = undefined;
  }

  /** Follows another program that has read on. After an edit of the list, only the stored position counts. */
  refresh({ isEdited }: { isEdited: boolean }): void {
    const marks = JSON.stringify(
      [...new Set([this.key, this.file])].map((key) => storedMark(this.account, key)),
    );
    // Finding the position in an edited list means reading all of it, so that is not done at every look.
    if (marks === this.seenMarks && !isEdited) return;
    this.seenMarks = marks;
    const stored = unreadOffset(this.account, this.key);
    if (isEdited || stored > this.offset) [this.offset, this.unsavedTail] = [stored, undefined];
  }

  get unread(): UnreadCount {
    const list = this.account.path(this.file);
    const basis = `${this.offset} ${stampOf(list)}`;
    if (this.counted?.basis !== basis) this.counted = { basis, ...this.count(list) };
    return this.counted;
  }

  private count(list: string): UnreadCount {
    let count = 0;
    for (const { bytes, end } of readBlocks(list, this.offset)) {
      count += this.isMentionsOnly
        ? (bytes.toString("latin1").match(MENTION_LINE)?.length ?? 0)
        : countEntries(bytes);
      if (count > COUNTED_ENTRIES || end - this.offset > COUNTED_BYTES) {
        return { count: Math.min(count, COUNTED_ENTRIES), isAtLeast: true };
      }
    }
    return { count, isAtLeast: false };
  }

  private tail(): string {
    return tailOf(this.account.path(this.file), this.offset);
  }
}

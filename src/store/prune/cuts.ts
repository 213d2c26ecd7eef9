// Takes stretches out of a list. All other bytes stay as they are, whatever an editor has made of them.
import fs from "node:fs";
import path from "node:path";
import type { Account } from "../account/account.ts";
import { ifPresent, readRange, rename, syncFolder, withFile } from "../disk/files.ts";
import { moveMarks } from "../lists/read-marks.ts";
import { withJournalCut } from "../lists/stale-saves.ts";

const CHUNK_BYTES = 256 * 1024;
const BYTE_ORDER_MARK = Buffer.from("\ufeff");

export class Cuts {
  /** In the list's order. Neighbours are joined, so there are few however long the list is. */
  private readonly stretches: { start: number; end: number }[] = [];
  private readonly list: string;
  /** The new list, until it takes the old one's place. */
  private readonly copy: string;

  constructor(
    private readonly account: Account,
    private readonly file: string,
  ) {
    // A symlink stays, and its target is replaced.
    this.list = fs.realpathSync.native(account.path(file));
    this.copy = path.join(path.dirname(this.list), `.${path.basename(this.list)}.tmp`);
  }

  get bytes(): number {
    return this.bytesBefore(Infinity);
  }

  add(start: number, end: number): void {
    const last = this.stretches.at(-1);
    if (last?.end === start) last.end = end;
    else this.stretches.push({ start: start === 0 ? this.lengthOfMark() : start, end });
  }

  /** Writes the new list beside the old one. That can take long, so it is not done under the short lock. */
  writeCopy(): void {
    withFile(this.list, "r", (source) =>
      withFile(this.copy, "w", (target) => {
        const { size, mode } = fs.fstatSync(source);
        let at = 0;
        for (const { start, end } of [...this.stretches, { start: size, end: size }]) {
          for (; at < start; at += CHUNK_BYTES) {
            fs.writeFileSync(target, readRange(source, at, Math.min(CHUNK_BYTES, start - at)));
          }
          at = end;
        }
        if (fs.fstatSync(target).mode !== mode) fs.fchmodSync(target, mode);
        fs.fsyncSync(target);
      }),
    );
  }

  /** Call it under the short lock. */
  swapInCopy(): void {
    const { account, file, list, copy } = this;
    const untouchedEnd = fs.statSync(list).size - (this.stretches.at(-1)?.end ?? 0);
    const swap = (): void =>
      withJournalCut(account, file, untouchedEnd, () => {
        rename(copy, list);
        syncFolder(path.dirname(list));
      });
    moveMarks(account, file, { copy, offsetInCopy: (offset) => offset - this.bytesBefore(offset), swap });
  }

  /** Also removes what a killed prune has left. */
  discardCopy(): void {
    if (ifPresent(() => fs.lstatSync(this.copy))) fs.rmSync(this.copy);
  }

  private bytesBefore(offset: number): number {
    return this.stretches.reduce(
      (sum, { start, end }) => sum + Math.max(0, Math.min(end, offset) - start),
      0,
    );
  }

  /** A byte order mark belongs to the file, and not to its first entry. */
  private lengthOfMark(): number {
    const start = withFile(this.list, "r", (fd) => readRange(fd, 0, BYTE_ORDER_MARK.length));
    return start.equals(BYTE_ORDER_MARK) ? start.length : 0;
  }
}

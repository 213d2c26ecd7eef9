import fs from "node:fs";
import { type AccountState, emptyState, STATE_VERSION } from "../../model/state.ts";
import { ifPresent, parseJson, refuseNewerFormat, replaceFile, stampOf, withFile } from "../disk/files.ts";
import { type Format1, upgradeFormat1 } from "../outbox/format-1.ts";
import { isWellFormedOutbox } from "../outbox/transitions.ts";
import { giveHoldsKinds } from "../outbox/untyped-holds.ts";
import type { Account, Warn } from "./account.ts";
import { changeLine, isSendingLongQueue, replayChanges, snapshotOf } from "./state-changes.ts";

const NO_FILE = "";

/**
 * `state.json`. Another process may change it at any time, so every use first checks whether the file has
 * changed. Changes are made under the account's lock.
 */
export class StateFile {
  private readonly file: string;
  /** `text` is the file's, unless changes have been appended. `room` is how much more may be appended. */
  private cached?: { stamp: string; text?: string; state: AccountState; room?: number };

  constructor(
    readonly account: Account,
    private readonly warn: Warn = account.warn,
  ) {
    this.file = account.path("state.json");
  }

  get current(): AccountState {
    return this.load() ?? this.account.locked(() => this.load() ?? this.rebuild());
  }

  get exists(): boolean {
    return stampOf(this.file) !== NO_FILE;
  }

  /** Applies a change and has it on disk before returning. */
  update<Result>(change: (state: AccountState) => Result): Result {
    return this.account.locked(() => {
      const state = this.current;
      const { text, room = 0 } = this.cached ?? {};
      const before = room > 0 && isSendingLongQueue(state) ? snapshotOf(state) : undefined;
      // If the change or the write fails, memory must not keep what the disk does not have.
      this.cached = undefined;
      const result = change(state);
      if (before && isSendingLongQueue(state))
        this.append(state, changeLine(before, snapshotOf(state)), room);
      else this.save(state, text);
      return result;
    });
  }

  private append(state: AccountState, line: string, room: number): void {
    if (line) {
      withFile(this.file, "a", (fd) => {
        fs.writeFileSync(fd, line);
        fs.fsyncSync(fd);
      });
    }
    this.cached = { stamp: stampOf(this.file), state, room: room - line.length };
  }

  /** Only a file that this has written is appended to, since any other may end in half a line. */
  private save(state: AccountState, unchangedText?: string): void {
    const text = `${JSON.stringify(state)}\n`;
    if (text !== unchangedText) replaceFile(this.file, text);
    this.cached = { stamp: stampOf(this.file), text, state, room: text.length };
  }

  /** Undefined when the file is missing or damaged. */
  private load(): AccountState | undefined {
    const stamp = stampOf(this.file);
    if (stamp === this.cached?.stamp) return this.cached.state;
    if (stamp === NO_FILE) return undefined;
    const text = fs.readFileSync(this.file, "utf8");
    const stored = (parseJson(text.replace(/^\ufeff/, "")) ?? replayChanges(text)) as
      | AccountState
      | Format1
      | undefined;
    refuseNewerFormat(this.file, stored?.format_version, STATE_VERSION);
    // An upgraded state is written with the next change.
    const state = stored?.format_version === 1 ? upgradeFormat1(stored as Format1) : (stored as AccountState);
    if (!state || !isWellFormed(state)) return undefined;
    giveHoldsKinds(state.outbox);
    this.cached = { stamp, text, state };
    return state;
  }

  /**
   * Starts an empty state in place of a missing or damaged one. The outbox then holds back every post that
   * may have been sent already, going by the log.
   */
  private rebuild(): AccountState {
    const damaged = ifPresent(() => fs.readFileSync(this.file));
    if (damaged) {
      const aside = `${this.file}.damaged-${Date.now()}`;
      replaceFile(aside, damaged);
      this.warn(
        `${this.file} was damaged and has been set aside as ${aside}. Posts that may be out already are held.`,
      );
    }
    const state = emptyState(damaged ? "damaged" : "new");
    // A state that was only missing is not saved yet, so that looking at a folder from the original C++ msync
    // changes nothing in it.
    if (damaged) {
      this.save(state);
    } else {
      this.cached = { stamp: NO_FILE, text: "", state };
    }
    return state;
  }
}

function isWellFormed(state: AccountState): boolean {
  const shapeOf = (value: unknown): string => Object.prototype.toString.call(value);
  return (
    state.format_version === STATE_VERSION &&
    Object.entries(emptyState()).every(
      ([key, empty]) => shapeOf(state[key as keyof AccountState]) === shapeOf(empty),
    ) &&
    Object.values(state.timelines).every(
      (timeline) => Array.isArray(timeline?.ahead) && Array.isArray(timeline.recent),
    ) &&
    Object.values(state.appends).every((append) => typeof append?.text === "string") &&
    isWellFormedOutbox(state.outbox)
  );
}

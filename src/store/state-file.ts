import fs from "node:fs";
import { isNewPost } from "../model/queue.ts";
import { type AccountState, emptyState, STATE_VERSION } from "../model/state.ts";
import type { Account } from "./account.ts";
import { ifPresent, parseJson, refuseNewerFormat, replaceFile } from "./files.ts";
import { log, readLog } from "./log.ts";
import { QueueFile } from "./queue-file.ts";

const NO_FILE = "";

/** `state.json`. Any command may change it, under the short lock, so every use starts from the file. */
export class StateFile {
  private readonly file: string;
  private cached?: { stamp: string; text: string; state: AccountState };

  constructor(
    readonly account: Account,
    private readonly warn: (message: string) => void,
  ) {
    this.file = account.path("state.json");
  }

  get current(): AccountState {
    return this.load() ?? this.account.locked(() => this.load() ?? this.rebuild());
  }

  /** Applies a change and has it on disk before returning. */
  update<Result>(change: (state: AccountState) => Result): Result {
    return this.account.locked(() => {
      const state = this.current;
      const before = this.cached;
      // If the change or the write fails, memory must not keep what the disk does not have.
      this.cached = undefined;
      const result = change(state);
      this.save(state, before?.text);
      return result;
    });
  }

  private stamp(): string {
    const stat = ifPresent(() => fs.statSync(this.file, { bigint: true }));
    return stat ? `${stat.ino} ${stat.size} ${stat.mtimeNs} ${stat.ctimeNs}` : NO_FILE;
  }

  private save(state: AccountState, unchangedText?: string): void {
    const text = `${JSON.stringify(state)}\n`;
    if (text !== unchangedText) replaceFile(this.file, text);
    this.cached = { stamp: this.stamp(), text, state };
  }

  /** Undefined when the file is missing or damaged. */
  private load(): AccountState | undefined {
    const stamp = this.stamp();
    if (stamp === this.cached?.stamp) return this.cached.state;
    if (stamp === NO_FILE) return undefined;
    const text = fs.readFileSync(this.file, "utf8");
    const state = parseJson(text.replace(/^\ufeff/, "")) as AccountState | undefined;
    refuseNewerFormat(this.file, state?.format_version, STATE_VERSION);
    if (!state || !isWellFormed(state)) return undefined;
    this.cached = { stamp, text, state };
    return state;
  }

  /** Starts afresh, and holds back every post that the log does not show to be unsent. */
  private rebuild(): AccountState {
    const damaged = ifPresent(() => fs.readFileSync(this.file));
    if (damaged) {
      const aside = `${this.file}.damaged-${Date.now()}`;
      replaceFile(aside, damaged);
      this.warn(
        `${this.file} was damaged and has been set aside as ${aside}. Posts that may be out already are held.`,
      );
    }
    const state = emptyState();
    const lastKinds = new Map(readLog(this.account).map(({ entry, kind }) => [entry, kind]));
    const reason = "the record of its delivery was lost, so it may be published already";
    for (const entry of new QueueFile(this.account).entries) {
      const lastKind = lastKinds.get(entry.line) ?? (damaged ? "sending" : "queued");
      if (!isNewPost(entry)) {
        if (damaged) state.entries[entry.line] = { tried: true };
      } else if (lastKind !== "queued") {
        state.entries[entry.line] = { hold: { reason, unsettled: true } };
        log(this.account, { kind: "held", entry: entry.line, reason });
      }
    }
    // Looking at a folder of the original's leaves it as it is.
    if (damaged || Object.keys(state.entries).length > 0) {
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
    Object.values(state.attempts).every((attempt) => typeof attempt?.request?.text === "string") &&
    Object.values(state.appends).every((append) => typeof append?.text === "string") &&
    Object.values(state.entries).every((entry) => shapeOf(entry) === shapeOf({}))
  );
}

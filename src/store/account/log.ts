import fs from "node:fs";
import type { Intent } from "../../model/intent.ts";
import { isoTime } from "../../model/time.ts";
import {
  appendJsonLines,
  ifPresent,
  parseJson,
  readJsonLines,
  readTail,
  rename,
  stampOf,
} from "../disk/files.ts";
import type { Account } from "./account.ts";

export const LOG_KINDS = [
  "queued",
  "removed",
  "retried",
  "sending",
  "unsettled",
  "sent",
  "published",
  "scheduled",
  "retracting",
  "held",
  "dropped",
  "proposed",
  "approved",
  "discarded",
] as const;

/** What a sent entry was for, where its line could also be meant for something later. */
export interface Occasion {
  /** For an accept or a reject: the ids of the listed notifications that it has answered. */
  answered?: string[];
  /** For a vote: when the post had last been changed, by the server's word. An edit can reset a poll. */
  version?: string;
}

export interface LogRecord extends Occasion {
  time: string;
  kind: (typeof LOG_KINDS)[number];
  entry: string;
  reason?: string;
  id?: string;
  url?: string;
  /** For a queued post that is not simply public. It outlasts a lost `state.json`. */
  intent?: Intent;
}

const CURRENT = "log.jsonl";
const OLDER = ["log.3.jsonl", "log.2.jsonl", "log.1.jsonl"];
const ROTATE_AT_BYTES = 1_000_000;

export type LogLine = Omit<LogRecord, "time">;

export function log(account: Account, records: LogLine[]): void {
  const file = account.path(CURRENT);
  account.locked(() => {
    if ((ifPresent(() => fs.statSync(file).size) ?? 0) > ROTATE_AT_BYTES) rotate(account);
    const time = isoTime(Date.now());
    // If the state is ever lost, only this record shows that the post may be published, so it is flushed to
    // disk.
    const durable = records.some(({ kind, entry }) => kind === "sending" && /^(POST|ENCRYPT) /.test(entry));
    appendJsonLines(
      file,
      records.map((record) => ({ time, ...record })),
      { durable },
    );
  });
}

/**
 * Whether the end of the log already has this record, so that a step repeated after a crash is logged once.
 */
export function isLogged(account: Account, record: LogLine): boolean {
  return readTail(account.path(CURRENT), 64 * 1024)?.includes(JSON.stringify(record).slice(1)) === true;
}

export function hasLog(account: Account): boolean {
  return fs.existsSync(account.path(CURRENT));
}

function rotate(account: Account): void {
  const names = [...OLDER, CURRENT];
  OLDER.forEach((name, index) => {
    ifPresent(() => rename(account.path(names[index + 1] ?? ""), account.path(name)));
  });
}

/** Oldest first. */
export function readLog(account: Account): LogRecord[] {
  return [...OLDER, CURRENT].flatMap((name) => readJsonLines<LogRecord>(account.path(name)));
}

/** Follows the log for the records whose lines match a pattern, without parsing the others. */
export class LogFollower {
  private stamp?: string;
  private text = "";

  constructor(
    private readonly account: Account,
    private readonly wanted: RegExp,
  ) {}

  /** Oldest first: all of them at the first call or after the log was rotated, and otherwise the new ones. */
  news(): LogRecord[] {
    const read = (name: string): string =>
      ifPresent(() => fs.readFileSync(this.account.path(name), "utf8")) ?? "";
    const stamp = stampOf(this.account.path(CURRENT));
    if (stamp === this.stamp) return [];
    const text = read(CURRENT);
    const isAppended = this.stamp !== undefined && text.startsWith(this.text);
    const unseen = isAppended ? [text.slice(this.text.lastIndexOf("\n") + 1)] : [...OLDER.map(read), text];
    [this.stamp, this.text] = [stamp, text];
    const lines = unseen.flatMap((part) => part.split("\n").filter((line) => this.wanted.test(line)));
    return lines.flatMap((line) => (parseJson(line) as LogRecord | undefined) ?? []);
  }
}

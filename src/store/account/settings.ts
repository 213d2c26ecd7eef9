import { changeConfig, parseConfig, strayConfigLines } from "../../formats/account/config-file.ts";
import { parseTimelineName } from "../../formats/list/timeline-name.ts";
import { comparableHandle, parseServerUrl } from "../../formats/values/address.ts";
import { parseSwitch } from "../../formats/values/quantities.ts";
import { MsyncError, messageOf } from "../../model/errors.ts";
import { type PullOrder, TIMELINE_KINDS, type Timeline, timelineOf } from "../../model/timeline.ts";
import { readUserText, replaceFile } from "../disk/files.ts";
import type { Account } from "./account.ts";
import { ruleFor } from "./setting-rules.ts";

const FILE = "user.config";

const PULL_ORDERS: ReadonlyMap<string, PullOrder> = new Map([
  ["newest", "newest_first"],
  ["oldest", "oldest_first"],
  ["off", "dont_sync"],
]);

/** `whenOn` is what a plain "on" stands for. */
export function parsePullOrder(text: string, whenOn: PullOrder = "oldest_first"): PullOrder | undefined {
  const isOn = parseSwitch(text);
  if (isOn !== undefined) return isOn ? whenOn : "dont_sync";
  return [...PULL_ORDERS].find((spellings) => spellings.includes(text.toLowerCase()))?.[1];
}

/** `user.config` as it stood when read. */
export class Settings {
  readonly values: ReadonlyMap<string, string>;

  private constructor(
    private readonly file: string,
    private readonly text: string,
  ) {
    this.values = parseConfig(text);
  }

  static read(account: Account): Settings {
    const file = account.path(FILE);
    const settings = new Settings(file, readUserText(file) ?? "");
    const version = settings.values.get("file_version") ?? "1";
    if (version !== "1") {
      throw new MsyncError(`${file} has file_version=${version}, and this msync reads 1. Upgrade msync.`);
    }
    return settings;
  }

  static change(account: Account, changes: Record<string, string | undefined>): void {
    account.locked(() => {
      const { file, text } = Settings.read(account);
      const changed = changeConfig(text, changes);
      if (changed !== text) replaceFile(file, changed);
    });
  }

  /**
   * Throws on a line that names a setting but lacks the `=`. If `proxy socks5://…` were simply ignored, a
   * sync would connect without the proxy.
   */
  refuseMisspeltLines(): void {
    // A command can have a `=` of its own, which then passes for the missing one.
    const relay = [...this.values.keys()].find(
      (key) => /^relay.?command/.test(key) && key !== "relay_command",
    );
    if (relay) throw new MsyncError(`${this.file}: write relay_command=COMMAND, not "${relay}".`);
    const lines = this.text.split("\n");
    for (const number of strayConfigLines(this.text)) {
      const word = /\w+/.exec(lines[number - 1] ?? "")?.[0].toLowerCase() ?? "";
      if (ruleFor(word) || word.startsWith("pull_")) {
        throw new MsyncError(`${this.file}:${number}: write ${word}=VALUE.`);
      }
    }
  }

  /** Throws if a hand edit has left a value that cannot be used. */
  get(key: string): string | undefined {
    const value = this.values.get(key);
    if (value !== undefined) this.checked(key, () => ruleFor(key)?.check?.(value));
    return value;
  }

  flag(key: string): boolean {
    const value = this.values.get(key) ?? "";
    // The original C++ msync goes by the first letter.
    return parseSwitch(value) ?? /^[ty]/i.test(value);
  }

  serverUrl(): string {
    const value = this.get("instance_url");
    if (!value) {
      throw new MsyncError(`${this.file} has no instance_url. Set it with "msync config instance_url HOST".`);
    }
    return parseServerUrl(value);
  }

  pullOrder(timeline: Timeline): PullOrder {
    const key = this.keyFor("pull", timeline);
    const value = this.values.get(key)?.toLowerCase();
    if (value === undefined) return timeline.row.onByDefault ? "oldest_first" : "dont_sync";
    const order = parsePullOrder(value);
    if (!order) {
      throw new MsyncError(
        `${this.file}: ${key} has to be ${[...PULL_ORDERS.values()].join(", ")}, not "${value}".`,
      );
    }
    return order;
  }

  isArchived(timeline: Timeline): boolean {
    return timeline.row.archivable === true && this.flag(this.keyFor("archive", timeline));
  }

  /**
   * The timeline's key as this file already spells it, so that typing it in another letter case does not add
   * a second timeline.
   */
  keyFor(prefix: "pull" | "archive", timeline: Timeline): string {
    const key = `${prefix}_${timeline.name}`;
    return [...this.values.keys()].find((known) => comparableHandle(known) === comparableHandle(key)) ?? key;
  }

  /** The timelines that a sync fetches. */
  timelines(): Timeline[] {
    const candidates = TIMELINE_KINDS.flatMap((kind) => {
      if (!timelineOf(kind).row.subject) return [timelineOf(kind)];
      const keys = [...this.values.keys()].filter((key) => key.startsWith(`pull_${kind}:`));
      return keys.map((key) => this.checked(key, () => parseTimelineName(key.slice("pull_".length))));
    });
    const distinct = new Map(candidates.map((timeline) => [comparableHandle(timeline.name), timeline]));
    return [...distinct.values()].filter((timeline) => this.pullOrder(timeline) !== "dont_sync");
  }

  private checked<Value>(key: string, parse: () => Value): Value {
    try {
      return parse();
    } catch (cause) {
      throw new MsyncError(`${this.file}: ${key}: ${messageOf(cause)}`, { cause });
    }
  }
}

export const PEOPLE_SETTING = "archive_people";

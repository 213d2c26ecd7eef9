import { renderGap } from "../../formats/list/render.ts";
import { listFileOf } from "../../formats/list/timeline-name.ts";
import { identityOf } from "../../model/ids.ts";
import type { AccountState } from "../../model/state.ts";
import { MINUTE } from "../../model/time.ts";
import type { Timeline } from "../../model/timeline.ts";
import {
  type CollectionState,
  newestOf,
  rememberedCount,
  type TimelineState,
} from "../../model/timeline-state.ts";
import { Settings } from "../../store/account/settings.ts";
import { wantDownloads } from "../../store/archive/media-files.ts";
import { appendToList } from "../../store/lists/append.ts";
import { recordMentions } from "../../store/lists/mention-records.ts";
import { configuredCursor, startingPosition } from "../../store/lists/timeline-position.ts";
import { addEvent } from "../hooks.ts";
import type { Session } from "../session.ts";
import type { Entry, Part } from "./entries.ts";
import { ListCheck } from "./list-check.ts";

const DEFAULT_OVERLAP_MINUTES = 10;
/** However busy the timeline, a sync reads no more than this many entries again. */
const MAX_OVERLAP_ENTRIES = 200;
const MAX_WANTED_THREADS = 50;

/** Writes a timeline's entries, each once, and moves its cursor over what is written. */
export class Ledger {
  readonly file: string;
  private readonly list: ListCheck;
  private position: TimelineState;
  private recent: Set<string>;
  /** The entries above the cursor that this sync has read, oldest first. */
  private window: { id: string; time?: number }[] = [];
  private horizon?: number;
  private gap = "";
  private hasFailed = false;
  /** The `last_…_id` in `user.config`. */
  private configured?: string;

  constructor(
    private readonly session: Session,
    private readonly timeline: Timeline,
  ) {
    this.file = listFileOf(timeline);
    this.position = startingPosition(session.store, session.settings, timeline);
    this.configured = configuredCursor(session.settings, timeline);
    this.list = new ListCheck(session.account.path(this.file), timeline, this.position);
    this.recent = new Set(this.position.recent);
  }

  get state(): Readonly<TimelineState> {
    return this.position;
  }

  /** The highest entry up to which this sync knows the list to be complete. */
  get floor(): string | undefined {
    return this.window.at(-1)?.id ?? this.position.cursor;
  }

  get belowFloor(): string | undefined {
    return this.window.length === 0
      ? this.position.belowCursor
      : (this.window.at(-2)?.id ?? this.position.cursor);
  }

  /** Written by an earlier sync, above the floor, and not yet read again. Oldest first. */
  get unconfirmed(): string[] {
    return this.position.ahead.slice(this.window.length);
  }

  isWritten(id: string): boolean {
    return this.recent.has(identityOf(id));
  }

  isListed(id: string): boolean {
    return this.list.holds(identityOf(id));
  }

  hasNews(entries: Entry[]): boolean {
    return entries.some(({ parts }) => parts.some(({ key }) => !this.recent.has(key)));
  }

  /** Call it at the first answer. Posts older than the overlap by then are not expected to turn up late. */
  noteAnswer(): void {
    const minutes =
      this.timeline.row.paging === "id"
        ? Number(this.session.settings.get("overlap") ?? DEFAULT_OVERLAP_MINUTES)
        : 0;
    this.horizon ??= minutes === 0 ? Infinity : this.session.link.serverNow() - minutes * MINUTE;
  }

  /** Has a `gap:` entry written before the next entries. */
  noteGap(explanation: string): void {
    this.gap = explanation;
  }

  note(changes: Partial<TimelineState>): void {
    const position = { ...this.position, ...changes };
    this.session.store.update((state) => {
      state.timelines[this.timeline.name] = position;
    });
    this.position = position;
  }

  /** `entries` run on from the floor, oldest first. */
  write(entries: Entry[]): void {
    const recent = new Set(this.recent);
    const unknown: Part[] = [];
    for (const part of entries.flatMap(({ parts }) => parts)) {
      if (!recent.delete(part.key) && part.text !== "") unknown.push(part);
      recent.add(part.key);
    }
    const fresh = unknown.filter(({ key }) => !this.list.holds(key));
    // If the list already holds the oldest entry that came, the hole is only in what the state knew.
    if (unknown[0] !== fresh[0]) this.gap = "";
    const remembered = rememberedCount(this.timeline);
    const window = [
      ...this.window,
      ...entries.flatMap(({ id, time }) => (id === undefined ? [] : { id, time })),
    ];
    const read = new Set(window.map(({ id }) => identityOf(id)));
    let { cursor, belowCursor } = this.position;
    while (
      window[0] &&
      (cursor === undefined || window.length > MAX_OVERLAP_ENTRIES || !this.isYoung(window[0].time))
    ) {
      [belowCursor, cursor] = [cursor, window.shift()?.id];
    }
    const position: TimelineState = {
      ...this.position,
      cursor,
      belowCursor,
      ahead: [...window.map(({ id }) => id), ...this.unconfirmed.filter((id) => !read.has(identityOf(id)))],
      recent: [...recent].slice(-remembered),
      adopted: (this.position.adopted && recent.size < remembered) || undefined,
      listMayBeAhead: this.list.mayBeAhead || undefined,
    };
    recordMentions(this.session.account, fresh);
    wantDownloads(
      this.session.account,
      fresh.flatMap(({ downloads = [] }) => downloads),
    );
    const gap = this.hasNews(entries) ? this.gap : "";
    this.save((gap && renderGap(gap)) + fresh.map(({ text }) => text).join(""), position, fresh, gap);
    this.window = window;
    this.recent = new Set(position.recent);
    if (gap) this.gap = "";
    this.count(fresh.length, gap);
  }

  /** The feed has been read to its top, so what was not read again has been deleted. */
  caughtUp(): void {
    this.note({ ahead: this.window.map(({ id }) => id), listMayBeAhead: undefined });
  }

  /** Remembers the top of a collection as it now stands. `seen` is newest first, and all dealt with. */
  noteCollection(seen: { key?: string }[], { isWhole, mark }: CollectionState, forgetOthers = false): void {
    const keys = new Set(seen.flatMap(({ key }) => key ?? []).reverse());
    const others = forgetOthers ? [] : this.position.recent.filter((key) => !keys.has(key));
    const remembered = rememberedCount(this.timeline);
    const recent = [...others, ...keys].slice(-remembered);
    this.note({ recent, collection: { isWhole: isWhole && recent.length < remembered, mark } });
    this.recent = new Set(recent);
  }

  /** Keeps a cursor that was read off the list, or drops it for a first run. */
  settleGuess(isConfirmed: boolean): void {
    const dropped = { cursor: undefined, adopted: undefined };
    this.note({ guessed: undefined, ...(isConfirmed ? {} : dropped) });
  }

  /** Keeps the original's `last_…_id` current, so that a user can switch back. */
  mirror(): void {
    const { cursorKey } = this.timeline.row;
    const newest = newestOf(this.position);
    // After a failed append the state is ahead of this ledger, and must not be set back.
    if (this.hasFailed || this.file in this.session.store.current.appends) return;
    if (!cursorKey || newest === undefined || this.position.guessed) return;
    if (newest === this.position.mirrored && newest === this.configured) return;
    Settings.change(this.session.account, { [cursorKey]: newest });
    this.configured = newest;
    this.note({ mirrored: newest });
  }

  /** A date in the future must not hold the cursor back for ever. */
  private isYoung(time: number | undefined): boolean {
    return (
      time !== undefined &&
      time > (this.horizon ?? -Infinity) &&
      time < this.session.link.serverNow() + MINUTE
    );
  }

  private save(text: string, position: TimelineState, parts: Part[], gap: string): void {
    const { account, store } = this.session;
    const { name } = this.timeline;
    const commit = (state: AccountState): void => {
      state.timelines[name] = position;
      for (const { event } of parts) if (event) addEvent(account, state, "on-notification", event);
      state.wantedThreads = [
        ...state.wantedThreads,
        ...parts.flatMap(({ wantsThread }) => wantsThread ?? []),
      ].slice(-MAX_WANTED_THREADS);
      // The archive has the same hole, and goes through the history again to fill it.
      if (gap && state.archives[name]) state.archives[name].backfill = {};
    };
    this.hasFailed = true;
    appendToList(store, this.file, text, commit);
    this.hasFailed = false;
    this.position = position;
  }

  private count(written: number, gap: string): void {
    const { report } = this.session;
    const { name } = this.timeline;
    if (written > 0 && !report.received[name]) this.session.noteWritten(this.file);
    report.received[name] = (report.received[name] ?? 0) + written;
    if (gap) report.warn(`${name} has a gap: ${gap}.`, { notable: false });
    if (written > 0) this.session.progress(`${name}: ${report.received[name]} new`);
  }
}

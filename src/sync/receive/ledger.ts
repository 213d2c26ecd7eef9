import { renderGap } from "../../formats/list-entry.ts";
import { listFileOf } from "../../formats/timeline-name.ts";
import { identityOf } from "../../model/ids.ts";
import type { AccountState } from "../../model/state.ts";
import { MINUTE } from "../../model/time.ts";
import type { Timeline } from "../../model/timeline.ts";
import type { TimelineState } from "../../model/timeline-state.ts";
import { appendToList } from "../../store/list-append.ts";
import { lastIdsIn } from "../../store/list-files.ts";
import { wantDownloads } from "../../store/media-files.ts";
import { recordMentions } from "../../store/mention-records.ts";
import { Settings } from "../../store/settings.ts";
import { addEvent } from "../hooks.ts";
import type { Session } from "../session.ts";
import type { Entry, Part } from "./entries.ts";

const DEFAULT_OVERLAP_MINUTES = 10;
/** However busy the timeline, a sync reads no more than this many entries again. */
const MAX_OVERLAP_ENTRIES = 200;
const REMEMBERED = 500;
/** A conversation brings its old messages along each time, so they are remembered for longer. */
const REMEMBERED_MESSAGES = 5000;
const MAX_WANTED_THREADS = 50;

/** Writes a timeline's entries, each once, and moves its cursor over what is written. */
export class Ledger {
  readonly file: string;
  private position: TimelineState;
  private recent: Set<string>;
  /** The entries above the cursor that this sync has read, oldest first. */
  private window: { id: string; time?: number }[] = [];
  private horizon?: number;
  private gap = "";
  private hasFailed = false;

  constructor(
    private readonly session: Session,
    private readonly timeline: Timeline,
  ) {
    this.file = listFileOf(timeline);
    this.position = this.startingPosition();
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
    const fresh: Part[] = [];
    for (const part of entries.flatMap(({ parts }) => parts)) {
      if (!recent.delete(part.key) && part.text !== "") fresh.push(part);
      recent.add(part.key);
    }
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
      recent: [...recent].slice(
        this.timeline.row.items === "conversations" ? -REMEMBERED_MESSAGES : -REMEMBERED,
      ),
      adopted: (this.position.adopted && recent.size < REMEMBERED) || undefined,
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
    this.note({ ahead: this.window.map(({ id }) => id) });
  }

  /** Keeps the original's `last_…_id` current, so that a user can switch back. */
  mirror(): void {
    const { cursorKey } = this.timeline.row;
    const newest = newestOf(this.position);
    // After a failed append the state is ahead of this ledger, and must not be set back.
    if (this.hasFailed || this.file in this.session.store.current.appends) return;
    if (!cursorKey || newest === undefined || newest === this.position.mirrored) return;
    Settings.change(this.session.account, { [cursorKey]: newest });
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

  /** A cursor in `user.config` that is not ours comes from the original or from the user, and wins. */
  private startingPosition(): TimelineState {
    const { account, settings, store } = this.session;
    const { cursorKey, items } = this.timeline.row;
    const stored = store.current.timelines[this.timeline.name];
    const configured = cursorKey && settings.get(cursorKey);
    if (stored && configured === stored.mirrored) return stored;
    if (stored && configured !== undefined && configured === newestOf(stored)) {
      return { ...stored, mirrored: configured };
    }
    // Without the ids that were written there can be no overlap. The list's tail, if it is there, adds to them.
    const listed = lastIdsIn(
      account.path(this.file),
      items === "notifications" ? "notification id" : "status id",
    );
    const recent = new Set([...listed, ...(configured ? [configured] : [])].map(identityOf));
    return {
      cursor: configured,
      mirrored: configured,
      ahead: [],
      recent: [...recent],
      adopted: configured !== undefined,
    };
  }
}

function newestOf({ ahead, cursor }: TimelineState): string | undefined {
  return ahead.at(-1) ?? cursor;
}

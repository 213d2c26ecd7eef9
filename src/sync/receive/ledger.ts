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
import { appendWithJournal } from "../../store/lists/stale-saves.ts";
import { configuredCursor, startingPosition } from "../../store/lists/timeline-position.ts";
import type { Session } from "../session.ts";
import { stepsOf } from "../steps.ts";
import { noteLaterWork, prepareFor } from "./consequences.ts";
import { ListCheck } from "./list-check.ts";
import { entriesAfterLulls, glanceFrom, isFullPassDue, type Occasion, overlapAt } from "./overlap.ts";
import type { Batch, Entry, Part } from "./parts.ts";
import { afterWriting, belowFloorOf, floorOf, type Position, unconfirmedOf } from "./position.ts";

const DEFAULT_OVERLAP_MINUTES = 10;

/** Writes a timeline's entries to its list, each of them once, and moves the cursor over what is written. */
export class Ledger {
  readonly file: string;
  private readonly list: ListCheck;
  private position: Position;
  /** The same keys as in the state's `recent`, for quick look-up. */
  private recent: Set<string>;
  private provisional: Set<string>;
  private readonly overlapMs: number;
  /** When this pass began, by the server's clock. Posts that are `overlapMs` older will not turn up late any more. */
  private readAt?: number;
  /** The text of a `gap:` entry that has yet to be written. */
  private gap = "";
  /** The last append threw an error. */
  private hasFailed = false;
  /** The `last_…_id` in `user.config`. */
  private configured?: string;

  constructor(
    private readonly session: Session,
    private readonly timeline: Timeline,
  ) {
    this.file = listFileOf(timeline);
    this.position = { state: startingPosition(session.store, session.settings, timeline), window: [] };
    this.configured = configuredCursor(session.settings, timeline);
    this.list = new ListCheck(session.account, timeline, this.state);
    this.recent = new Set(this.state.recent);
    this.provisional = new Set(this.state.provisional);
    const minutes = Number(session.settings.get("overlap") ?? DEFAULT_OVERLAP_MINUTES);
    // Where a sync skips posts anyway, late ones are not worth reading anything twice.
    this.overlapMs = timeline.row.paging === "id" && !timeline.row.usualPages ? minutes * MINUTE : 0;
  }

  get state(): Readonly<TimelineState> {
    return this.position.state;
  }

  get floor(): string | undefined {
    return floorOf(this.position);
  }

  get belowFloor(): string | undefined {
    return belowFloorOf(this.position);
  }

  get unconfirmed(): string[] {
    return unconfirmedOf(this.position);
  }

  /** Whether the state remembers this entry as written, or as hidden on purpose. */
  isWritten(id: string): boolean {
    return this.knows(identityOf(id));
  }

  private knows(key: string): boolean {
    return this.recent.has(key) || this.provisional.has(key);
  }

  /** Whether the list file holds this entry. `ListCheck` says when the file is really searched. */
  isListed(id: string): boolean {
    return this.list.holds(identityOf(id));
  }

  hasNews(entries: Entry[]): boolean {
    return entries.some(({ parts }) => parts.some(({ key }) => !this.recent.has(key)));
  }

  /**
   * Fixes when this pass began, and returns that time. It is that of the first answer, since only an answer tells
   * the server's time, or that of an earlier sync's answer if its entries are only now to be written.
   */
  noteAnswer(time = this.session.link.serverNow()): number {
    this.readAt = Math.min(this.readAt ?? time, time);
    return this.readAt;
  }

  /** Makes this pass a glance if it may be one. Returns the entries below which to look for a late post. */
  tryGlance(habits: Pick<Occasion, "isWatchful" | "needsOrder">): string[] {
    if (this.readAt !== undefined) return [];
    const glance = glanceFrom(this.state, { ...habits, now: this.serverNow(), overlapMs: this.overlapMs });
    // The late posts that a list holds beyond the state's knowledge have to be met before anything is appended.
    if (!glance || this.list.looksAhead()) return [];
    this.position = glance;
    return habits.isWatchful ? entriesAfterLulls(glance) : [];
  }

  get isGlance(): boolean {
    return this.position.isGlance === true;
  }

  /** Whether the overlap was last read so long ago that it should be read again. */
  get isOverlapStale(): boolean {
    return this.position.window.length > 0 && isFullPassDue(this.state, this.serverNow(), this.overlapMs);
  }

  /** Makes the next pass a full one, from the cursor. */
  rewind(): void {
    this.position = { state: this.state, window: [] };
    this.readAt = this.serverNow();
  }

  /** The next write that brings something new will begin with a `gap:` entry that has this text. */
  noteGap(explanation: string): void {
    this.gap = explanation;
  }

  /** Changes the timeline's saved state, without writing any entry. */
  note(changes: Partial<TimelineState>): void {
    const changed = { ...this.state, ...changes };
    this.session.store.update((state) => {
      state.timelines[this.timeline.name] = changed;
    });
    this.position = { ...this.position, state: changed };
  }

  /** Appends those entries that the list lacks. They must follow on from the floor, oldest first. */
  write(fetched: Entry[]): void {
    const { entries, repeats, commit } = this.withMessages(fetched);
    const { position: moved, unknown } = afterWriting(this.position, entries, {
      remembered: rememberedCount(this.timeline),
      isInOverlap: (time) => this.isInOverlap(time),
    });
    const fresh = this.unlisted(unknown, repeats);
    // If the list already holds the oldest of these entries, it has no gap here. Only the state was behind.
    if (unknown[0] && this.list.holds(unknown[0].key)) this.gap = "";
    const position = {
      ...moved,
      state: {
        ...moved.state,
        overlap: overlapAt(moved, this.noteAnswer(), this.overlapMs),
        listMayBeAhead: this.list.mayBeAhead || undefined,
      },
    };
    const gap = this.hasNews(entries) ? this.gap : "";
    this.save(position, fresh, gap, commit);
    this.recent = new Set(this.state.recent);
    if (gap) this.gap = "";
    this.count(fresh.length, gap);
  }

  /** Appends those entries that the list lacks, oldest first, and moves no cursor. `partial-feed.ts` says why. */
  writeProvisionally(fetched: Entry[]): void {
    const { entries, repeats, commit } = this.withMessages(fetched);
    const unknown = entries.flatMap(({ parts }) => parts).filter(({ key }) => !this.knows(key));
    const fresh = this.unlisted(unknown, repeats);
    const state = { ...this.state, provisional: [...this.provisional, ...unknown.map(({ key }) => key)] };
    // The next pass has to be a full one, to meet all of these again.
    state.overlap = undefined;
    // A first run would read only the newest pages, and leave the holes between older entries.
    if (this.floor === undefined && unknown.length > 0) state.startedEmpty = true;
    this.save({ ...this.position, state }, fresh, "", commit);
    this.provisional = new Set(state.provisional);
    this.count(fresh.length, "");
  }

  private withMessages(entries: Entry[]): Batch {
    const { encryption } = stepsOf(this.session);
    return encryption?.fillIn(this.timeline, entries, ({ key }) => this.knows(key)) ?? { entries };
  }

  private unlisted(parts: Part[], repeats?: Set<Part>): Part[] {
    return parts.filter(
      (part) =>
        part.text !== "" &&
        !repeats?.has(part) &&
        !this.provisional.has(part.key) &&
        !this.list.holds(part.key),
    );
  }

  /** The feed has been read to its top. Ids in the overlap that did not come again belong to deleted posts. */
  caughtUp(): void {
    this.note({
      ahead: this.position.window.map(({ id }) => id),
      listMayBeAhead: undefined,
    });
  }

  /**
   * Remembers the order in which the top of a collection now stands, for the next sync to compare with. `seen` is
   * newest first. None of it may still be waiting to be written, since from now on all of it counts as known.
   */
  noteCollection(seen: { key?: string }[], { isWhole, mark }: CollectionState, forgetOthers = false): void {
    const keys = new Set(seen.flatMap(({ key }) => key ?? []).reverse());
    const others = forgetOthers ? [] : this.state.recent.filter((key) => !keys.has(key));
    const remembered = rememberedCount(this.timeline);
    const recent = [...others, ...keys].slice(-remembered);
    this.note({ recent, collection: { isWhole: isWhole && recent.length < remembered, mark } });
    this.recent = new Set(recent);
  }

  /** Keeps a cursor that was guessed from the list, or drops it, so that the timeline gets a first run. */
  settleGuess(isConfirmed: boolean): void {
    const dropped = { cursor: undefined, adopted: undefined };
    this.note({ guessed: undefined, ...(isConfirmed ? {} : dropped) });
  }

  /** Copies the newest id to `last_…_id` in `user.config`, so that a user can switch back to the original msync. */
  mirror(): void {
    const { cursorKey } = this.timeline.row;
    const newest = newestOf(this.state);
    // After a failed append, `state.json` is further on than this ledger. Saving our copy would set it back.
    if (this.hasFailed || this.file in this.session.store.current.appends) return;
    if (!cursorKey || newest === undefined || this.state.guessed) return;
    if (newest === this.state.mirrored && newest === this.configured) return;
    Settings.change(this.session.account, { [cursorKey]: newest });
    this.configured = newest;
    this.note({ mirrored: newest });
  }

  /** A post that is dated in the future does not count, or it would hold the cursor back until that date. */
  private isInOverlap(time: number | undefined): boolean {
    if (time === undefined || this.overlapMs === 0) return false;
    return time > this.noteAnswer() - this.overlapMs && time < this.serverNow() + MINUTE;
  }

  /** Until the server has answered, this goes by how far off the local clock was at the last sync. */
  private serverNow(): number {
    const { link, store } = this.session;
    return link.hasAnswered ? link.serverNow() : Date.now() + (store.current.clock?.skew ?? 0);
  }

  /** The text, the new position and the work that the entries cause are all saved in one write of the state. */
  private save(position: Position, parts: Part[], gap: string, alongside: Batch["commit"]): void {
    prepareFor(this.session, parts);
    const text = (gap && renderGap(gap)) + parts.map((part) => part.text).join("");
    const { account, store } = this.session;
    const { name } = this.timeline;
    const commit = (state: AccountState): void => {
      state.timelines[name] = position.state;
      alongside?.(state);
      noteLaterWork(account, state, parts);
      // The archive lacks the same posts as the list. It reads the history again from the top, to fill them in.
      if (gap && state.archives[name]) state.archives[name].backfill = {};
    };
    this.hasFailed = true;
    const notice = appendWithJournal(store, this.file, text, commit);
    if (notice) this.session.report.warn(notice, { notable: true });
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

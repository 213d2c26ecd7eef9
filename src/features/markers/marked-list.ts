import type { MarkedTimeline, MarkerState } from "../../model/markers.ts";
import { MINUTE } from "../../model/time.ts";
import { TIMELINES } from "../../model/timeline.ts";
import { prunedIdsOf } from "../../store/lists/pruned-ids.ts";
import { advanceMark, storedMark } from "../../store/lists/read-marks.ts";
import type { Session } from "../../sync/session.ts";
import {
  type Order,
  type Ordering,
  orderOf,
  type Pull,
  planPull,
  planPush,
  reachesBack,
  type Stretch,
} from "./plan.ts";
import { FAR_BYTES, NEAR_BYTES, type Reach, readingPosition, stretchAround, withPruned } from "./stretch.ts";

/** The local side of one timeline's marker: its list, its reading position, and what earlier syncs have settled. */
export class MarkedList {
  private readonly file: string;
  /** The reading position from which `nextMarker` last worked. */
  private plannedFrom?: string;

  constructor(
    private readonly session: Session,
    readonly name: MarkedTimeline,
  ) {
    this.file = TIMELINES[name].file;
  }

  /** Whether the user has read on since the marker was last brought up to date. */
  get hasMoved(): boolean {
    return this.check !== undefined && this.check !== this.state.settled?.check && this.isKept;
  }

  /** Moves the reading position up to the marker. `isCaughtUp` says that the list has all that the server has. */
  follow(marker: string | undefined, isCaughtUp: boolean): void {
    if (marker === undefined || marker === this.state.followed) return;
    const planWithin = (ahead: number): Pull | undefined => {
      const view = this.look({ back: NEAR_BYTES, ahead });
      return view && planPull(view.stretch, marker, view.order);
    };
    const near = planWithin(NEAR_BYTES);
    const { offset, isFinished } = (near?.needsMore ? planWithin(FAR_BYTES) : near) ?? {};
    if (offset !== undefined) advanceMark(this.session.account, this.file, offset);
    if (isFinished && isCaughtUp) this.note({ followed: marker });
  }

  /** The id to which the marker should move, if any. */
  nextMarker(marker: string | undefined): string | undefined {
    this.plannedFrom = this.check;
    const needsLook = this.hasMoved || (this.state.toldStuck && marker !== this.state.settled?.marker);
    let view = needsLook ? this.look({ back: NEAR_BYTES, ahead: NEAR_BYTES }) : undefined;
    if (view && !reachesBack(view.stretch, marker, view.order))
      view = this.look({ back: FAR_BYTES, ahead: NEAR_BYTES });
    if (!view) return undefined;
    const { id, isStuck } = planPush(view.stretch, marker, view.order, this.recent);
    if (isStuck && !this.state.toldStuck) {
      this.tell(
        `The server's marker for ${this.name} stays behind, since ${this.file} may lack entries between it and ` +
          "where you have read to. Read past them in another app, and msync moves it again.",
      );
    }
    this.note({ toldStuck: isStuck || undefined });
    if (id === undefined) this.settle(marker);
    return id;
  }

  /** Takes in the marker that the server gave back for the one that was sent. */
  noteAnswer(kept: string | undefined): void {
    if (kept !== undefined) {
      this.settle(kept);
      this.note({ followed: kept, unkeptBy: undefined });
      return;
    }
    if (this.state.unkeptBy === undefined) {
      this.tell(`This server keeps no marker for ${this.name}, so that reading position is not shared.`);
    }
    this.note({ unkeptBy: this.session.server.version });
  }

  private get state(): MarkerState {
    return this.session.store.current.markers?.[this.name] ?? {};
  }

  private get recent(): string[] {
    return this.session.store.current.timelines[this.name]?.recent ?? [];
  }

  private get check(): string | undefined {
    return storedMark(this.session.account, this.file)?.check;
  }

  private get isKept(): boolean {
    return this.state.unkeptBy !== this.session.server.version;
  }

  private get ordering(): Ordering {
    const { quirks, server } = this.session;
    if (quirks.homeInArrivalOrder && this.name === "home") return "places";
    return server.software === "other" ? "both" : "ids";
  }

  private look(reach: Reach): { stretch: Stretch; order: Order } | undefined {
    const { account, store, link } = this.session;
    // After a failed append the list may end in half an entry.
    const position = this.file in store.current.appends ? undefined : readingPosition(account, this.file);
    if (position === undefined) return undefined;
    const listed = stretchAround(account.path(this.file), position, reach, link.serverNow() + MINUTE);
    const stretch = withPruned(listed, prunedIdsOf(account, this.file));
    return { stretch, order: orderOf(this.ordering, stretch, this.recent) };
  }

  private settle(marker: string | undefined): void {
    if (this.plannedFrom !== undefined) this.note({ settled: { check: this.plannedFrom, marker } });
  }

  private tell(message: string): void {
    this.session.report.warn(message, { notable: true });
  }

  private note(changes: MarkerState): void {
    this.session.store.update((state) => {
      state.markers = { ...state.markers, [this.name]: { ...state.markers?.[this.name], ...changes } };
    });
  }
}

// This folder shares the reading position with the user's other apps, through the server's markers.
//
// `MarkerSharing`, below, makes the requests. A `MarkedList` (`marked-list.ts`) is one timeline's local side. It
// reads the entries around the reading position (`stretch.ts`), and `plan.ts` decides what may move how far.
import { isRefusal } from "../../mastodon/api.ts";
import { TokenError } from "../../mastodon/errors.ts";
import { messageOf, TryLaterError } from "../../model/errors.ts";
import { MARKED_TIMELINES, type MarkedTimeline, type Markers } from "../../model/markers.ts";
import { SECOND } from "../../model/time.ts";
import { isUnanswered, RateLimitedError } from "../../net/errors.ts";
import { reauthorizeCommand } from "../../store/account/token.ts";
import { timelinesToSync } from "../../store/lists/timeline-choice.ts";
import type { Session } from "../../sync/session.ts";
import { MarkedList } from "./marked-list.ts";
import { getMarkers, setMarkers } from "./requests.ts";

/** A marker is written only this soon after it was read, since another app may move it on meanwhile. */
const FRESH_MS = 15 * SECOND;

class StaleMarkerError extends TryLaterError {}

type Access = "read" | "write";

interface Reading {
  markers: Markers;
  /** By the server's clock. */
  at: number;
}

/** The markers during one sync. */
export class MarkerSharing {
  private readonly lists: MarkedList[];
  private asked?: Promise<Reading>;

  constructor(private readonly session: Session) {
    const { settings, options } = session;
    const synced = timelinesToSync(settings, options.only);
    this.lists = MARKED_TIMELINES.filter((name) => synced.some(({ kind }) => kind === name)).map(
      (name) => new MarkedList(session, name),
    );
  }

  /** Starts to read the markers, unless that has begun or nothing could come of it. */
  ask(): void {
    const { receive, send } = this.session.options;
    if (this.lists.some((list) => receive || (send && list.hasMoved))) this.asked ??= this.read();
    // A failure is dealt with in `share`, when it is known how the timelines have fared.
    this.asked?.catch(() => {});
  }

  /** Moves whichever is behind. It comes after the timelines, so that it knows of the posts that came late. */
  async share(isCaughtUp: (name: MarkedTimeline) => boolean): Promise<void> {
    const { send, receive } = this.session.options;
    const { asked } = this;
    const reading = asked && (await this.request("read", () => asked));
    if (!reading) return;
    if (receive)
      for (const list of this.lists) list.follow(reading.markers[list.name], isCaughtUp(list.name));
    if (send) await this.push(reading);
  }

  private async push(reading: Reading, mayReadAgain = true): Promise<void> {
    const { api, link } = this.session;
    const moves = this.lists.flatMap((list) => {
      const id = list.nextMarker(reading.markers[list.name]);
      return id === undefined ? [] : { list, id };
    });
    if (moves.length === 0) return;
    const isStale = (): boolean => link.serverNow() - reading.at > FRESH_MS;
    if (isStale() && mayReadAgain) {
      const again = await this.request("read", () => this.read());
      return again && this.push(again, false);
    }
    const wanted = Object.fromEntries(moves.map(({ list, id }) => [list.name, id]));
    const kept = await this.request("write", () =>
      setMarkers(api, wanted, () => {
        if (isStale()) throw new StaleMarkerError("The request had to wait too long.");
      }),
    );
    if (kept) for (const { list } of moves) list.noteAnswer(kept[list.name]);
  }

  private async read(): Promise<Reading> {
    const names = this.lists.map(({ name }) => name);
    return { markers: await getMarkers(this.session.api, names), at: this.session.link.serverNow() };
  }

  /** Undefined after a failure. One that concerns only the markers does not fail the sync. */
  private async request<Result>(access: Access, work: () => Promise<Result>): Promise<Result | undefined> {
    const { report } = this.session;
    try {
      const result = await work();
      this.noteRefused(access, false);
      return result;
    } catch (error) {
      const notice = this.noticeFor(access, error);
      if (notice) {
        if (this.noteRefused(access, true)) report.warn(notice, { notable: true });
      } else if (
        isRefusal(error) ||
        isUnanswered(error) ||
        error instanceof RateLimitedError ||
        error instanceof StaleMarkerError
      ) {
        report.warn(
          `The next sync shares the reading position, since this one could not: ${messageOf(error)}`,
          {
            notable: false,
          },
        );
      } else {
        report.fail(error, "markers");
      }
      return undefined;
    }
  }

  /** What to say of a refusal that will not pass by itself. A 409 means that another app wrote at the same time. */
  private noticeFor(access: Access, error: unknown): string | undefined {
    const { account, report } = this.session;
    const turnOff = `"msync config sync_markers false -a ${account.name}"`;
    if (error instanceof TokenError && error.isScope) {
      return (
        `The token may not ${access} markers, which takes the scope ${access}:statuses. ` +
        `Run "${reauthorizeCommand(account)}", or ${turnOff}.`
      );
    }
    if (!isRefusal(error) || error.status === 409) return undefined;
    // A web page may come from a proxy whose server is down, unless a timeline has come through.
    if (error.isWebPage && Object.keys(report.received).length === 0) return undefined;
    return `This server does not let msync ${access} markers: ${error.message}. To stop asking, run ${turnOff}.`;
  }

  /** Gives whether this is news. */
  private noteRefused(access: Access, isRefused: boolean): boolean {
    const { store } = this.session;
    const told = store.current.markers?.toldRefused ?? [];
    if (told.includes(access) === isRefused) return false;
    store.update((state) => {
      const toldRefused = isRefused ? [...told, access] : told.filter((other) => other !== access);
      state.markers = { ...state.markers, toldRefused };
    });
    return true;
  }
}

// Some links last only for a few kilobytes: a tunnel comes, or a satellite sets. What such a link allows one sync
// is called its window. A page that does not fit may be lost whole, and so may several that were asked for at once.
// So a sync remembers where the link ended. The next asks for small pages, one at a time, until it has got further.

import type { WindowState } from "../../model/state.ts";
import { SECOND } from "../../model/time.ts";
import type { Timeline } from "../../model/timeline.ts";
import { InterruptedError, LinkError } from "../../net/errors.ts";
import { perSession } from "../per-session.ts";
import type { Session } from "../session.ts";
import { Turns } from "./turns.ts";

/** A link that ends before this may have been used up by the queue, which says little about the next window. */
const SMALLEST_WINDOW = 8000;
/** Full pages fit into a window of this size, so it need not be remembered. */
const LARGEST_WINDOW = 200_000;
/** The page on which the link ends may be lost. Smaller pages would lose less, but spend more on headers. */
const PAGES_PER_WINDOW = 3;
const GROWTH = 3;
/** The first page above the floor starts with a known entry, so it takes two to bring anything. */
const SMALLEST_PAGE = 2;
const GUESSED_ENTRY_BYTES = 1000;
/** A sync that waits this long for a page may be killed before it knows more, so it notes how far it has come. */
const SLOW_PAGE_MS = 2 * SECOND;

/** All the timelines of a sync share one window. */
export const windowOf = perSession((session): LinkWindow => new LinkWindow(session));

/** Whether the link itself has failed. An answer with an error came over a link that works. */
export function isLinkLost(error: unknown): boolean {
  return (
    error instanceof LinkError &&
    error.status === undefined &&
    ["cut", "stalled", "offline"].includes(error.failure)
  );
}

export class LinkWindow {
  /** What earlier syncs found, until this one has got well past it. */
  private expected?: WindowState;
  private pageBytes: number;
  private readonly entryBytes: Record<string, number>;
  private readonly turns: Turns;
  private hasPage = false;
  private hasEnded = false;
  private readers = 0;

  constructor(private readonly session: Session) {
    const stored = session.store.current.window;
    this.expected = stored && stored.bytes > 0 && stored.pageBytes > 0 ? stored : undefined;
    this.pageBytes = this.expected?.pageBytes ?? Infinity;
    this.entryBytes = { ...this.expected?.entryBytes };
    this.turns = new Turns(Array.isArray(stored?.served) ? stored.served : []);
  }

  /** The last sync lost its link, and this one may lose it as soon. */
  get isBrief(): boolean {
    return this.expected?.wasLost === true;
  }

  get received(): number {
    return this.session.link.transport.watchdog.bytes.received;
  }

  /** How many entries of this timeline a page should hold at most. */
  pageSize({ name }: Timeline): number {
    return Math.max(
      SMALLEST_PAGE,
      Math.floor(this.pageBytes / (this.entryBytes[name] || GUESSED_ENTRY_BYTES)),
    );
  }

  /** Runs the reading of one timeline, and learns from how it ends. */
  async reading(work: () => Promise<void>): Promise<void> {
    this.readers++;
    try {
      await work();
    } catch (error) {
      this.hasEnded ||= isLinkLost(error) || error instanceof InterruptedError;
      if (isLinkLost(error)) this.noteBreak();
      throw error;
    } finally {
      if (--this.readers === 0 && !this.hasEnded) this.noteLasted();
    }
  }

  /** Makes a request for a page, in a brief window only when it is this timeline's turn. */
  async request<Result>(timeline: Timeline, isCheck: boolean, work: () => Promise<Result>): Promise<Result> {
    const endTurn = this.isBrief ? await this.turns.take(timeline, isCheck) : undefined;
    const timer = setTimeout(() => this.readers > 0 && this.noteBreak(), SLOW_PAGE_MS).unref();
    try {
      return await work();
    } finally {
      clearTimeout(timer);
      endTurn?.();
      if (!this.isBrief) this.turns.abolish();
    }
  }

  notePage({ name }: Timeline, entries: number, bytes: number): void {
    this.turns.noteServed(name);
    // One entry alone compresses badly, and would make all look large.
    if (entries > 1) {
      this.hasPage = true;
      this.entryBytes[name] = Math.ceil(bytes / entries);
    }
    if (!this.expected || this.received <= this.expected.bytes) return;
    this.pageBytes *= GROWTH;
    if (this.received > 2 * this.expected.bytes) [this.expected, this.pageBytes] = [undefined, Infinity];
  }

  /** Saves what the next sync should expect if the link ends here. */
  noteBreak(): void {
    const { received, expected, entryBytes } = this;
    if (received === 0) return;
    const bytes = Math.ceil(Math.max(received, SMALLEST_WINDOW, (expected?.bytes ?? 0) / 2));
    // If not even a small page came, most of the window goes on something else, such as the TLS handshake. Pages
    // are then halved, and come back to their share of the window only slowly.
    const ceiling = expected?.wasLost ? this.pageBytes * (this.hasPage ? 1.25 : 0.5) : Infinity;
    const pageBytes = Math.ceil(Math.min(bytes / PAGES_PER_WINDOW, ceiling));
    this.save({ bytes, pageBytes, wasLost: true, entryBytes: { ...entryBytes }, served: this.turns.served });
  }

  /** A sync with little to fetch does not show that the link has become good, so it only doubles the pages. */
  private noteLasted(): void {
    const { expected } = this;
    const isUnproven = expected && this.received <= expected.bytes;
    this.save(
      isUnproven
        ? { bytes: expected.bytes * 2, pageBytes: expected.pageBytes * 2, entryBytes: { ...this.entryBytes } }
        : undefined,
    );
  }

  private save(window: WindowState | undefined): void {
    const { store, report } = this.session;
    const kept = window && window.bytes < LARGEST_WINDOW ? window : undefined;
    try {
      if (!kept && !store.current.window) return;
      store.update((state) => {
        state.window = kept;
      });
    } catch (error) {
      report.fail(error);
    }
  }
}

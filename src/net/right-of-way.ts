// Decides who may use the link, for all the accounts of a sync, since they share it. The queue goes first, then
// mentions and direct messages, then the rest. Only reading ever waits here.
//
// A page that has been asked for cannot be taken back, and on a thin link it stands in front of the queue's small
// answers for seconds. So pages are held back until the link has shown that it has room (`gauge.ts`), or until
// the work in front of them has ended or stands still.
import { SECOND } from "../model/time.ts";
import { Gauge } from "./gauge.ts";

export type ReadingRank = "mentions" | "rest";
export type Rank = "queue" | ReadingRank;

/** Says that work of some rank is under way, also between its requests. */
export interface Claim {
  /** The size of the attachments that it is going to send. */
  uploadBytes: number;
  /** All its requests leave together, so pages can follow them without waiting for the answers. */
  isOneFlight?: boolean;
  release(): void;
}

/** One request, from the moment that it leaves. */
export interface Passage {
  /** `roundTrips` is how many the answer has needed, with those for opening a connection. */
  noteAnswer(roundTrips: number): void;
  noteData(bytes: number): void;
  end(): void;
}

/** Waits are counted in ticks, so that a process that was suspended has not lost patience when it wakes. */
const TICK_MS = 10;
/** After this many ticks in which the queue did nothing, its requests have reached their sockets. */
const HEAD_START_TICKS = 2;
/** Work that has had no answer for this long is waiting for something other than the link. */
const PATIENCE_MS = 5 * SECOND;
/** However well a long queue moves, mentions wait no longer than this. */
const LONGEST_WAIT_MS = 30 * SECOND;
/** Uploads up to this size could fit into a brief window, so they get it for themselves. */
const SMALL_UPLOAD_BYTES = 1_000_000;
const SLOWEST_UPLOAD_BYTES_PER_MS = 4;
/** With a shorter round trip, taking turns costs next to nothing. */
const NEAR_MS = 100;
/** This many of the queue's answers at once, or this much of pages, would have shown a wide link to be so. */
const TELLING = { requests: 4, pageBytes: 6000 };
/** A link that looks wide is tried with a page for each of the usual timelines. */
const FIRST_PAGES = 3;
/** Five pages of this size fill a round trip at 300 ms and 2 Mbit/s. More would hold up the queue's answers. */
const HEAVY_PAGE_BYTES = 16_000;
/** A queue that ends within this many answers is not worth risking a page for. */
const SHORT_QUEUE = 4;

/** Through a relay, pages go beside a thread for as long as each takes no more round trips than this. */
const LIGHT_PAGE_ROUND_TRIPS = 4;

interface Waiter {
  rank: ReadingRank;
  go(): void;
}

export class RightOfWay {
  /** The link has broken lately, and may do so again after any byte. Nothing then goes out of turn. */
  isBrief = false;
  /** Set if every account uses a relay. Pages are then a quarter of the size, and what comes twice costs next to nothing. */
  isRelayed?: boolean;
  private readonly gauge = new Gauge();
  private readonly claims = { queue: new Set<Claim>(), mentions: new Set<Claim>() };
  private runningMs = 0;
  /** How long the work of each rank has gone without an answer. */
  private readonly stillMs = { queue: 0, mentions: 0 };
  private readonly queue = { inFlight: 0, mostInFlight: 0, answers: 0, quietTicks: 0 };
  private readonly pages = { inFlight: 0, bytes: 0, largest: 0, lastWaitMs: 0, lastTookMs: 0 };
  private readonly waiters = new Set<Waiter>();
  private ticker?: NodeJS.Timeout;

  constructor(private readonly bytesReceived: () => number) {}

  /** How many pages of a backlog to ask for at once. The wait for a page includes the server's work on it. */
  get pagesAtOnce(): number {
    const { gauge, pages } = this;
    if (!(this.isRelayed || gauge.isWide(performance.now())) || pages.lastWaitMs < NEAR_MS) return 1;
    return pages.largest > HEAVY_PAGE_BYTES ? 4 : 5;
  }

  claim(rank: "queue" | "mentions"): Claim {
    const claim: Claim = {
      uploadBytes: 0,
      release: () => {
        this.claims[rank].delete(claim);
        this.letThrough();
      },
    };
    this.claims[rank].add(claim);
    this.watch();
    return claim;
  }

  /** ssh takes a dozen round trips to connect, in which nobody has kept anybody waiting. */
  restartWaits(): void {
    [this.runningMs, this.stillMs.queue, this.stillMs.mentions] = [0, 0, 0];
  }

  /** Resolves when reading of this rank may begin, or when `signal` aborts. */
  turn(rank: ReadingRank, signal: AbortSignal): Promise<void> {
    return this.wait(rank, signal, () => undefined);
  }

  /** Waits until a request may leave. The caller has to `end` the passage. */
  async enter(rank: Rank, signal: AbortSignal): Promise<Passage> {
    return rank === "queue" ? this.depart(rank) : this.wait(rank, signal, () => this.depart(rank));
  }

  private wait<Result>(rank: ReadingRank, signal: AbortSignal, start: () => Result): Promise<Result> {
    return new Promise((resolve) => {
      const go = (): void => {
        this.waiters.delete(waiter);
        signal.removeEventListener("abort", go);
        resolve(start());
      };
      const waiter = { rank, go };
      this.waiters.add(waiter);
      signal.addEventListener("abort", go);
      if (signal.aborted) go();
      this.letThrough();
    });
  }

  private depart(rank: Rank): Passage {
    const { queue, pages, stillMs } = this;
    const askedAt = performance.now();
    const own = rank === "queue" ? queue : pages;
    let size = 0;
    own.inFlight++;
    this.watch();
    if (rank === "queue") queue.quietTicks = 0;
    queue.mostInFlight = Math.max(queue.mostInFlight, queue.inFlight);
    return {
      noteAnswer: (roundTrips) => {
        const waitMs = (performance.now() - askedAt) / roundTrips;
        this.gauge.noteRoundTrip(waitMs);
        this.gauge.sample(performance.now(), this.bytesReceived());
        if (rank === "queue") queue.answers++;
        else pages.lastWaitMs = waitMs;
      },
      noteData: (bytes) => {
        size += bytes;
        if (rank === "queue") stillMs.queue = 0;
        else [pages.bytes, pages.largest] = [pages.bytes + bytes, Math.max(pages.largest, size)];
        if (rank !== "rest") stillMs.mentions = 0;
      },
      end: () => {
        own.inFlight--;
        if (rank === "queue") queue.quietTicks = 0;
        else pages.lastTookMs = performance.now() - askedAt;
        this.letThrough();
      },
    };
  }

  /** The timer runs only while there is someone to give way to, or a page to measure the link by. */
  private watch(): void {
    const { claims, pages, queue, stillMs } = this;
    if (this.ticker || claims.queue.size + claims.mentions.size + pages.inFlight === 0) return;
    this.ticker = setTimeout(() => {
      this.ticker = undefined;
      this.runningMs += TICK_MS;
      stillMs.queue += TICK_MS;
      stillMs.mentions += TICK_MS;
      queue.quietTicks++;
      this.letThrough();
      this.watch();
    }, TICK_MS);
  }

  private letThrough(): void {
    const now = performance.now();
    this.gauge.sample(now, this.bytesReceived());
    for (const rank of ["mentions", "rest"] as const) {
      for (const waiter of this.waiters) {
        if (waiter.rank !== rank) continue;
        if (!this.queueLeavesRoom(rank, now) || (rank === "rest" && !this.mentionsLeaveRoom(now))) return;
        if (rank === "mentions") this.stillMs.mentions = 0;
        waiter.go();
      }
    }
  }

  private queueLeavesRoom(rank: ReadingRank, now: number): boolean {
    const { claims, gauge, pages, queue } = this;
    if (claims.queue.size === 0) return true;
    const haveLeft = queue.inFlight > 0 && [...claims.queue].every(({ isOneFlight }) => isOneFlight);
    if (haveLeft && !this.isBrief) return true;
    const isUntried = gauge.isWide(now) && pages.bytes < TELLING.pageBytes;
    if (pages.inFlight >= (isUntried ? FIRST_PAGES : gauge.roomForPages)) return false;
    const upload = Math.max(
      ...[...claims.queue].map(({ uploadBytes }) => (uploadBytes <= SMALL_UPLOAD_BYTES ? uploadBytes : 0)),
    );
    const patience = Math.min(PATIENCE_MS + upload / SLOWEST_UPLOAD_BYTES_PER_MS, LONGEST_WAIT_MS);
    if (this.stillMs.queue > patience) return true;
    if (rank === "mentions" && this.runningMs > LONGEST_WAIT_MS) return true;
    if (upload > 0 || !this.mayShare(now)) return false;
    // A thread alone never fills the link, so only a page can show how wide it is.
    if (!gauge.isWide(now)) return queue.answers >= SHORT_QUEUE;
    // Pages leave behind the queue's requests, so that the server answers those first.
    return queue.inFlight > 0 && queue.quietTicks >= HEAD_START_TICKS;
  }

  private mentionsLeaveRoom(now: number): boolean {
    return this.claims.mentions.size === 0 || this.stillMs.mentions > PATIENCE_MS || this.mayShare(now);
  }

  /** Whether the link is wide, or may be, and going side by side is worth it. */
  private mayShare(now: number): boolean {
    const { gauge, queue, pages } = this;
    if (this.isBrief || gauge.roundTripMs < NEAR_MS) return false;
    const arePagesLight = this.isRelayed && pages.lastTookMs <= LIGHT_PAGE_ROUND_TRIPS * gauge.roundTripMs;
    if (arePagesLight && queue.inFlight < TELLING.requests) return true;
    return gauge.isWide(now) || (queue.mostInFlight < TELLING.requests && pages.bytes < TELLING.pageBytes);
  }
}

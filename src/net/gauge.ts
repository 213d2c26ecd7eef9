import { SECOND } from "../model/time.ts";

/** A link that has brought this much in this time carries a page in half a second or less. */
const BURST = { bytes: 4000, ms: 100 };
/** A burst shows how the link was then. It counts for this many round trips. */
const BURST_LIFETIME = 4;
/** About a full page of posts, compressed. */
const PAGE_BYTES = 20_000;
const HISTORY_MS = 5 * SECOND;

/** What the traffic so far shows of the link's round trip and width. */
export class Gauge {
  /** The quickest answer so far. */
  roundTripMs = Infinity;
  private samples: { at: number; bytes: number }[] = [];
  private burstAt?: number;
  private mostInARoundTrip = 0;

  noteRoundTrip(ms: number): void {
    this.roundTripMs = Math.min(this.roundTripMs, ms);
  }

  /** `bytes` is all that the sockets have received. An answer's body would mislead: TLS hands it over in lumps. */
  sample(at: number, bytes: number): void {
    while ((this.samples[0]?.at ?? at) < at - HISTORY_MS) this.samples.shift();
    this.samples.push({ at, bytes });
    if (this.bytesSince(at - BURST.ms) >= BURST.bytes) this.burstAt = at;
    this.mostInARoundTrip = this.isWide(at)
      ? Math.max(this.mostInARoundTrip, this.bytesSince(at - this.roundTripMs))
      : 0;
  }

  isWide(now: number): boolean {
    if (this.burstAt === undefined || this.roundTripMs === Infinity) return false;
    return now - this.burstAt < Math.max(SECOND, BURST_LIFETIME * this.roundTripMs);
  }

  /**
   * How many pages may be on their way at once. A page is under way for longer than a round trip, so it takes more
   * than one round trip's worth to keep the link busy. A link that carries only a page in that time gets one.
   */
  get roomForPages(): number {
    return Math.max(1, Math.floor((3.5 * this.mostInARoundTrip) / PAGE_BYTES) - 2);
  }

  private bytesSince(moment: number): number {
    const [first, last] = [this.samples.find(({ at }) => at >= moment), this.samples.at(-1)];
    return first && last ? last.bytes - first.bytes : 0;
  }
}

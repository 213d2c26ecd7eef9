import { SECOND } from "../model/time.ts";

/** A link is wide once it has brought this much in this time, on top of a first lump. */
const BURST = { bytes: 900, ms: 80 };
/** What is read in one go says little: it may be one packet, or a few that a thin link has been collecting. */
const LUMP_BYTES = { least: 1500, most: 3100 };
/** A burst shows how the link was then. It counts for this many round trips. */
const BURST_LIFETIME = 4;
/** What a page brings in each round trip: about half of it, since it also has to be asked for. */
const PAGE_BYTES_PER_ROUND_TRIP = 9000;

/** What the traffic so far shows of the link's round trip and width. */
export class Gauge {
  /** The quickest answer so far. */
  roundTripMs = Infinity;
  private samples: { at: number; bytes: number }[] = [];
  private burstAt = -Infinity;
  private largestBurst = 0;

  noteRoundTrip(ms: number): void {
    this.roundTripMs = Math.min(this.roundTripMs, ms);
  }

  /** `total` is all that the sockets have received. An answer's body would mislead: TLS hands it over in lumps. */
  sample(now: number, total: number): void {
    this.samples = [...this.samples.filter(({ at }) => at >= now - BURST.ms), { at: now, bytes: total }];
    const before = this.samples[0]?.bytes ?? total;
    const firstLump = (this.samples.find(({ bytes }) => bytes > before)?.bytes ?? before) - before;
    const burst = total - before - Math.min(Math.max(firstLump, LUMP_BYTES.least), LUMP_BYTES.most);
    if (burst >= BURST.bytes) this.burstAt = now;
    this.largestBurst = this.isWide(now) ? Math.max(this.largestBurst, burst) : 0;
  }

  isWide(now: number): boolean {
    const lifetime = Math.max(SECOND, BURST_LIFETIME * this.roundTripMs);
    return lifetime < Infinity && now - this.burstAt < lifetime;
  }

  /** How many pages keep the link busy. With more, they would only queue up in front of other answers. */
  get roomForPages(): number {
    const bytesPerRoundTrip = this.largestBurst && (this.largestBurst * this.roundTripMs) / BURST.ms;
    return Math.max(1, Math.floor(bytesPerRoundTrip / PAGE_BYTES_PER_ROUND_TRIP));
  }
}

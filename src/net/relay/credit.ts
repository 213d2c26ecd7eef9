// ssh takes megabytes at once. A file that was simply written to it would stand in front of everything else for
// minutes, could not be stopped, and would show no progress. So its receiver says how far the sender may go.
import { SECOND } from "../../model/time.ts";
import { DATA_FRAME_BYTES, ProtocolError, type Wire } from "./wire.ts";

export const FIRST_CREDIT = 32 * 1024;
const LARGEST_CREDIT = 4 * 1024 * 1024;
/** The sender may be ahead by as much as has come in this time, which is longer than a round trip. */
const MEMORY_MS = 2 * SECOND;
/** Even a spent budget lets a little through, so that the receiver gets to notice and end the download. */
const LEAST_CREDIT = 1024;

export function creditWithin(wanted: number, bytesLeft: number): number {
  return Math.max(LEAST_CREDIT, Math.min(wanted, Math.floor(bytesLeft)));
}

export class Outflow {
  /** What the receiver has dealt with. */
  taken = 0;
  private sent = 0;
  private readonly waiting: Buffer[] = [];
  private onDrained: (() => void)[] = [];

  constructor(
    private readonly wire: Wire,
    private readonly id: number,
    private limit: number,
  ) {}

  get isWaiting(): boolean {
    return this.waiting.length > 0;
  }

  /** Gives a promise if some of it has to wait. */
  write(bytes: Buffer): Promise<void> | undefined {
    this.waiting.push(bytes);
    this.pump();
    return this.isWaiting ? new Promise((resolve) => this.onDrained.push(resolve)) : undefined;
  }

  grant({ taken, limit }: { taken: number; limit: number }): void {
    [this.taken, this.limit] = [taken, limit];
    this.pump();
  }

  /** Drops what waits, so that nobody waits for it any longer. */
  abandon(): void {
    this.waiting.length = 0;
    this.pump();
  }

  private pump(): void {
    for (
      let next = this.waiting[0];
      next && (this.sent < this.limit || next.length === 0);
      next = this.waiting[0]
    ) {
      const part = next.subarray(0, this.limit - this.sent);
      this.wire.sendData(this.id, part);
      this.sent += part.length;
      if (part.length === next.length) this.waiting.shift();
      else this.waiting[0] = next.subarray(part.length);
    }
    if (!this.isWaiting) for (const resolve of this.onDrained.splice(0)) resolve();
  }
}

export class Inflow {
  private arrived = 0;
  private taken = 0;
  private announced = 0;
  private samples = [{ at: performance.now(), taken: 0 }];

  constructor(
    private readonly wire: Wire,
    private readonly id: number,
    private limit: number,
  ) {
    wire.expect(2 * limit);
  }

  arrive(count: number): void {
    this.arrived += count;
    if (this.arrived > this.limit) throw new ProtocolError("more of a file came than was asked for");
  }

  /** Call it once bytes have been dealt with. The sender is told now and then, and at the end. */
  take(
    count: number,
    { bytesLeft = Infinity, isLast = false }: { bytesLeft?: number; isLast?: boolean },
  ): void {
    this.taken += count;
    const { taken } = this;
    if (taken - this.announced < DATA_FRAME_BYTES && taken < this.limit && !isLast) return;
    const at = performance.now();
    this.samples = [...this.samples.filter((sample) => sample.at > at - MEMORY_MS), { at, taken }];
    const recent = taken - (this.samples[0]?.taken ?? taken);
    const limit = Math.max(
      this.limit,
      taken + creditWithin(Math.min(Math.max(recent, FIRST_CREDIT), LARGEST_CREDIT), bytesLeft),
    );
    // Twice, for the frames' heads.
    this.wire.expect(2 * (limit - this.limit));
    [this.limit, this.announced] = [limit, taken];
    this.wire.send("credit", this.id, { taken, limit });
  }
}

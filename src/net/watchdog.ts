import type net from "node:net";
import { UploadGauge } from "./upload-gauge.ts";

const TICKS_PER_TIMEOUT = 6;
/** Up to this many bytes in one tick do not count as progress, since they may be only a keep-alive ping. */
const NOISE_BYTES = 64;

/**
 * Times out requests when the link has stalled. It counts the bytes on all of one account's sockets, and
 * tells the waiting requests when none has moved for the length of the timeout.
 *
 * Progress on any socket counts for all requests, since on a saturated link one request can starve another
 * although nothing is wrong. It counts timer ticks rather than elapsed time, so that a process that was
 * suspended does not time out the moment it wakes.
 */
export class Watchdog {
  private readonly sockets = new Set<net.Socket>();
  private readonly uploads = new Map<net.Socket, UploadGauge>();
  private readonly waiting = new Map<() => void, { idleTicks: number }>();
  /** The bytes that went over closed sockets, or through a relay. */
  readonly counted = { received: 0, sent: 0 };
  /** How much a relay has taken of each upload that is under way. */
  readonly relayedUploads = new Set<{ taken: number }>();
  private lastReceived = 0;
  private hasMoved = false;
  /** Runs only while a request is waiting, so that an idle link does not keep the process alive. */
  private timer?: NodeJS.Timeout;

  constructor(private readonly timeoutMs: number) {}

  get bytes(): { received: number; sent: number } {
    const total = { ...this.counted };
    for (const socket of this.sockets) {
      total.received += socket.bytesRead;
      total.sent += socket.bytesWritten ?? 0;
    }
    return total;
  }

  get isWatching(): boolean {
    return this.waiting.size > 0;
  }

  /** How far the uploads that are under way have come. */
  get uploadedBytes(): number {
    const direct = Array.from(this.uploads.values(), (gauge) => gauge.look().sent);
    return [...direct, ...Array.from(this.relayedUploads, ({ taken }) => taken)].reduce(
      (sum, bytes) => sum + bytes,
      0,
    );
  }

  track(socket: net.Socket, isUpload: boolean): void {
    this.sockets.add(socket);
    if (isUpload) this.uploads.set(socket, new UploadGauge(socket, this.timeoutMs));
    socket.once("close", () => {
      this.counted.received += socket.bytesRead;
      this.counted.sent += socket.bytesWritten ?? 0;
      this.sockets.delete(socket);
      this.uploads.delete(socket);
    });
  }

  noteProgress(): void {
    this.hasMoved = true;
  }

  /** Returns the function that ends the watch. */
  watch(onStall: () => void): () => void {
    this.waiting.set(onStall, { idleTicks: 0 });
    if (!this.timer) {
      // Bytes that moved before now are no progress for this request.
      this.takeProgress(0);
      this.timer = setInterval(() => this.tick(), Math.min(this.timeoutMs / TICKS_PER_TIMEOUT, 2 ** 31 - 1));
    }
    return () => {
      this.waiting.delete(onStall);
      if (this.waiting.size === 0) this.stopTimer();
    };
  }

  stop(): void {
    this.stopTimer();
    for (const socket of this.sockets) socket.destroy();
  }

  private stopTimer(): void {
    clearInterval(this.timer);
    this.timer = undefined;
  }

  /** Whether any bytes have moved since the last call. */
  private takeProgress(sinceMs: number): boolean {
    const { received } = this.bytes;
    // Every gauge is asked, since each keeps count of the time.
    const isUploading = [...this.uploads.values()].map((gauge) => gauge.isMoving(sinceMs)).includes(true);
    const moved = this.hasMoved || received - this.lastReceived > NOISE_BYTES || isUploading;
    this.lastReceived = received;
    this.hasMoved = false;
    return moved;
  }

  private tick(): void {
    const moved = this.takeProgress(this.timeoutMs / TICKS_PER_TIMEOUT);
    for (const [onStall, watch] of this.waiting) {
      watch.idleTicks = moved ? 0 : watch.idleTicks + 1;
      if (watch.idleTicks > TICKS_PER_TIMEOUT) onStall();
    }
  }
}

import fs from "node:fs";
import type net from "node:net";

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
  private readonly uploads = new Set<net.Socket>();
  private readonly waiting = new Map<() => void, { idleTicks: number }>();
  private readonly closed = { received: 0, sent: 0 };
  private last = { received: 0, uploaded: "" };
  private hasMoved = false;
  /** Runs only while a request is waiting, so that an idle link does not keep the process alive. */
  private timer?: NodeJS.Timeout;

  constructor(private readonly timeoutMs: number) {}

  get bytes(): { received: number; sent: number } {
    const total = { ...this.closed };
    for (const socket of this.sockets) {
      total.received += socket.bytesRead;
      total.sent += socket.bytesWritten ?? 0;
    }
    return total;
  }

  track(socket: net.Socket, isUpload: boolean): void {
    this.sockets.add(socket);
    if (isUpload) this.uploads.add(socket);
    socket.once("close", () => {
      this.closed.received += socket.bytesRead;
      this.closed.sent += socket.bytesWritten ?? 0;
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
      this.takeProgress();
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
  private takeProgress(): boolean {
    const now = { received: this.bytes.received, uploaded: [...this.uploads].map(uploadPosition).join() };
    const moved =
      this.hasMoved || now.received - this.last.received > NOISE_BYTES || now.uploaded !== this.last.uploaded;
    this.last = now;
    this.hasMoved = false;
    return moved;
  }

  private tick(): void {
    const moved = this.takeProgress();
    for (const [onStall, watch] of this.waiting) {
      watch.idleTicks = moved ? 0 : watch.idleTicks + 1;
      if (watch.idleTicks > TICKS_PER_TIMEOUT) onStall();
    }
  }
}

/**
 * A value that changes as long as an upload makes progress. `bytesWritten` is not enough: Linux can buffer
 * megabytes at once and take minutes to send them, which would look like a stall. So the length of the
 * socket's send queue is read from /proc too.
 */
function uploadPosition(socket: net.Socket): string {
  if (process.platform !== "linux" || !socket.localPort) return String(socket.bytesWritten);
  const hex = (port = 0): string => port.toString(16).toUpperCase().padStart(4, "0");
  const row = new RegExp(`:${hex(socket.localPort)} \\w+:${hex(socket.remotePort)} \\w+ (\\w+):`);
  try {
    const table = fs.readFileSync(
      socket.remoteFamily === "IPv6" ? "/proc/net/tcp6" : "/proc/net/tcp",
      "latin1",
    );
    return `${socket.bytesWritten} ${row.exec(table)?.[1]}`;
  } catch {
    return String(socket.bytesWritten);
  }
}

import fs from "node:fs";
import type net from "node:net";
import { SECOND } from "../model/time.ts";

/** The most that the buffers between us and a server are taken to hold. */
const BUFFER_BYTES = 8 * 1024 * 1024;
/** The slowest link that is allowed for: 32 kbit/s, or this many bytes in one timeout if that is less. */
const SLOWEST = { bytesPerSecond: 4000, bytesPerTimeout: 64_000 };
/** A link that has shown its speed may still get this many times slower. */
const SLOWDOWN = 4;

/**
 * Tells whether an upload is still on its way, which is harder than it sounds.
 *
 * Linux can take megabytes from us at once and need minutes to send them, so its send queue is read too. And
 * what has left this machine may only have reached a proxy, Tor or a satellite modem, which takes it at once and
 * passes it on slowly. That cannot be seen from here. So such bytes count as moving for as long as the slowest
 * link would need for them.
 */
export class UploadGauge {
  /** What the other end of our connection has acknowledged. */
  private handedOver = 0;
  private mayBeBuffered = 0;
  private elapsedMs = 0;

  constructor(
    private readonly socket: net.Socket,
    private readonly timeoutMs: number,
  ) {
    // While we wait out a buffer, the system still notices if the other end of the connection has vanished.
    socket.setKeepAlive(true, Math.min(Math.max(timeoutMs, SECOND), 3600 * SECOND));
  }

  /** The bytes that have left this machine by now. */
  look(): { sent: number; isUnheard: boolean } {
    const { queued, isUnheard } = sendQueueOf(this.socket);
    // `bytesWritten` includes what Node has not yet been able to give to the system.
    const { writeQueueSize = 0 } = (this.socket as { _handle?: { writeQueueSize?: number } })._handle ?? {};
    return {
      sent: Math.max(this.handedOver, (this.socket.bytesWritten ?? 0) - writeQueueSize - queued),
      isUnheard,
    };
  }

  /** Whether the upload has moved, or may have, in the time since the last call. */
  isMoving(sinceMs: number): boolean {
    const { sent, isUnheard } = this.look();
    const news = sent - this.handedOver;
    this.handedOver = sent;
    this.elapsedMs += sinceMs;
    // What no buffer could hold must have arrived, and so shows the link's speed.
    const shownRate = (sent - BUFFER_BYTES) / Math.max(this.elapsedMs, 1) / SLOWDOWN;
    const slowestRate = Math.min(SLOWEST.bytesPerSecond / SECOND, SLOWEST.bytesPerTimeout / this.timeoutMs);
    const left = this.mayBeBuffered - Math.max(shownRate, slowestRate) * sinceMs;
    this.mayBeBuffered = Math.min(BUFFER_BYTES, Math.max(0, left) + news);
    return news > 0 || (left > 0 && !isUnheard);
  }
}

/** `isUnheard`: the system is repeating packets, so the link itself is broken, and not merely a buffer full. */
function sendQueueOf({ localPort, remotePort, remoteFamily }: net.Socket): {
  queued: number;
  isUnheard: boolean;
} {
  const hex = (port = 0): string => port.toString(16).toUpperCase().padStart(4, "0");
  // The columns are: both addresses, the state, the send and receive queues, the timer, and the repeats so far.
  const row = new RegExp(`:${hex(localPort)} \\w+:${hex(remotePort)} \\w+ (\\w+):\\w+ \\w+:\\w+ (\\w+)`);
  let table = "";
  try {
    if (process.platform === "linux" && localPort) {
      table = fs.readFileSync(remoteFamily === "IPv6" ? "/proc/net/tcp6" : "/proc/net/tcp", "latin1");
    }
  } catch {
    // Without /proc, all that the system has taken counts as sent.
  }
  const [, queued = "0", repeats = "0"] = row.exec(table) ?? [];
  return { queued: Number.parseInt(queued, 16), isUnheard: Number.parseInt(repeats, 16) > 0 };
}

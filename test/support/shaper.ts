import { once } from "node:events";
import net from "node:net";

const PACKET_BYTES = 1448;

/** A slow link on loopback: it delays, caps bandwidth in each direction, and counts. */
export class Shaper {
  bytes = 0;
  connections = 0;
  sockets = new Set();
  /** How many more bytes, in both directions together, pass before the link goes down. */
  allowance = Infinity;
  /** When each direction of the link is free again. All connections share it. */
  busyUntil = { up: 0, down: 0 };

  static async start(targetPort, { roundTripMs = 0, bitsPerSecond = Infinity } = {}) {
    const shaper = Object.assign(new Shaper(), { roundTripMs, bitsPerSecond });
    shaper.listener = net.createServer({ allowHalfOpen: true, noDelay: true }, (client) => {
      if (shaper.allowance <= 0) return void client.destroy();
      shaper.connections++;
      const server = net.connect({ port: targetPort, host: "127.0.0.1", allowHalfOpen: true, noDelay: true });
      // Loopback connects at once, so the TCP handshake is charged to the first bytes.
      shaper.carry(client, server, "up", performance.now() + shaper.roundTripMs);
      shaper.carry(server, client, "down", 0);
    });
    await once(shaper.listener.listen(0, "127.0.0.1"), "listening");
    shaper.port = shaper.listener.address().port;
    return shaper;
  }

  close() {
    for (const socket of this.sockets) socket.destroy();
    this.listener.close();
  }

  carryUntilCut(from, to) {
    from.on("end", () => to.end());
    from.on("data", (chunk) => {
      const part = chunk.subarray(0, this.allowance);
      this.allowance -= part.length;
      this.bytes += part.length;
      to.write(part);
      if (this.allowance <= 0) for (const socket of this.sockets) socket.destroySoon();
    });
  }

  carry(from, to, direction, notBefore) {
    this.sockets.add(from.on("close", () => this.sockets.delete(from)).on("error", () => to.destroy()));
    if (this.allowance < Infinity) return this.carryUntilCut(from, to);
    if (this.roundTripMs === 0 && this.bitsPerSecond === Infinity) {
      from.on("data", (chunk) => {
        this.bytes += chunk.length;
      });
      return void from.pipe(to);
    }
    let previous = Promise.resolve();
    const send = (length, deliver) => {
      const now = performance.now();
      const leaves = Math.max(now, this.busyUntil[direction]) + (length * 8000) / this.bitsPerSecond;
      this.busyUntil[direction] = leaves;
      const arrives = Math.max(leaves, notBefore) + this.roundTripMs / 2;
      const arrival = new Promise((resolve) => setTimeout(resolve, arrives - now));
      previous = Promise.all([previous, arrival]).then(deliver);
    };
    from.on("data", (chunk) => {
      this.bytes += chunk.length;
      for (let start = 0; start < chunk.length; start += PACKET_BYTES) {
        const packet = chunk.subarray(start, start + PACKET_BYTES);
        send(packet.length, () => void to.write(packet));
      }
      // A sender feels a full link, as it would through TCP's window.
      const backlog = this.busyUntil[direction] - performance.now() - this.roundTripMs;
      if (backlog <= 0) return;
      from.pause();
      setTimeout(() => from.resume(), backlog);
    });
    from.on("end", () => send(0, () => void to.end()));
  }
}

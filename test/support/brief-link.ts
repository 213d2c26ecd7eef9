import { once } from "node:events";
import net from "node:net";
import { onTestFinished } from "vitest";

/** A link on loopback that dies after so many bytes, counted both ways, and then takes no connections. */
export class BriefLink {
  left = Infinity;
  /** "cut" closes the connections at the end, and "silent" leaves them open. */
  ending = "cut";
  sockets = new Set();

  /** Sends the user's requests through a new link. */
  static async between(user, { port, origin }) {
    const link = new BriefLink();
    const listener = net.createServer({ noDelay: true, allowHalfOpen: true }, (client) => {
      if (link.left <= 0) return void client.resetAndDestroy();
      const server = net.connect({ port, host: "127.0.0.1", noDelay: true, allowHalfOpen: true });
      link.carry(client, server);
      link.carry(server, client);
    });
    await once(listener.listen(0, "127.0.0.1"), "listening");
    onTestFinished(() => {
      link.open(0);
      listener.close();
    });
    await user.ok(["config", "instance_url", origin.replace(port, listener.address().port)]);
    return link;
  }

  /** Starts a new window. */
  open(bytes, ending = "cut") {
    for (const socket of this.sockets) socket.destroy();
    Object.assign(this, { left: bytes, ending });
  }

  carry(from, to) {
    this.sockets.add(from);
    from.on("close", () => this.sockets.delete(from)).on("error", () => to.destroy());
    from.on("end", () => this.left > 0 && to.end());
    from.on("data", (chunk) => {
      if (this.left <= 0) return;
      to.write(chunk.subarray(0, Math.min(this.left, chunk.length)));
      this.left -= chunk.length;
      if (this.left <= 0 && this.ending === "cut") for (const socket of this.sockets) socket.end();
    });
  }
}

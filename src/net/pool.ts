import type net from "node:net";
import type { TLSSocket } from "node:tls";
import { Client } from "undici";

const MAX_HTTP1_CONNECTIONS = 6;
const MAX_STREAMS = 100;

/**
 * One socket and the undici client bound to it. The client is never given a second socket, so it cannot
 * repeat a request by itself: whether that is safe is for the caller to say.
 */
export class Connection {
  readonly client: Client;
  readonly isHttp2: boolean;
  active = 0;
  answered = 0;
  private isRetired = false;

  constructor(
    origin: string,
    private readonly socket: net.Socket,
  ) {
    this.isHttp2 = (socket as TLSSocket).alpnProtocol === "h2";
    let isHandedOver = false;
    this.client = new Client(origin, {
      connect: (_, done) => {
        const isSpent = isHandedOver || socket.destroyed;
        isHandedOver = true;
        queueMicrotask(() =>
          isSpent ? done(new Error("the connection was closed"), null) : done(null, socket),
        );
      },
      allowH2: true,
      pipelining: this.isHttp2 ? MAX_STREAMS : 1,
      pingInterval: 0,
      headersTimeout: 0,
      bodyTimeout: 0,
      keepAliveTimeout: 60_000,
    });
  }

  get isOpen(): boolean {
    return !this.isRetired && !this.socket.destroyed && !this.socket.readableEnded;
  }

  /** Takes no more requests, and closes once those under way have ended. */
  retire(): void {
    this.isRetired = true;
    if (this.active === 0) this.destroy();
  }

  destroy(): void {
    this.isRetired = true;
    // With an error, because undici throws from a listener when an HTTP/2 socket closes without one.
    this.socket.destroy(new Error("the connection was closed"));
  }

  release(): void {
    this.active--;
    if (this.isRetired) this.retire();
  }
}

/** The connections to one origin: a single one for HTTP/2, a few for HTTP/1.1. */
export class Pool {
  private connections: Connection[] = [];
  private dialling = 0;
  private firstDial?: Promise<unknown>;
  private readonly waiting: (() => void)[] = [];

  constructor(
    private readonly open: () => Promise<Connection>,
    /** If so, connections are opened side by side rather than after the first has shown the protocol. */
    private expectsHttp1: boolean,
  ) {}

  async acquire(): Promise<Connection> {
    for (;;) {
      this.connections = this.connections.filter(({ isOpen }) => isOpen);
      const ready = this.connections.find(({ isHttp2, active }) => isHttp2 || active === 0);
      if (ready) {
        ready.active++;
        return ready;
      }
      if (this.firstDial) {
        await this.firstDial;
      } else if (this.connections.length + this.dialling < MAX_HTTP1_CONNECTIONS) {
        return this.dial();
      } else {
        await new Promise<void>((resolve) => this.waiting.push(resolve));
      }
    }
  }

  release(connection: Connection): void {
    connection.release();
    this.wake();
  }

  retireIdle(): void {
    for (const connection of this.connections) if (connection.active === 0) connection.retire();
  }

  private wake(): void {
    for (const resolve of this.waiting.splice(0)) resolve();
  }

  private dial(): Promise<Connection> {
    this.dialling++;
    const dialled = this.open()
      .then((connection) => {
        this.expectsHttp1 = !connection.isHttp2;
        connection.active++;
        this.connections.push(connection);
        return connection;
      })
      .finally(() => {
        this.dialling--;
        this.firstDial = undefined;
        this.wake();
      });
    if (!this.expectsHttp1) this.firstDial = dialled;
    return dialled;
  }
}

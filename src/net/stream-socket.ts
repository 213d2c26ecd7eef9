import type net from "node:net";
import { isLoopback } from "../formats/values/address.ts";
import { messageOf } from "../model/errors.ts";
import { SECOND } from "../model/time.ts";
import { dial } from "./dial.ts";
import { proxyFor } from "./proxy.ts";
import type { Channel, Handshake } from "./websocket.ts";

/** Mastodon, GoToSocial and Akkoma ping every 30 s, so with them a live stream needs no ping of ours. */
export const STREAM_PING_MS = 45 * SECOND;

export interface StreamOptions extends Handshake {
  /** The account's server, which has named the stream's address. */
  server: URL;
  proxy: string | undefined;
  timeoutMs: number;
  /** Sent as soon as it is open. */
  messages: string[];
  onOpen(): void;
  onText(text: string): void;
  /** Is not called after `close`. */
  onLost(reason: string): void;
}

/** One WebSocket connection, which is given up when it has gone silent. It keeps no process alive by itself. */
export class StreamSocket {
  private readonly closing = new AbortController();
  private readonly sockets: net.Socket[] = [];
  private channel?: Channel;
  private heard = { bytes: 0, at: Date.now() };
  private pingedAt?: number;

  constructor(private readonly options: StreamOptions) {
    this.connect().catch((error) => this.lose(messageOf(error)));
  }

  get isOpen(): boolean {
    return this.channel !== undefined;
  }

  /** Call it every second or so. A cut often leaves a socket that looks open, and only silence shows it. */
  check(): void {
    const now = Date.now();
    const bytes = this.sockets.at(-1)?.bytesRead ?? 0;
    if (bytes !== this.heard.bytes) [this.heard, this.pingedAt] = [{ bytes, at: now }, undefined];
    const askedAt = this.channel ? this.pingedAt : this.heard.at;
    if (askedAt !== undefined && now - askedAt >= this.options.timeoutMs) {
      this.lose(`${this.options.url.host} has gone silent`);
    } else if (askedAt === undefined && now - this.heard.at >= STREAM_PING_MS) {
      this.pingedAt = now;
      this.channel?.ping();
    }
  }

  close(): void {
    this.channel = undefined;
    this.closing.abort();
    for (const socket of this.sockets) socket.destroy();
  }

  private lose(reason: string): void {
    if (this.closing.signal.aborted) return;
    this.close();
    this.options.onLost(reason);
  }

  private keep(socket: net.Socket): void {
    this.sockets.push(socket.unref());
    if (this.closing.signal.aborted) socket.destroy();
  }

  private async connect(): Promise<void> {
    const { options } = this;
    const { url, server } = options;
    const { signal } = this.closing;
    const { startWebSocket } = await import("./websocket.ts");
    const socket = await dial(url, {
      // An exception in NO_PROXY for the stream's host must not reveal what the server's proxy hides.
      proxy: proxyFor(server, options.proxy) ?? proxyFor(url, options.proxy),
      publicOnly: url.hostname !== server.hostname && !isLoopback(server.hostname),
      offerHttp2: false,
      signal,
      onSession: () => {},
      onSocket: (tcp) => this.keep(tcp),
    });
    this.keep(socket);
    startWebSocket(socket, options, {
      onOpen: (channel) => {
        if (signal.aborted) return;
        this.channel = channel;
        for (const message of options.messages) channel.send(message);
        options.onOpen();
      },
      onText: options.onText,
      onClose: () => this.lose(`${url.host} ${this.channel ? "has closed it" : "did not accept it"}`),
    });
  }
}

// Loaded only when a stream is opened, since undici's WebSocket is large.
import type net from "node:net";
import { Client, ping, WebSocket } from "undici";

const MAX_MESSAGE_BYTES = 4 * 1024 * 1024;

export interface Handshake {
  url: URL;
  headers: Record<string, string>;
  protocols: string[];
}

export interface Channel {
  send(text: string): void;
  ping(): void;
}

export interface ChannelEvents {
  onOpen(channel: Channel): void;
  onText(text: string): void;
  /** Also when the handshake has failed. */
  onClose(): void;
}

/**
 * Speaks WebSocket on a socket that `dial` has opened; destroying the socket ends it. No redirect is followed, and
 * no other connection can be made, so the headers reach only that socket's peer.
 */
export function startWebSocket(
  socket: net.Socket,
  { url, headers, protocols }: Handshake,
  { onOpen, onText, onClose }: ChannelEvents,
): void {
  let isHandedOver = false;
  const dispatcher = new Client(url.origin, {
    connect: (_, done) => {
      const isSpent = isHandedOver || socket.destroyed;
      isHandedOver = true;
      queueMicrotask(() =>
        isSpent ? done(new Error("the connection was closed"), null) : done(null, socket),
      );
    },
    headersTimeout: 0,
    webSocket: { maxPayloadSize: MAX_MESSAGE_BYTES },
  });
  const webSocket = new WebSocket(url, {
    dispatcher,
    protocols,
    headers: { "user-agent": "msync", ...headers },
  });
  webSocket.onopen = () => onOpen({ send: (text) => webSocket.send(text), ping: () => ping(webSocket) });
  webSocket.onmessage = ({ data }) => typeof data === "string" && onText(data);
  webSocket.onclose = onClose;
}

// The streaming API, for the tests that ask for it.
import { WebSocketServer } from "ws";

const refuse = (socket, status, header = "") =>
  socket.end(`HTTP/1.1 ${status} No\r\n${header}Content-Length: 0\r\nConnection: close\r\n\r\n`);

/** Serves the stream of `world` on a simulated server's port, as that world's kind of server does. */
export class Streaming {
  /** Every handshake, as `{ url, headers }`. */
  handshakes = [];
  /** The open ones: `{ socket, streams, pings }`. A stream is its name, and its list or tag. */
  clients = new Set();
  /** If set, the status and header line with which handshakes are refused. */
  refusal;
  answersPings = true;

  constructor(server, world = server.world) {
    this.isAkkoma = world.quirks.version.includes("Akkoma");
    this.isGoToSocial = /gotosocial/.test(world.quirks.sourceUrl);
    world.quirks.streamingUrl = server.origin.replace("http", "ws");
    const sockets = new WebSocketServer({ noServer: true, autoPong: false });
    server.listener.on("upgrade", (request, socket, head) => {
      const { headers, url } = request;
      this.handshakes.push({ url, headers });
      socket.on("error", () => {});
      const { pathname, searchParams } = new URL(url, server.origin);
      const bearer = this.isAkkoma ? undefined : headers.authorization?.replace("Bearer ", "");
      if (this.refusal) return refuse(socket, ...this.refusal);
      if (pathname !== "/api/v1/streaming") return refuse(socket, 404);
      if (!world.tokens.has(bearer ?? headers["sec-websocket-protocol"])) return refuse(socket, 401);
      sockets.handleUpgrade(request, socket, head, (open) =>
        this.serve(open, Object.fromEntries(searchParams)),
      );
    });
  }

  serve(socket, first) {
    const client = { socket, streams: [], pings: 0 };
    const subscribe = ({ stream, list, tag }) => {
      const isUnknown = (this.isAkkoma && (list || tag)) || (this.isGoToSocial && tag);
      if (!isUnknown) client.streams.push([stream, list ?? tag].filter(Boolean));
    };
    subscribe(first);
    this.clients.add(client);
    socket.on("message", (text) => subscribe(JSON.parse(text)));
    socket.on("ping", () => {
      client.pings++;
      if (this.answersPings) socket.pong();
    });
    socket.on("close", () => this.clients.delete(client)).on("error", () => {});
  }

  get streams() {
    return [...this.clients].flatMap(({ streams }) => streams.map((stream) => stream.join(":")));
  }

  /** Tells those who listen to the stream of this name, such as `user` or `list:7`. */
  emit(name, event = "update", payload = {}) {
    for (const { socket, streams } of this.clients) {
      let stream = streams.find((parts) => parts.join(":") === name);
      if (!stream) continue;
      if (this.isGoToSocial) stream = [name];
      if (this.isAkkoma && /^(user|direct)/.test(name)) stream = [`${name}:100`];
      socket.send(JSON.stringify({ stream, event, payload: JSON.stringify(payload) }));
    }
  }

  /** Resolves once every client has read all that was sent before. */
  ping() {
    return Promise.all(
      [...this.clients].map(({ socket }) => new Promise((resolve) => socket.once("pong", resolve).ping())),
    );
  }

  cut() {
    for (const { socket } of this.clients) socket.terminate();
  }
}

import { once } from "node:events";
import http from "node:http";
import http2 from "node:http2";
import https from "node:https";
import { buffer } from "node:stream/consumers";
import zlib from "node:zlib";
import { FLAVOURS, VARIANTS } from "./flavours.ts";
import { isMastodon } from "./mastodon-fields.ts";
import { iso } from "./present.ts";
import { refuse } from "./read-routes.ts";
import { parseBody, route } from "./router.ts";
import { World } from "./world.ts";

/** A stateful stand-in for a Mastodon-compatible server, on loopback, that can be made to fail. */
export class SimulatedServer {
  requests = [];
  connections = 0;
  faults = [];
  sockets = new Set();
  extraHeaders = {};
  /** `{ match, limit, seconds }`: at most `limit` matching requests in each window. */
  rateLimits = [];

  /** If set, it gives a watcher to each server that behaves as Mastodon. See openapi/setup.ts. */
  static watchMastodon;

  /** `tls` is `{ key, cert }`. */
  static async start({ flavour = "mastodon", quirks = {}, tls, offersHttp2 = false } = {}) {
    const server = new SimulatedServer();
    server.world = new World({ ...(FLAVOURS[flavour] ?? VARIANTS[flavour]), ...quirks });
    server.world.user("me");
    if (isMastodon(server.world.quirks)) server.watcher = await SimulatedServer.watchMastodon?.();
    const listener = (incoming, outgoing) =>
      server.serve(incoming, outgoing).catch((error) => {
        // A fault in the simulation fails the run. Left unanswered, the request would first hold it up for minutes.
        server.close();
        throw error;
      });
    if (offersHttp2) {
      server.listener = http2.createSecureServer({ ...tls, allowHTTP1: true }, listener);
    } else {
      server.listener = tls ? https.createServer(tls, listener) : http.createServer(listener);
    }
    server.listener.on("connection", (socket) => {
      server.connections++;
      server.sockets.add(socket.on("close", () => server.sockets.delete(socket)).setNoDelay());
    });
    await once(server.listener.listen(0, "127.0.0.1"), "listening");
    server.port = server.listener.address().port;
    server.origin = `${tls ? "https" : "http"}://127.0.0.1:${server.port}`;
    return server;
  }

  close() {
    for (const socket of this.sockets) socket.destroy();
    this.listener.close();
  }

  /**
   * Makes requests fail. `match` is tested against "METHOD /path?query". `how` is "cut", "hang", "cut body",
   * "stall body", "goaway", "hang up" or "reset" (every connection at once), a status, an answer, or a function that may
   * give one of these. With `after`, the server acts first and only its answer is lost.
   */
  fail(match, how, { after = false, times = 1, skip = 0 } = {}) {
    this.faults.push({ match, how, after, times, skip });
  }

  /** The requests that match, as "METHOD /path?query". */
  seen(match = /./) {
    return this.requests.map(({ full }) => full).filter((full) => match.test(full));
  }

  async serve(incoming, outgoing) {
    const url = new URL(incoming.url, this.origin);
    const { headers, method, socket } = incoming;
    const bytes = await buffer(incoming).catch(() => undefined);
    if (!bytes) return;
    // Node corrupts its memory if an HTTP/2 stream is closed from inside one of its callbacks.
    await new Promise(setImmediate);
    const line = `${method} ${url.pathname}`;
    const request = {
      world: this.world,
      origin: this.origin,
      url,
      query: url.searchParams,
      headers,
      line,
      full: line + url.search,
      httpVersion: incoming.httpVersion,
    };
    Object.assign(request, await parseBody(bytes, headers["content-type"]), {
      resumed: socket.isSessionReused?.(),
      outgoing,
    });
    this.requests.push(request);
    this.watcher?.sawRequest(request);

    const fault = this.faults.find(
      (candidate) => candidate.times > 0 && candidate.match.test(request.full) && candidate.skip-- <= 0,
    );
    if (fault) fault.times--;
    const limit = this.spendBudget(request);
    const act = () => {
      const answer = limit.isOver ? refuse(429, "Too many requests") : route(request);
      this.watcher?.sawAnswer(request, answer);
      return answer;
    };
    const real = fault?.after ? act() : undefined;
    const how = typeof fault?.how === "function" ? await fault.how(request, real) : fault?.how;
    if (how === "hang") return;
    if (how === "cut") return void (incoming.stream ? incoming.stream.session : socket)?.destroy();
    if (how === "goaway") this.sendGoAway(incoming);
    if (how === "hang up" || how === "reset") {
      for (const open of this.sockets) {
        how === "reset" && !open.writableEnded ? open.resetAndDestroy() : open.destroy();
      }
      return;
    }
    const faked =
      typeof how === "number" ? refuse(how, "Injected failure") : typeof how === "object" ? how : undefined;
    const answer = faked ?? real ?? act();
    request.status = answer.status ?? 200;
    this.respond(request, { ...answer, headers: { ...limit.headers, ...answer.headers } }, how);
  }

  /** Node stops reading after a GOAWAY, and would never notice that the client has left. */
  sendGoAway({ stream, socket: { remotePort } }) {
    stream?.session?.goaway();
    const socket = stream && [...this.sockets].find((open) => open.remotePort === remotePort);
    setTimeout(() => socket?.destroy(), 20);
  }

  /** Fixed windows, as on Mastodon. The headers describe the tightest. */
  spendBudget({ full }) {
    const now = this.world.now();
    const budgets = this.rateLimits.filter(({ match }) => match.test(full));
    for (const budget of budgets) {
      if (!(budget.resetAt > now)) Object.assign(budget, { used: 0, resetAt: now + budget.seconds * 1000 });
      budget.used++;
    }
    const [tightest] = budgets.sort((one, other) => one.limit - one.used - (other.limit - other.used));
    if (!tightest) return {};
    const { limit, used, resetAt } = tightest;
    const headers = {
      "x-ratelimit-limit": limit,
      "x-ratelimit-remaining": Math.max(0, limit - used),
      "x-ratelimit-reset": iso(resetAt).replace("Z", "000Z"),
    };
    return { isOver: used > limit, headers };
  }

  respond({ outgoing, headers: asked }, { status = 200, json, body, headers }, how) {
    const { quirks } = this.world;
    const isPage = status >= 400 && quirks.htmlErrors;
    const isZipped = body === undefined && !isPage && asked["accept-encoding"]?.includes("gzip");
    const plain = Buffer.from(isPage ? `<h1>${status}</h1>` : (body ?? JSON.stringify(json)));
    const bytes = isZipped ? zlib.gzipSync(plain) : plain;
    outgoing.writeHead(status, {
      "content-type": body === undefined && !isPage ? "application/json; charset=utf-8" : "text/html",
      "content-length": bytes.length,
      date: new Date(this.world.now()).toUTCString(),
      ...(isZipped && { "content-encoding": "gzip" }),
      ...this.extraHeaders,
      ...headers,
    });
    const { socket, stream } = outgoing;
    if (how === "cut body" || how === "stall body") {
      outgoing.write(
        bytes.subarray(0, bytes.length >> 1),
        () => how === "cut body" && (stream ? setImmediate(() => stream.close()) : socket.end()),
      );
    } else {
      outgoing.end(bytes, () => quirks.closesConnections && !stream && socket.end());
    }
  }
}

import type net from "node:net";
import type { Dispatcher } from "undici";
import { describeUnexpected, messageOf } from "../model/errors.ts";
import { SECOND } from "../model/time.ts";
import { dial } from "./dial.ts";
import { LinkError } from "./errors.ts";
import { Connection, Pool } from "./pool.ts";
import { proxyFor } from "./proxy.ts";
import { watchForStrays, whenSafe } from "./stray-errors.ts";
import { type OriginMemory, type Request, type Sink, Transport } from "./transport.ts";
import { STALE_BEFORE_NO_REUSE } from "./tries.ts";

const BREAKS_BEFORE_HTTP1 = 2;

/** Over HTTP/2, undici fails on a body with any other method, such as the DELETE that takes someone off a list. */
function needsHttp1({ method, body, isUpload = false }: Request): boolean {
  return isUpload || (body !== undefined && !["POST", "PUT", "PATCH"].includes(method));
}

/** Makes requests from this machine, over pooled connections. */
export class DirectTransport extends Transport {
  private readonly pools = new Map<string, Pool>();
  private readonly connections = new Set<Connection>();
  private readonly brokenHttp2 = new Set<Connection>();
  private staleConnections = 0;

  override close(): void {
    // First, since the watchdog closes the sockets that are left without the error that undici needs.
    for (const connection of this.connections) connection.destroy();
    super.close();
  }

  exchange(request: Request, sink: Sink): Promise<void> {
    return whenSafe(() => this.exchangeNow(request, sink));
  }

  private async exchangeNow(request: Request, sink: Sink): Promise<void> {
    this.signal.throwIfAborted();
    const pool = this.poolFor(request);
    const connection = await pool.acquire();
    try {
      await this.guarded(request.url, (ended, progress) =>
        this.dispatch(connection, request, sink, ended, progress),
      );
      connection.answered++;
      if (request.isUpload || (!this.reusesConnections && !connection.isHttp2)) connection.retire();
    } catch (error) {
      if (error instanceof LinkError && error.failure === "stalled") {
        connection.destroy();
      } else if (error instanceof LinkError || !connection.isHttp2) {
        connection.retire();
      }
      // The server has closed this connection while it was idle, so it has probably closed the other idle
      // ones too.
      if (error instanceof LinkError && error.stale) pool.retireIdle();
      throw error;
    } finally {
      pool.release(connection);
    }
  }

  /** Ends `work` early when the link stalls, the sync is interrupted, or a stray error is thrown. */
  private guarded<Result>(
    url: URL,
    work: (ended: AbortSignal, progress: { sent: boolean }) => Promise<Result>,
  ): Promise<Result> {
    const controller = new AbortController();
    const progress = { sent: false };
    const onClose = (): void => controller.abort(this.signal.reason);
    const unwatch = this.watchdog.watch(() => {
      const message = `Nothing came from ${url.host} for ${this.options.timeoutMs / SECOND} s.`;
      controller.abort(new LinkError("stalled", message, { sent: progress.sent }));
    });
    const ignoreStrays = watchForStrays((cause, isAlone) => {
      const message = `The connection to ${url.host} was closed after ${describeUnexpected(cause)}.`;
      const cut = new LinkError("cut", message, { sent: progress.sent, stale: true, cause });
      controller.abort(isAlone && progress.sent ? cause : cut);
      for (const connection of this.connections) connection.destroy();
    });
    this.signal.addEventListener("abort", onClose);
    return new Promise<Result>((resolve, reject) => {
      this.signal.throwIfAborted();
      controller.signal.addEventListener("abort", () => reject(controller.signal.reason));
      work(controller.signal, progress).then(resolve, reject);
    }).finally(() => {
      unwatch();
      ignoreStrays();
      this.signal.removeEventListener("abort", onClose);
    });
  }

  private dispatch(
    connection: Connection,
    request: Request,
    sink: Sink,
    ended: AbortSignal,
    progress: { sent: boolean },
  ): Promise<void> {
    const { url, method, headers, body } = request;
    const wasUsed = connection.answered > 0;
    let hasAnswer = false;
    let isRefused = false;
    // Node has a use-after-free bug if an HTTP/2 stream is closed from inside one of its own callbacks. The
    // code that awaits this promise may close the connection, so the promise is always settled through
    // `setImmediate`.
    return new Promise((resolve, reject) => {
      const feed = (controller: Dispatcher.DispatchController, deliver: () => void): void => {
        this.watchdog.noteProgress();
        try {
          ended.throwIfAborted();
          if (!isRefused) deliver();
        } catch (error) {
          isRefused = true;
          setImmediate(() => {
            reject(error);
            controller.abort(error as Error);
          });
        }
      };
      // undici runs requests side by side on an HTTP/2 connection only if they are marked `idempotent`. That
      // is safe even for a POST, since a `Connection` has only one socket, and so undici cannot send a
      // request again.
      const options = {
        path: url.pathname + url.search,
        method,
        headers,
        body,
        idempotent: true,
        blocking: false,
      };
      connection.client.dispatch(options, {
        onRequestStart: (controller) => {
          if (ended.aborted) return controller.abort(ended.reason);
          progress.sent = true;
          this.counts.requests++;
        },
        onResponseStart: (controller, status, received) => {
          hasAnswer = true;
          const flat = Object.entries(received).map(([name, value]) => [
            name,
            Array.isArray(value) ? value.join(", ") : value,
          ]);
          if (status >= 200) feed(controller, () => sink.start(status, Object.fromEntries(flat)));
        },
        onResponseData: (controller, chunk) =>
          feed(controller, () => {
            const room = sink.data(chunk);
            if (room) controller.pause();
            room?.then(() => controller.resume());
          }),
        onResponseEnd: () => void setImmediate(resolve),
        onResponseError: (_, cause) => {
          if (isRefused || ended.aborted) return;
          const stale = wasUsed && !hasAnswer;
          this.noteBreak(connection, stale);
          const message = `The connection to ${url.host} broke (${messageOf(cause)}).`;
          setImmediate(reject, new LinkError("cut", message, { sent: progress.sent, stale, cause }));
        },
      });
    });
  }

  private noteBreak(connection: Connection, stale: boolean): void {
    if (connection.isHttp2) {
      this.brokenHttp2.add(connection);
    } else if (stale && ++this.staleConnections >= STALE_BEFORE_NO_REUSE) {
      this.reusesConnections = false;
    }
  }

  private poolFor(request: Request): Pool {
    const { url, isUpload } = request;
    const expectsHttp1 = url.protocol === "http:" || this.memory[url.origin]?.http1 === true;
    const key = `${url.origin} ${request.publicOnly} ${needsHttp1(request)}`;
    const pool =
      (isUpload ? undefined : this.pools.get(key)) ?? new Pool(() => this.dial(request), expectsHttp1);
    if (!isUpload) this.pools.set(key, pool);
    return pool;
  }

  private dial(request: Request): Promise<Connection> {
    const { url, isUpload = false, publicOnly = false } = request;
    const proxy = proxyFor(url, this.options.proxy);
    // Do not resume TLS sessions through a proxy. That would let the server link this connection to earlier
    // ones, which the proxy may be there to prevent.
    const memory: OriginMemory = proxy || publicOnly ? {} : (this.memory[url.origin] ?? {});
    if (!proxy && !publicOnly && url.protocol === "https:") this.memory[url.origin] = memory;
    const offerHttp2 = !needsHttp1(request) && this.brokenHttp2.size < BREAKS_BEFORE_HTTP1;
    return this.guarded(url, async (signal) => {
      const { session } = memory;
      const socket = await dial(url, {
        proxy,
        publicOnly,
        offerHttp2,
        signal,
        session: typeof session === "string" ? Buffer.from(session, "base64") : undefined,
        onSession: (ticket) => {
          memory.session = ticket.toString("base64");
        },
        onSocket: (tcp: net.Socket) => {
          this.counts.connections++;
          this.watchdog.track(tcp, isUpload);
          signal.addEventListener("abort", () => tcp.destroy());
        },
      }).catch((error) => {
        // The stored TLS session may be what made the connection fail, so the next try goes without it.
        if (!(error instanceof LinkError && error.failure === "offline")) memory.session = undefined;
        throw error;
      });
      const connection = new Connection(url.origin, socket);
      this.connections.add(connection);
      socket.once("close", () => this.connections.delete(connection));
      if (offerHttp2) memory.http1 = !connection.isHttp2;
      return connection;
    });
  }
}

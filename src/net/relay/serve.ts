// This folder is another way to dial: a copy of msync on a good link makes the requests, and sends the answers
// back small. Every decision stays at the user's end. This file is the far end, `msync relay`, with one
// `ServedRequest` for each request. The user's end is `transport.ts` and `stream.ts`, on a `pipe.ts` that
// `launch.ts` has opened. Both ends speak `wire.ts` and `messages.ts`.

import type { Readable, Writable } from "node:stream";
import { MsyncError } from "../../model/errors.ts";
import { SECOND } from "../../model/time.ts";
import { DirectTransport } from "../direct.ts";
import { STREAM_PING_MS, StreamSocket } from "../stream-socket.ts";
import {
  contentOf,
  describeFailure,
  type RelayedRequest,
  type RelayedStream,
  requestSchema,
  streamSchema,
} from "./messages.ts";
import { inSmallPieces } from "./pieces.ts";
import { ServedRequest } from "./served-request.ts";
import { shortened } from "./trim.ts";
import { type Frame, GREETING, ProtocolError, Wire } from "./wire.ts";

/** Far more than any sync has open at once. */
const MOST_OPEN = 500;
const TICK_MS = 100;
/** 10 makes a timeline 7% smaller than 9 does. 11 gains 2% more, in four times as long. */
const QUALITY = 10;

/** Resolves when the input ends. */
export function serveRelay(input: Readable, output: Writable): Promise<void> {
  output.write(GREETING);
  return new Promise(
    (resolve, reject) => new Relay(input, output, (error) => (error ? reject(error) : resolve())),
  );
}

class Relay {
  private readonly wire: Wire;
  private readonly sessions = new Map<number, DirectTransport>();
  private readonly requests = new Map<number, ServedRequest>();
  private readonly streams = new Map<number, StreamSocket>();
  private readonly closing = new AbortController();
  private lastSentAt = performance.now();

  constructor(input: Readable, output: Writable, onEnd: (error?: unknown) => void) {
    const timer = setInterval(() => this.tick(), TICK_MS);
    this.wire = new Wire(input, inSmallPieces(output), QUALITY, {
      onFrame: (frame) => this.receive(frame),
      onBytes: (direction) => {
        if (direction === "sent") this.lastSentAt = performance.now();
      },
      onEnd: (error) => {
        clearInterval(timer);
        this.closing.abort();
        for (const stream of this.streams.values()) stream.close();
        onEnd(
          error instanceof ProtocolError
            ? new MsyncError(`The relay has stopped, since ${error.message}.`)
            : error,
        );
      },
    });
  }

  private receive(frame: Frame): void {
    const { kind, id } = frame;
    if (kind === "request" || kind === "stream") {
      const open = this.requests.size + this.streams.size + this.sessions.size;
      if (open >= MOST_OPEN) throw new ProtocolError("too many requests are open");
      if (this.requests.has(id) || this.streams.has(id)) throw new ProtocolError("an id is used twice");
      if (kind === "request") this.request(id, contentOf(frame, requestSchema));
      else this.stream(id, contentOf(frame, streamSchema));
    } else if (kind === "close") {
      this.sessions.get(id)?.close();
      this.sessions.delete(id);
    } else if (kind === "cancel") {
      this.requests.get(id)?.cancel();
      this.streams.get(id)?.close();
      this.streams.delete(id);
    } else if (kind === "data" || kind === "credit") {
      // The request may have ended while this was on its way.
      this.requests.get(id)?.receive(frame);
    } else {
      throw new ProtocolError(`a ${kind} frame came from the wrong end`);
    }
  }

  private request(id: number, asked: RelayedRequest): void {
    const { session, timeoutMs } = asked;
    const transport =
      this.sessions.get(session) ?? new DirectTransport({ timeoutMs, signal: this.closing.signal });
    this.sessions.set(session, transport);
    transport.reusesConnections &&= asked.reusesConnections;
    const request = new ServedRequest(this.wire, id, asked, transport);
    if (this.requests.size === 0) this.lastSentAt = performance.now();
    this.requests.set(id, request);
    request
      .run()
      .then(
        () => this.wire.send("end", id),
        (error) => this.wire.send("failed", id, describeFailure(error)),
      )
      .finally(() => this.requests.delete(id));
  }

  private stream(id: number, { url, server, ...opening }: RelayedStream): void {
    const socket = new StreamSocket({
      ...opening,
      url: new URL(url),
      server: new URL(server),
      proxy: undefined,
      onOpen: () => this.wire.send("start", id),
      onText: (text) => this.wire.send("data", id, shortened(text)),
      onLost: (reason) => {
        this.streams.delete(id);
        this.wire.send("failed", id, describeFailure(new MsyncError(reason)));
      },
    });
    this.streams.set(id, socket);
  }

  /** Pings tell the user's end that a silence is the server's, and not the link's. */
  private tick(): void {
    const requests = [...this.requests.values()];
    for (const request of requests) request.tend();
    for (const stream of this.streams.values()) stream.check();
    const longestSilence = Math.min(
      ...requests.map(({ asked }) => Math.min(asked.timeoutMs / 3, 10 * SECOND)),
      this.streams.size > 0 ? STREAM_PING_MS : Infinity,
    );
    if (performance.now() - this.lastSentAt >= longestSilence) this.wire.send("ping", 0);
  }
}

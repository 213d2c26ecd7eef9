// This folder moves bytes over slow or unreliable connections. A "link" is one account's way to the network.
// It retries requests, and keeps them within the server's rate limits and the data budget. Below it,
// a `Transport` makes a single attempt: `direct.ts` on a connection from `pool.ts` that `dial.ts` has opened,
// through a proxy if one is set, and `relay/` by way of another machine. `watchdog.ts` ends requests when no
// bytes move. The errors in `errors.ts` say whether a failed request may have reached the server, which decides
// whether it is safe to send it again. In a sync, `right-of-way.ts` holds reading back while the queue needs the
// link.

import { setTimeout as delay } from "node:timers/promises";
import type { ClockReading } from "../model/delivery.ts";
import { SECOND } from "../model/time.ts";
import { DirectTransport } from "./direct.ts";
import { decompress, decompressStart, MAX_RESPONSE_BYTES, tooLarge } from "./encoding.ts";
import { BudgetSpentError, LinkError } from "./errors.ts";
import { type Budget, type RateLimitOptions, RateLimits } from "./rate-limits.ts";
import { RelayTransport } from "./relay/transport.ts";
import type { Passage, Rank, RightOfWay } from "./right-of-way.ts";
import { inSlot } from "./slots.ts";
import type { Headers, Request, Transport, TransportOptions } from "./transport.ts";
import { Tries } from "./tries.ts";

export interface Answer {
  status: number;
  headers: Headers;
  text: string;
  /** The size of the body as it was sent. */
  bytes: number;
}

export interface LinkOptions extends TransportOptions, Omit<RateLimitOptions, "sleep"> {
  /** The command that starts a relay, through which all requests then go. */
  relay?: string;
  /** Tries per request. */
  tries: number;
  /** What is left of `--max-bytes`. */
  bytesLeft(): number;
  onAnswer(description: string): void;
  /** Is told of the pause before a failed request is tried again. */
  onRetry?(failures: number, pauseMs: number): void;
}

/** The round trips that TCP and TLS take before the first request. */
const HANDSHAKES = 2;
const FIRST_BACKOFF_MS = 300;
const MAX_BACKOFF_MS = 15 * SECOND;
/** The link counts as down once this many requests in a row have used up their tries without any answer. */
const FAILURES_BEFORE_DOWN = 3;

/** One account's way to the network: whole answers, within rate limits and the data budget, with retries. */
export class Link {
  readonly transport: Transport;
  readonly rateLimits: RateLimits;
  hasAnswered = false;
  /** Set by a sync, whose accounts share it. */
  rightOfWay?: RightOfWay;
  private clockOffset?: number;
  /** The bounds within which the answers so far put the server's lead over the local clock. */
  private skew = { least: -Infinity, most: Infinity };
  private down?: LinkError;
  private failuresSinceAnswer = 0;

  constructor(readonly options: LinkOptions) {
    this.transport = options.relay
      ? new RelayTransport(options.relay, options)
      : new DirectTransport(options);
    this.rateLimits = new RateLimits({ ...options, sleep: (ms) => this.sleep(ms) });
  }

  /** The server's time by its `Date` header, never ahead of it; the local time until one has come. */
  serverNow(): number {
    return Date.now() + (this.clockOffset ?? 0);
  }

  /** The `Date` header is exact only to the second. If the local clock could be right by it, it is taken to be. */
  readClock(): ClockReading | undefined {
    const { least, most } = this.skew;
    if (this.clockOffset === undefined) return undefined;
    return { skew: least <= 0 && most >= 0 ? 0 : most, serverTime: Date.now() + least };
  }

  /** Why no further request can succeed in this sync, if that is so: it is interrupted, or the link is down. */
  get lastingFailure(): unknown {
    return this.transport.signal.reason ?? this.down;
  }

  private noteDate(date: number, askedAt: number): void {
    this.clockOffset = date - Date.now();
    const seen = { least: this.clockOffset, most: date + SECOND - askedAt };
    const both = { least: Math.max(seen.least, this.skew.least), most: Math.min(seen.most, this.skew.most) };
    this.skew = both.least <= both.most ? both : seen;
  }

  async sleep(ms: number): Promise<void> {
    const { signal } = this.transport;
    await delay(ms, undefined, { signal }).catch(() => signal.throwIfAborted());
  }

  /** Waits after the nth failure, with jitter so that clients do not come back in step. */
  backOff(failures: number): Promise<void> {
    const pauseMs = Math.min(FIRST_BACKOFF_MS * 2 ** (failures - 1), MAX_BACKOFF_MS) * (0.5 + Math.random());
    this.options.onRetry?.(failures, pauseMs);
    return this.sleep(pauseMs);
  }

  newTries(): Tries {
    return new Tries(this.options.tries);
  }

  checkBudget(bytesNeeded = 1): void {
    if (this.options.bytesLeft() < bytesNeeded) {
      throw new BudgetSpentError("The data budget is spent; the next sync goes on from here.");
    }
  }

  /** Runs `attempt` until it gets through. One that is not `repeatable` is tried again only if it never left. */
  async retrying<Result>(repeatable: boolean, attempt: () => Promise<Result>): Promise<Result> {
    for (const tries = this.newTries(); ; ) {
      if (this.down) throw this.down;
      try {
        return await attempt();
      } catch (error) {
        if (!(error instanceof LinkError) || (error.sent && !repeatable)) throw error;
        if (!tries.count(error)) continue;
        if (tries.areSpent || error.isWrongPeer) throw this.giveUp(error);
        // A link that was up a moment ago is worth waiting longer for than one that never was.
        await this.backOff(tries.failures + (this.hasAnswered && error.failure === "offline" ? 2 : 0));
      }
    }
  }

  private giveUp(error: LinkError): LinkError {
    const isUnanswered = error.failure === "cut" || error.failure === "stalled";
    if (
      (!error.sent && !error.stale) ||
      (isUnanswered && ++this.failuresSinceAnswer >= FAILURES_BEFORE_DOWN)
    ) {
      const { failure, message, isWrongPeer } = error;
      this.down ??= isWrongPeer ? error : new LinkError(failure, message, { sent: false, cause: error });
    }
    return error;
  }

  /** One attempt, made again only after a 429, which means that the server did nothing. */
  async fetch(request: Request, budget: Budget, rank: Rank = "queue"): Promise<Answer> {
    for (;;) {
      if (await this.transport.connect()) this.rightOfWay?.restartWaits();
      const passage = await this.rightOfWay?.enter(rank, this.transport.signal);
      let answer: Answer | undefined;
      try {
        await this.rateLimits.admit(budget);
        try {
          const exchange = (leave: () => void): Promise<Answer> => this.exchange(request, leave, passage);
          answer = await inSlot(request.url, this.options.relay ? "relay" : "server", exchange);
        } finally {
          this.rateLimits.finish(budget, answer);
        }
      } finally {
        passage?.end();
      }
      if (answer.status !== 429) return answer;
    }
  }

  private async exchange(request: Request, onStart: () => void, passage?: Passage): Promise<Answer> {
    this.checkBudget();
    request.beforeSending?.();
    const { url, method } = request;
    const chunks: Buffer[] = [];
    const askedAt = Date.now();
    const roundTrips = this.hasAnswered || this.options.relay ? 1 : 1 + HANDSHAKES;
    let [status, headers, length, wireBytes] = [0, {} as Headers, 0, 0];
    const exchanged = this.transport.exchange(
      { ...request, headers: { "user-agent": "msync", "accept-encoding": "br, gzip", ...request.headers } },
      {
        start: (...start) => {
          [status, headers] = start;
          onStart();
          passage?.noteAnswer(roundTrips);
          if (Number(headers["content-length"]) > MAX_RESPONSE_BYTES) throw tooLarge(url);
          const date = Date.parse(headers.date ?? "");
          if (!Number.isNaN(date)) this.noteDate(date, askedAt);
          if (status === 200) request.onHeaders?.(headers);
        },
        data: (chunk, size = chunk.length) => {
          length += chunk.length;
          wireBytes += size;
          if (length > MAX_RESPONSE_BYTES) throw tooLarge(url);
          chunks.push(chunk);
          // An error, or "still processing", brings the work no further.
          if (status === 200) passage?.noteData(size);
        },
      },
    );
    await exchanged.catch((error) => {
      if (error instanceof LinkError && status === 200) {
        error.partial = {
          text: decompressStart(Buffer.concat(chunks), headers["content-encoding"]),
          bytes: wireBytes,
        };
      }
      throw error;
    });
    this.failuresSinceAnswer = 0;
    this.hasAnswered = true;
    this.options.onAnswer(`${method} ${url.pathname}${url.search} ${status}`);
    return {
      status,
      headers,
      text: decompress(Buffer.concat(chunks), headers["content-encoding"], url).toString(),
      bytes: wireBytes,
    };
  }
}

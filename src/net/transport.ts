import { setMaxListeners } from "node:events";
import type { Readable } from "node:stream";
import type { FormData } from "undici";
import type { Fields } from "../model/fields.ts";
import { InterruptedError } from "./errors.ts";
import { Watchdog } from "./watchdog.ts";

/** The headers of an answer that msync reads. A relay passes on no others. */
export const HEADER_NAMES = [
  "content-encoding",
  "content-length",
  "content-range",
  "content-type",
  "date",
  "etag",
  "last-modified",
  "link",
  "location",
  "mastodon-async-refresh",
  "retry-after",
  "x-ratelimit-limit",
  "x-ratelimit-remaining",
  "x-ratelimit-reset",
] as const;

export type Headers = Partial<Record<(typeof HEADER_NAMES)[number], string>>;

export interface Request {
  url: URL;
  method: "GET" | "POST" | "PUT" | "PATCH" | "DELETE";
  headers: Record<string, string>;
  body?: string | FormData | Readable;
  /** Goes on a connection of its own, so that it holds nothing else up. */
  isUpload?: boolean;
  publicOnly?: boolean;
  /** Told the headers of a 200 before its body has come. */
  onHeaders?(headers: Headers): void;
  /** Called after any wait for a rate limit. It may throw, and the request is then not made. */
  beforeSending?(): void;
  /** What will be read of the answer's JSON. A relay leaves the rest out. */
  fields?: Fields;
  /** Set if the answer is a file, which a relay passes on as it comes. */
  file?: {
    /** How much more the caller can afford. */
    bytesLeft(): number;
    /** A picture up to this size may be replaced by a small one. */
    shrinksUpTo?: number;
  };
}

/** Receives an answer as it arrives. Either method may throw, which ends the request with that error. */
export interface Sink {
  start(status: number, headers: Headers, isShrunk?: boolean): void;
  /** `wireBytes` is what the chunk took on the link, if not its length. A promise holds the rest back until it settles. */
  data(chunk: Buffer, wireBytes?: number): void | Promise<void>;
}

/** What one run learns about an origin and the next can use. The TLS session is a secret. */
export interface OriginMemory {
  session?: string;
  http1?: boolean;
}

export interface TransportOptions {
  timeoutMs: number;
  proxy?: string;
  memory?: Record<string, OriginMemory>;
  signal: AbortSignal;
}

/** Makes single attempts at requests, for one account. */
export abstract class Transport {
  readonly memory: Record<string, OriginMemory>;
  readonly watchdog: Watchdog;
  readonly counts = { requests: 0, connections: 0 };
  /** How far each file that is being downloaded has come. */
  readonly downloads = new Set<{ done: number; total: number }>();
  /** Turned off for servers that close the connection after each answer without announcing it. */
  reusesConnections = true;
  private readonly closing = new AbortController();
  readonly signal: AbortSignal = this.closing.signal;
  /**
   * Follows the caller's signal. Listening to that signal directly would make Node print a warning once more
   * than ten accounts share it, and its listener limit is not ours to change.
   */
  private readonly interruption: AbortSignal;
  private readonly onInterruption = (): void => this.close();

  constructor(protected readonly options: TransportOptions) {
    this.memory = options.memory ?? {};
    this.watchdog = new Watchdog(options.timeoutMs);
    setMaxListeners(0, this.signal);
    this.interruption = AbortSignal.any([options.signal]);
    this.interruption.addEventListener("abort", this.onInterruption);
    // A subclass has nothing to close yet, and not even its fields.
    if (this.interruption.aborted) Transport.prototype.close.call(this);
  }

  /** Opens what all requests will go through, if there is such a thing. True if it was not open yet. */
  async connect(): Promise<boolean> {
    return false;
  }

  abstract exchange(request: Request, sink: Sink): Promise<void>;

  close(): void {
    // The caller's signal may serve many syncs, and a listener left behind would keep this transport in memory.
    this.interruption.removeEventListener("abort", this.onInterruption);
    this.closing.abort(new InterruptedError("Interrupted; the next sync goes on from here."));
    this.watchdog.stop();
  }
}

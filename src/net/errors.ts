import { EXIT, type ExitCode, MsyncError, TryLaterError } from "../model/errors.ts";

/**
 * `offline`: no connection can be made. `cut` and `stalled`: one broke or went silent. `failed`: a 5xx or
 * an unfinished answer. `intercepted`: something other than the API answered. `untrusted`: a bad certificate.
 */
export const LINK_FAILURES = ["offline", "cut", "stalled", "failed", "intercepted", "untrusted"] as const;
export type LinkFailure = (typeof LINK_FAILURES)[number];

/** A request that got no usable answer. */
export class LinkError extends TryLaterError {
  /** Whether the request may have reached the server, so that its outcome is unknown. */
  readonly sent: boolean;
  readonly status?: number;
  /** The server's own words for a 5xx. */
  readonly reason?: string;
  /** The answer came whole, and had no body. */
  readonly isEmpty?: boolean;
  /** The server had closed a kept-alive connection. */
  readonly stale: boolean;
  /** What had come of an answer with the status 200 when the connection broke. */
  partial?: { text: string; bytes: number };

  constructor(
    readonly failure: LinkFailure,
    message: string,
    details: {
      sent: boolean;
      status?: number;
      reason?: string;
      isEmpty?: boolean;
      stale?: boolean;
      cause?: unknown;
    },
  ) {
    super(message, { cause: details.cause });
    this.sent = details.sent;
    this.status = details.status;
    this.reason = details.reason;
    this.isEmpty = details.isEmpty;
    this.stale = details.stale ?? false;
  }

  /** Whether the wrong party took the connection, which trying again at once will not change. */
  get isWrongPeer(): boolean {
    return !this.sent && (this.failure === "intercepted" || this.failure === "untrusted");
  }
}

/** A proxy or a relay's machine is there, and turns the user away. Waiting will not change that. */
export class TurnedAwayError extends LinkError {
  override readonly exitCode: ExitCode = EXIT.needsUser;

  constructor(message: string, cause?: unknown) {
    super("offline", message, { sent: false, cause });
  }

  override get isWrongPeer(): boolean {
    return true;
  }
}

/** The request was not performed, and its budget opens again too late to wait for. */
export class RateLimitedError extends TryLaterError {
  constructor(
    message: string,
    /** What the server takes no more of: `requests` of any kind, or `uploads`, `posts` and so on. */
    readonly subject: string,
  ) {
    super(message);
  }
}

/** `--max-bytes` is reached. The request was not made. */
export class BudgetSpentError extends TryLaterError {}

export class InterruptedError extends TryLaterError {}

export class TooLargeError extends MsyncError {}

export class ForbiddenAddressError extends MsyncError {}

/** Whether a request may or may not have been acted on, and is worth another look. */
export function isUnanswered(error: unknown): error is LinkError {
  return error instanceof LinkError && error.sent;
}

/** Whether a failed request is known not to have been acted on. */
export function wasNotSent(error: unknown): boolean {
  return error instanceof LinkError
    ? !error.sent
    : error instanceof RateLimitedError || error instanceof BudgetSpentError;
}

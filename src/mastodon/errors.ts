import { MsyncError } from "../model/errors.ts";
import { BudgetSpentError, InterruptedError, LinkError, RateLimitedError } from "../net/errors.ts";

/** A 4xx answer: the server has not done what was asked. */
export class RefusedError extends MsyncError {
  constructor(
    readonly status: number,
    readonly reason: string,
    /** A web page may come from a proxy in front of a server that is down, so it proves nothing. */
    readonly isWebPage: boolean,
  ) {
    super(`the server answered ${status}${reason ? ` (${reason})` : ""}`);
  }
}

/** The token is revoked, or with `isScope` too narrow for this request. */
export class TokenError extends MsyncError {
  constructor(
    message: string,
    readonly isScope: boolean,
    /** The missing scope is one that a new login would bring. */
    readonly newLoginHelps = false,
  ) {
    super(message);
  }
}

/** Whether the next request would fail in the same way, whatever it asked for. */
export function stopsEveryPart(error: unknown): boolean {
  if (error instanceof LinkError) return error.status === undefined || error.failure === "intercepted";
  return [BudgetSpentError, RateLimitedError, InterruptedError, TokenError].some(
    (kind) => error instanceof kind,
  );
}

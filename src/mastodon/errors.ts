import { MsyncError } from "../model/errors.ts";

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

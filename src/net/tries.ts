import type { LinkError } from "./errors.ts";

/**
 * A connection is "stale" if it was kept open for reuse and the server has closed it meanwhile. After this
 * many stale ones the transport stops reusing connections, so a request needs no more free tries than this.
 */
export const STALE_BEFORE_NO_REUSE = 2;

/** Counts the failed tries at one request. A try that fails only because its connection was stale is free. */
export class Tries {
  failures = 0;
  private staleConnections = 0;

  constructor(private readonly allowed: number) {}

  get areSpent(): boolean {
    return this.failures >= this.allowed;
  }

  /** Returns whether the failure counted. */
  count(error: LinkError): boolean {
    if (error.stale && this.staleConnections++ < STALE_BEFORE_NO_REUSE) return false;
    this.failures++;
    return true;
  }
}

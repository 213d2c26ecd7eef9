import type { LinkError } from "./errors.ts";

/** After this many the transport stops reusing connections, so there are no more. */
export const STALE_BEFORE_NO_REUSE = 2;

/** Counts the failed tries at one request. Finding a kept-alive connection closed costs none. */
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

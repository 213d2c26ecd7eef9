import { verifyCredentials } from "../../mastodon/accounts.ts";
import { isApiRefusal, isRefusal, TokenError } from "../../mastodon/api.ts";
import { TryLaterError } from "../../model/errors.ts";
import type { QueueEntry } from "../../model/queue.ts";
import { RateLimitedError } from "../../net/errors.ts";
import type { Session } from "../session.ts";

const FAILURES_BEFORE_PROBE = 3;

/** Notices that what has stopped one entry will stop the rest, so that a long queue does not find it out again for each. */
export class Stoppage {
  private isTotal = false;
  private readonly stoppedVerbs = new Set<string>();
  private failuresInARow = 0;

  constructor(private readonly session: Session) {}

  get stopsAll(): boolean {
    return this.isTotal || this.session.link.lastingFailure !== undefined;
  }

  stops(entry: QueueEntry): boolean {
    const { link, report } = this.session;
    // Whatever found it may have kept it to itself, and a sync that skips the queue must not pass for complete.
    if (!this.isTotal && link.lastingFailure !== undefined) {
      this.isTotal = true;
      report.fail(link.lastingFailure);
    }
    return this.stopsAll || this.stoppedVerbs.has(verbOf(entry));
  }

  /** A smaller entry may still fit, unless nothing is left. */
  noteBudgetSpent(): void {
    this.isTotal ||= this.session.link.options.bytesLeft() < 1;
  }

  noteSuccess(): void {
    this.failuresInARow = 0;
  }

  async noteFailure(entry: QueueEntry, error: unknown): Promise<void> {
    const isTokenError = error instanceof TokenError;
    if (error instanceof RateLimitedError) {
      // The next post may have no pictures.
      if (error.subject !== "uploads") this.stoppedVerbs.add(verbOf(entry));
    } else if (isTokenError && error.isScope) {
      // A post can need several scopes, and the next may need fewer.
      if (!entry.file) this.stoppedVerbs.add(verbOf(entry));
    } else if (isTokenError) {
      this.isTotal = true;
    } else if (
      (error instanceof TryLaterError || isRefusal(error)) &&
      ++this.failuresInARow >= FAILURES_BEFORE_PROBE
    ) {
      this.failuresInARow = 0;
      this.isTotal ||= !this.stopsAll && !(await this.serverAnswers());
    }
  }

  /** Tells a server that is down from a few entries that it chokes on, which must not block the others for ever. */
  private serverAnswers(): Promise<boolean> {
    return verifyCredentials(this.session.api).then(
      () => true,
      (error) => isApiRefusal(error) || (error instanceof TokenError && error.isScope),
    );
  }
}

function verbOf({ kind, undo }: QueueEntry): string {
  return `${kind} ${undo}`;
}

import { verifyCredentials } from "../../mastodon/accounts.ts";
import { isDenied, isRefusal } from "../../mastodon/api.ts";
import { TokenError } from "../../mastodon/errors.ts";
import { TryLaterError } from "../../model/errors.ts";
import { isWebUrl } from "../../model/ids.ts";
import { kindRow, type QueueEntry } from "../../model/queue.ts";
import { RateLimitedError } from "../../net/errors.ts";
import type { Session } from "../session.ts";

const FAILURES_BEFORE_PROBE = 3;

/**
 * Notices when the failure of one entry means that others will fail too, as with a dead link, a revoked token
 * or a rate limit. The rest of a long queue is then skipped, instead of failing entry by entry.
 */
export class Stoppage {
  private isTotal = false;
  private readonly stoppedVerbs = new Set<string>();
  private readonly scopeErrors = new Map<string, TokenError>();
  private failuresInARow = 0;

  constructor(private readonly session: Session) {}

  get stopsAll(): boolean {
    return this.isTotal || this.session.link.lastingFailure !== undefined;
  }

  stops(entry: QueueEntry): boolean {
    const { link, report } = this.session;
    // The code that first met this failure may have caught it without reporting it. Report it here, or a sync
    // that skips the queue would look like a success.
    if (!this.isTotal && link.lastingFailure !== undefined) {
      this.isTotal = true;
      report.fail(link.lastingFailure);
    }
    return this.stopsAll || this.stoppedVerbs.has(verbOf(entry));
  }

  /**
   * An entry did not fit into `--max-bytes`. A smaller one still may, so sending stops only when no byte is
   * left.
   */
  noteBudgetSpent(): void {
    this.isTotal ||= this.session.link.options.bytesLeft() < 1;
  }

  /** Remembers a missing scope for the entries that are sure to need the same: a long run of favs, say. */
  noteMissingScope(entry: QueueEntry, error: TokenError): void {
    if (kindRow(entry.kind).takes === "status") this.scopeErrors.set(needsOf(entry), error);
  }

  /** The error that this entry would meet, so that it need not ask. */
  missingScope(entry: QueueEntry): TokenError | undefined {
    return this.scopeErrors.get(needsOf(entry));
  }

  noteSuccess(): void {
    this.failuresInARow = 0;
  }

  async noteFailure(entry: QueueEntry, error: unknown): Promise<void> {
    const isTokenError = error instanceof TokenError;
    if (error instanceof RateLimitedError) {
      // A limit on uploads does not stop all posts, since the next one may have no attachments.
      if (error.subject !== "uploads") this.stoppedVerbs.add(verbOf(entry));
    } else if (isTokenError && error.isScope) {
      // This refusal has not led to a hold, as when a new login would not help. It stops all entries of this
      // kind, except posts and edits. What those need varies, for example with attachments.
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

  /**
   * Makes one simple request, to tell a server that is down from one that fails only on certain entries. A
   * few such entries at the head of the queue must not block the others for ever.
   */
  private serverAnswers(): Promise<boolean> {
    return verifyCredentials(this.session.api).then(() => true, isDenied);
  }
}

function verbOf({ kind, undo }: QueueEntry): string {
  return `${kind} ${undo}`;
}

/** A URL also takes the scope for searching. */
function needsOf(entry: QueueEntry): string {
  return `${verbOf(entry)} ${isWebUrl(entry.target)}`;
}

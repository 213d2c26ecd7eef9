import { isRefusal } from "../mastodon/api.ts";
import {
  describeUnexpected,
  EXIT,
  type ExitCode,
  exitCodeOf,
  isUnexpected,
  messageOf,
  worstExitCode,
} from "../model/errors.ts";
import type { HeldEntry, PruneResult, SyncReport } from "../model/results.ts";
import type { ProblemKind } from "../model/state.ts";
import { BudgetSpentError, LinkError } from "../net/errors.ts";

export interface Problem {
  message: string;
  exitCode: ExitCode;
  /** Whether `sync --quiet` prints it, which it does only the first time. */
  notable: boolean;
  kind?: ProblemKind;
  cause?: unknown;
}

/** What one account's sync did. */
export class Report {
  readonly sent: SyncReport["sent"] = [];
  readonly received: Record<string, number> = {};
  readonly held: HeldEntry[] = [];
  readonly problems: Problem[] = [];
  /** The problems that earlier syncs have told of. */
  knownProblems: string[] = [];
  stillQueued = 0;
  downloaded = 0;
  archived = 0;
  pruned?: PruneResult;
  isOffline = false;
  transferred = { requests: 0, connections: 0, bytes_sent: 0, bytes_received: 0 };

  constructor(readonly account: string) {}

  get exitCode(): ExitCode {
    return worstExitCode([
      ...this.problems.map(({ exitCode }) => exitCode),
      this.held.length > 0 ? EXIT.needsUser : EXIT.done,
    ]);
  }

  /** Something to know that is no failure. */
  warn(message: string, { notable, kind }: Pick<Problem, "notable" | "kind">): void {
    this.add({ message, exitCode: EXIT.done, notable, kind });
  }

  needsUser(message: string): void {
    this.add({ message, exitCode: EXIT.needsUser, notable: true });
  }

  tryLater(message: string, cause?: unknown): void {
    this.add({ message, exitCode: EXIT.tryLater, notable: false, cause });
  }

  /** `subject` is what was being done. It is left out where the failure is the whole link's. */
  fail(cause: unknown, subject?: string): void {
    const isLinkWide = cause instanceof LinkError && !cause.sent;
    const isProxyPage = isRefusal(cause) && cause.isWebPage;
    const exitCode =
      cause instanceof BudgetSpentError ? EXIT.done : isProxyPage ? EXIT.tryLater : exitCodeOf(cause);
    const message = isUnexpected(cause) ? describeUnexpected(cause) : messageOf(cause);
    const namesSubject = subject && !isLinkWide && (cause instanceof LinkError || !/^[A-Z]/.test(message));
    if (cause instanceof LinkError && cause.failure === "offline") this.isOffline = true;
    const notable = exitCode === EXIT.needsUser || (isLinkWide && cause.isWrongPeer);
    this.add({ message: namesSubject ? `${subject}: ${message}` : message, exitCode, notable, cause });
  }

  private add(problem: Problem): void {
    if (!this.problems.some(({ message }) => message === problem.message)) this.problems.push(problem);
  }

  /** The `--json` form, which the `post-sync` hook gets too. */
  toJSON(): SyncReport {
    const messages = (isError: boolean): string[] =>
      this.problems
        .filter(({ exitCode }) => (exitCode !== EXIT.done) === isError)
        .map(({ message }) => message);
    const { account, sent, received, held, downloaded, archived, transferred } = this;
    return {
      account,
      exit_code: this.exitCode,
      sent,
      received,
      held,
      queued: this.stillQueued,
      downloaded,
      archived,
      ...(this.pruned && { pruned: this.pruned }),
      transferred,
      warnings: messages(false),
      errors: messages(true),
    };
  }
}

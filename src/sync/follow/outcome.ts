// What a round's report means for the rounds after it.
import { TokenError } from "../../mastodon/errors.ts";
import { EXIT } from "../../model/errors.ts";
import { DAY } from "../../model/time.ts";
import { BudgetSpentError, InterruptedError } from "../../net/errors.ts";
import type { Account } from "../../store/account/account.ts";
import { StateFile } from "../../store/account/state-file.ts";
import type { Problem, Report } from "../report.ts";

export function isTokenRefused({ problems }: Report): boolean {
  return problems.some(({ cause }) => cause instanceof TokenError && !cause.isScope);
}

export function isAboutBudget({ cause }: Problem): boolean {
  return cause instanceof BudgetSpentError;
}

/** The exit code does not tell, since a held entry hides a dead link in it. */
export function isWorthRepeating(report: Report): boolean {
  const mayPass = (problem: Problem): boolean =>
    problem.exitCode === EXIT.tryLater && !isAboutBudget(problem);
  return !isTokenRefused(report) && report.problems.some(mayPass);
}

export function hasMoved({ sent, received, downloaded, archived }: Report): boolean {
  return sent.length + downloaded + archived > 0 || Object.values(received).some((count) => count > 0);
}

export function dropProblems({ problems }: Report, isDropped: (problem: Problem) => boolean): void {
  problems.splice(0, problems.length, ...problems.filter((problem) => !isDropped(problem)));
}

/** For a round that was ended on purpose, which is no failure. */
export function dropInterruption(report: Report): void {
  dropProblems(report, ({ cause }) => cause instanceof InterruptedError);
}

/** When the server takes requests again, or 0 if its general rate limit is not used up. */
export function rateLimitEnd(account: Account): number {
  try {
    const end = new StateFile(account).current.rateWindows.general ?? 0;
    // A later one was noted before the clock was set back.
    return end - Date.now() <= DAY ? end : 0;
  } catch {
    // The round has reported a state that cannot be read.
    return 0;
  }
}

import { EXIT, type ExitCode, worstExitCode } from "../../model/errors.ts";
import { MINUTE, SECOND } from "../../model/time.ts";
import type { Account } from "../../store/account/account.ts";
import { isRunningHook } from "../hooks.ts";
import { Report } from "../report.ts";
import type { Run } from "../run.ts";
import { nextTick, pauseAfter, SleepWatch, TICK } from "./clock.ts";
import {
  dropInterruption,
  dropProblems,
  hasMoved,
  isAboutBudget,
  isTokenRefused,
  isWorthRepeating,
  rateLimitEnd,
} from "./outcome.ts";
import { QueueWatch } from "./queue-watch.ts";
import { bytesLeftAfter, syncAsRound } from "./turns.ts";

/** A train has a link for a minute at a station, and a try without a link costs nothing. */
const LONGEST_PAUSE = MINUTE / 2;

export type Ending = "done" | "needs_user" | "time_over" | "budget_spent" | "interrupted";

export interface Effort {
  ended: Ending;
  exitCode: ExitCode;
  rounds: number;
  /** For each account, the sum of its rounds. */
  reports: Report[];
}

/** One account's part of the effort. */
class Task {
  readonly total: Report;
  readonly queue?: QueueWatch;
  last?: Report;
  /** When to try again. Undefined if the last round left nothing that trying again would mend. */
  retryAt?: number = 0;
  private failures = 0;

  constructor(
    readonly account: Account,
    sends: boolean,
  ) {
    this.total = new Report(account.name);
    this.queue = sends ? new QueueWatch(account) : undefined;
  }

  /** A round that could not even begin, as without a token, would fail in the same way again. */
  get isStuck(): boolean {
    const { last } = this;
    if (!last || this.retryAt !== undefined) return false;
    const hasFailed = last.problems.some(({ exitCode, cause }) => cause && exitCode !== EXIT.done);
    return isTokenRefused(last) || (hasFailed && last.transferred.requests === 0);
  }

  get isDue(): boolean {
    return !this.isStuck && ((this.retryAt ?? Infinity) <= Date.now() || this.queue?.hasNews === true);
  }

  hasWorkBefore(deadline: number): boolean {
    return (
      this.retryAt !== undefined || this.isDue || (!this.isStuck && !!this.queue?.hasPostDueBy(deadline))
    );
  }

  note(report: Report): void {
    this.queue?.afterSending(report);
    addTo(this.total, report, this.last === undefined);
    this.last = report;
    this.failures = hasMoved(report) ? 1 : this.failures + 1;
    this.retryAt = isWorthRepeating(report)
      ? Math.max(Date.now() + pauseAfter(this.failures, LONGEST_PAUSE), rateLimitEnd(this.account))
      : undefined;
  }

  /** After sleep the machine may be on another network. */
  wake(): void {
    if (this.retryAt !== undefined) [this.retryAt, this.failures] = [rateLimitEnd(this.account), 0];
  }
}

/**
 * Syncs until nothing is left that another try could do before the deadline. `onFinished` is told of each
 * account's report in each round.
 */
export async function keepTrying(accounts: Account[], deadline: number, run: Run): Promise<Effort> {
  const { options, signal, observer } = run;
  const tasks = accounts.map((account) => new Task(account, options.send));
  const reports = tasks.map(({ total }) => total);
  const sleep = new SleepWatch();
  const endingNow = (): Ending | undefined => {
    if (!tasks.some((task) => task.hasWorkBefore(deadline))) {
      if (tasks.some(({ last }) => last?.problems.some(isAboutBudget))) return "budget_spent";
      return reports.every(({ exitCode }) => exitCode === EXIT.done) ? "done" : "needs_user";
    }
    if (signal.aborted) return "interrupted";
    if ((bytesLeftAfter(options.maxBytes, reports) ?? 1) < 1) return "budget_spent";
    return Date.now() >= deadline ? "time_over" : undefined;
  };

  let [rounds, ended] = [0, undefined as Ending | undefined];
  for (; !ended; ended = endingNow()) {
    if (tasks.some(({ isDue }) => isDue)) {
      // A reply may wait for a post of another account, so an account with a queue takes part in every round.
      const due = tasks.filter((task) => task.isDue || (!task.isStuck && task.queue?.hasLeftovers));
      const maxBytes = bytesLeftAfter(options.maxBytes, reports);
      await runRound(due, deadline, { ...run, options: { ...options, maxBytes } });
      rounds++;
      continue;
    }
    for (const task of tasks.filter((other) => other.hasWorkBefore(deadline))) {
      const seconds = task.retryAt && Math.ceil((task.retryAt - Date.now()) / SECOND);
      const text = seconds ? `trying again in ${seconds} s` : "waiting for a post to fall due";
      observer.progress(task.account.name, text);
    }
    await nextTick(signal);
    if (sleep.hasSlept()) for (const task of tasks) task.wake();
    for (const { queue } of tasks) queue?.look();
  }
  if (ended === "time_over" || ended === "interrupted") {
    for (const { total } of tasks.filter((task) => task.hasWorkBefore(deadline))) {
      dropInterruption(total);
      total.tryLater(
        `${ended === "time_over" ? "The time is over" : "Interrupted"}; the next sync goes on from here.`,
      );
    }
  }
  return { ended, rounds, reports, exitCode: worstExitCode(reports.map(({ exitCode }) => exitCode)) };
}

async function runRound(tasks: Task[], deadline: number, run: Run): Promise<void> {
  const stop = new AbortController();
  const onInterrupt = (): void => stop.abort();
  const accounts = tasks.map(({ account }) => account);
  const timer = setInterval(() => {
    if (Date.now() >= deadline && !accounts.some(isRunningHook)) stop.abort();
  }, TICK);
  run.signal.addEventListener("abort", onInterrupt);
  try {
    for (const { queue } of tasks) queue?.beforeSending();
    for (const [index, report] of (await syncAsRound(accounts, { ...run, signal: stop.signal })).entries()) {
      tasks[index]?.note(report);
      if (stop.signal.aborted) dropInterruption(report);
      run.onFinished(report);
    }
  } finally {
    clearInterval(timer);
    run.signal.removeEventListener("abort", onInterrupt);
  }
}

/** A failure of the link is over with the next round. All else stays, as it may be said only once. */
function addTo(total: Report, round: Report, isFirst: boolean): void {
  const sum = <Key extends string>(into: Record<Key, number>, more: Record<Key, number>): void => {
    for (const key of Object.keys(more) as Key[]) into[key] = (into[key] ?? 0) + more[key];
  };
  total.sent.push(...round.sent);
  sum(total.received, round.received);
  sum(total.transferred, round.transferred);
  total.downloaded += round.downloaded;
  total.archived += round.archived;
  total.pruned ??= round.pruned;
  total.stillQueued = round.stillQueued;
  if (isFirst) total.knownProblems = round.knownProblems;
  const newlyHeld = new Set(total.held.filter((held) => held.new).map(({ entry }) => entry));
  total.held.length = 0;
  total.held.push(...round.held.map((held) => ({ ...held, new: held.new || newlyHeld.has(held.entry) })));
  const isRepeated = (message: string): boolean => round.problems.some((other) => other.message === message);
  dropProblems(total, ({ exitCode, message }) => exitCode === EXIT.tryLater || isRepeated(message));
  total.problems.push(...round.problems);
}

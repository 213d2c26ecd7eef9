import os from "node:os";
import { type Account, allAccounts, isArchiveOnly } from "../app/accounts.ts";
import { factsOf, follow, hasMoved, type Round } from "../app/online/follow.ts";
import { blameRequests, type Report, sync, syncUntilDone, withoutLoggedOut } from "../app/online/sync.ts";
import type { SyncOptions } from "../app/sync-options.ts";
import { describeUnexpected, EXIT, type ExitCode, worstExitCode } from "../model/errors.ts";
import { accountsToSync, OWN_ACCOUNTS } from "./support/account.ts";
import type { Call } from "./support/command.ts";
import { keepMemoryLow, keepMemoryLowest } from "./support/memory.ts";
import { printError, printJson } from "./support/print.ts";
import { RoundNews } from "./support/round-news.ts";
import { secondsFrom, syncOptionsFrom } from "./support/sync-options.ts";
import { SyncOutput } from "./support/sync-output.ts";

export async function runSync(call: Call): Promise<ExitCode> {
  keepMemoryLow();
  const options = syncOptionsFrom(call);
  process.setUncaughtExceptionCaptureCallback(containError);
  try {
    if (call.flag("follow")) return await followAccounts(call, options);
    const seconds = secondsFrom(call, "keep-trying");
    return await (seconds === undefined ? syncOnce(call, options) : keepTrying(call, options, seconds));
  } finally {
    process.setUncaughtExceptionCaptureCallback(null);
  }
}

/** One request that makes the program throw must not end the syncs of all the accounts. */
function containError(error: Error): void {
  if (blameRequests(error)) printError(`msync: going on after ${describeUnexpected(error)}.`);
  else process.emit("uncaughtException", error);
}

async function syncOnce(call: Call, options: SyncOptions): Promise<ExitCode> {
  const output = new SyncOutput(call);
  const onFinished = (report: Report): void => {
    output.troubles(report);
    output.summary(report);
  };
  const reports = await sync(withoutLoggedOut(accountsToSync(call)), options, {
    ...output.observer,
    signal: stopOnSignals(),
    onFinished,
  });
  if (call.flag("json")) printJson({ accounts: reports });
  return worstExitCode(reports.map(({ exitCode }) => exitCode));
}

async function keepTrying(call: Call, options: SyncOptions, seconds: number): Promise<ExitCode> {
  const [output, news] = [new SyncOutput(call), new RoundNews()];
  const tell = (report: Report): void => output.troubles(news.of(report, false));
  const { reports, ended, rounds, exitCode } = await syncUntilDone(
    withoutLoggedOut(accountsToSync(call)),
    seconds,
    options,
    {
      ...output.observer,
      signal: stopOnSignals(),
      onFinished: tell,
    },
  );
  for (const report of reports) {
    tell(report);
    output.summary(report);
  }
  if (call.flag("json")) printJson({ accounts: reports, ended, rounds });
  return exitCode;
}

/** Being stopped is how it ends, so that is a success, whatever its rounds have met. */
async function followAccounts(call: Call, options: SyncOptions): Promise<ExitCode> {
  keepMemoryLowest();
  const pollSeconds = secondsFrom(call, "poll");
  const [output, news, stop] = [new SyncOutput(call), new RoundNews(), new AbortController()];
  const chosen = accountsToSync(call);
  const findAccounts = (): Account[] =>
    call.account === undefined
      ? withoutLoggedOut(allAccounts(OWN_ACCOUNTS).filter((account) => !isArchiveOnly(account)))
      : chosen;
  const onRound = (round: Round): void => {
    const { report, reasons, isFull } = round;
    output.troubles(news.of(report, isFull));
    if (hasMoved(report) || report.pruned?.bytes || reasons.includes("start")) output.summary(report);
    // Nobody reads the lines any more, as after `| head`.
    if (call.flag("json") && !printJson({ ...factsOf(round), accounts: [report] })) stop.abort();
  };
  const signal = stopOnSignals(stop);
  await follow(findAccounts, { ...options, pollSeconds }, { ...output.observer, signal, onRound });
  return EXIT.done;
}

/**
 * The first signal ends the sync in good order, and a second one at once. Node runs a handler only between
 * changes to the files. So with Ctrl-Z handled too, a stopped sync never holds the lock that other commands need.
 */
function stopOnSignals(controller = new AbortController()): AbortSignal {
  for (const name of ["SIGINT", "SIGTERM", "SIGHUP"] as const) {
    process.on(name, () =>
      controller.signal.aborted ? process.exit(128 + os.constants.signals[name]) : controller.abort(),
    );
  }
  if (process.platform !== "win32") process.on("SIGTSTP", () => process.kill(process.pid, "SIGSTOP"));
  return controller.signal;
}

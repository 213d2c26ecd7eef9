import os from "node:os";
import { type Report, sync } from "../app/online/sync.ts";
import type { Observer } from "../app/sync-options.ts";
import { plural, safeLine } from "../formats/text/text.ts";
import { EXIT, type ExitCode, worstExitCode } from "../model/errors.ts";
import { accountsOf } from "./support/account.ts";
import type { Call } from "./support/command.ts";
import { keepMemoryLow } from "./support/memory.ts";
import { print, printError, printJson, printStack } from "./support/print.ts";
import { syncOptionsFrom } from "./support/sync-options.ts";
import { isTerminal, ProgressLine } from "./support/terminal.ts";

export async function runSync(call: Call): Promise<ExitCode> {
  keepMemoryLow();
  const options = syncOptionsFrom(call);
  const accounts = accountsOf(call);
  const [isQuiet, isVerbose] = [call.flag("quiet"), call.flag("verbose")];
  const printsSteps = call.flag("progress");
  const progress = new ProgressLine(isTerminal(2) && !isQuiet && !printsSteps);
  const observer: Observer = {
    progress: printsSteps ? stepPrinter() : (account, text) => progress.show(`${account}: ${text}`),
    detail(account, text) {
      if (!isVerbose) return;
      progress.clear();
      printError(`${account}: ${text}`);
    },
  };
  const onFinished = (report: Report): void => {
    progress.clear();
    printProblems(report, isQuiet, isVerbose);
    if (!isQuiet && !call.flag("json") && hasSummary(report)) {
      print(`${report.account}: ${summaryOf(report)}`);
    }
  };
  const reports = await sync(accounts, options, { ...observer, signal: stopOnSignals(), onFinished });
  if (call.flag("json")) printJson({ accounts: reports });
  return worstExitCode(reports.map(({ exitCode }) => exitCode));
}

/** Prints each step on a line of its own, unless it is the same as the account's last one. */
function stepPrinter(): Observer["progress"] {
  const lastLines = new Map<string, string>();
  return (account, text) => {
    const line = safeLine(`${account}: ${text}`);
    if (line !== lastLines.get(account)) printError(line);
    lastLines.set(account, line);
  };
}

/**
 * The first signal ends the sync in good order, and a second one at once. Node runs a handler only between
 * changes to the files. So with Ctrl-Z handled too, a stopped sync never holds the lock that other commands need.
 */
function stopOnSignals(): AbortSignal {
  const controller = new AbortController();
  for (const name of ["SIGINT", "SIGTERM", "SIGHUP"] as const) {
    process.on(name, () =>
      controller.signal.aborted ? process.exit(128 + os.constants.signals[name]) : controller.abort(),
    );
  }
  if (process.platform !== "win32") process.on("SIGTSTP", () => process.kill(process.pid, "SIGSTOP"));
  return controller.signal;
}

function printProblems(
  { account, problems, knownProblems, held }: Report,
  isQuiet: boolean,
  isVerbose: boolean,
): void {
  for (const { message, notable, cause } of problems) {
    if (isQuiet && (!notable || knownProblems.includes(message))) continue;
    printError(`${account}: ${message}`);
    if (isVerbose) printStack(cause);
  }
  for (const { entry, reason, remedy, new: isNew } of held) {
    if (isNew || !isQuiet) {
      printError(`${account}: ${entry} is held: ${reason.replace(/[.?]?$/, (end) => end || ".")} ${remedy}`);
    }
  }
}

/** When a failure kept the sync from doing anything, the failure says it all. */
function hasSummary({ sent, received, problems }: Report): boolean {
  return (
    sent.length > 0 ||
    Object.keys(received).length > 0 ||
    problems.every(({ exitCode }) => exitCode === EXIT.done)
  );
}

function summaryOf(report: Report): string {
  const timelines = Object.entries(report.received)
    .filter(([, count]) => count > 0)
    .sort();
  const total = timelines.reduce((sum, [, count]) => sum + count, 0);
  const parts = [
    `sent ${report.sent.length}`,
    `received ${total}${total > 0 ? ` (${timelines.map(([name, count]) => `${name} ${count}`).join(", ")})` : ""}`,
    report.archived > 0 && `archived ${report.archived}`,
    report.downloaded > 0 && `downloaded ${plural(report.downloaded, "file")}`,
    report.held.length > 0 && `${report.held.length} held`,
    report.stillQueued > 0 && `${report.stillQueued} still queued`,
  ];
  return parts.filter(Boolean).join(", ");
}

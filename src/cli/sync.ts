import os from "node:os";
import { plural } from "../formats/text/text.ts";
import { EXIT, type ExitCode, worstExitCode } from "../model/errors.ts";
import { chooseAccounts } from "../store/account/accounts.ts";
import type { Observer } from "../sync/options.ts";
import type { Report } from "../sync/report.ts";
import { syncAccounts } from "../sync/run.ts";
import type { Call } from "./support/command.ts";
import { keepMemoryLow } from "./support/memory.ts";
import { print, printError, printJson, printStack } from "./support/print.ts";
import { syncOptionsFrom } from "./support/sync-options.ts";
import { isTerminal, ProgressLine } from "./support/terminal.ts";

export async function sync(call: Call): Promise<ExitCode> {
  keepMemoryLow();
  const options = syncOptionsFrom(call);
  const accounts = chooseAccounts(call.account);
  const [isQuiet, isVerbose] = [call.flag("quiet"), call.flag("verbose")];
  const progress = new ProgressLine(isTerminal(2) && !isQuiet);
  const observer: Observer = {
    progress: (account, text) => progress.show(`${account}: ${text}`),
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
  const reports = await syncAccounts(accounts, { options, observer, signal: stopOnSignals(), onFinished });
  if (call.flag("json")) printJson({ accounts: reports });
  return worstExitCode(reports.map(({ exitCode }) => exitCode));
}

/** Handlers run between changes to the files, so neither Ctrl-C nor Ctrl-Z lands inside the short lock. */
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

/** Where nothing was done at all, the reason is the account's one line. */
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

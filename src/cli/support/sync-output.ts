import type { Report } from "../../app/online/sync.ts";
import type { Observer } from "../../app/sync-options.ts";
import { plural, safeLine } from "../../formats/text/text.ts";
import { formatSize } from "../../formats/values/quantities.ts";
import { EXIT } from "../../model/errors.ts";
import type { Call } from "./command.ts";
import { print, printError, printStack } from "./print.ts";
import type { Troubles } from "./round-news.ts";
import { isTerminal, ProgressLine } from "./terminal.ts";

/** What a sync prints for a person, as its flags ask. */
export class SyncOutput {
  readonly observer: Observer;
  private readonly progress: ProgressLine;

  constructor(private readonly call: Call) {
    const printsSteps = call.flag("progress");
    this.progress = new ProgressLine(isTerminal(2) && !call.flag("quiet") && !printsSteps);
    this.observer = {
      progress: printsSteps ? stepPrinter() : (account, text) => this.progress.show(`${account}: ${text}`),
      detail: (account, text) => {
        if (!call.flag("verbose")) return;
        this.progress.clear();
        printError(`${account}: ${text}`);
      },
    };
  }

  troubles(troubles: Troubles): void {
    this.progress.clear();
    printProblems(troubles, this.call.flag("quiet"), this.call.flag("verbose"));
  }

  summary(report: Report): void {
    this.progress.clear();
    if (!this.call.flag("quiet") && !this.call.flag("json") && hasSummary(report)) {
      print(`${report.account}: ${summaryOf(report)}`);
    }
  }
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

function printProblems(
  { account, problems, knownProblems, held }: Troubles,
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
    report.pruned?.bytes && `pruned ${formatSize(report.pruned.bytes)}`,
    report.held.length > 0 && `${report.held.length} held`,
    report.stillQueued > 0 && `${report.stillQueued} still queued`,
  ];
  return parts.filter(Boolean).join(", ");
}

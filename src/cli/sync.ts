import os from "node:os";
import { type Report, sync, syncUntilDone } from "../app/online/sync.ts";
import type { SyncOptions } from "../app/sync-options.ts";
import { type ExitCode, worstExitCode } from "../model/errors.ts";
import { accountsOf } from "./support/account.ts";
import type { Call } from "./support/command.ts";
import { keepMemoryLow } from "./support/memory.ts";
import { printJson } from "./support/print.ts";
import { RoundNews } from "./support/round-news.ts";
import { secondsFrom, syncOptionsFrom } from "./support/sync-options.ts";
import { SyncOutput } from "./support/sync-output.ts";

export function runSync(call: Call): Promise<ExitCode> {
  keepMemoryLow();
  const options = syncOptionsFrom(call);
  const seconds = secondsFrom(call, "keep-trying");
  return seconds === undefined ? syncOnce(call, options) : keepTrying(call, options, seconds);
}

async function syncOnce(call: Call, options: SyncOptions): Promise<ExitCode> {
  const output = new SyncOutput(call);
  const onFinished = (report: Report): void => {
    output.troubles(report);
    output.summary(report);
  };
  const reports = await sync(accountsOf(call), options, {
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
  const { reports, ended, rounds, exitCode } = await syncUntilDone(accountsOf(call), seconds, options, {
    ...output.observer,
    signal: stopOnSignals(),
    onFinished: tell,
  });
  for (const report of reports) {
    tell(report);
    output.summary(report);
  }
  if (call.flag("json")) printJson({ accounts: reports, ended, rounds });
  return exitCode;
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

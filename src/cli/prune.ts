import { pruneAccount } from "../app/prune.ts";
import { parseTimelineName } from "../formats/list/timeline-name.ts";
import { plural } from "../formats/text/text.ts";
import { formatSize, parseAge } from "../formats/values/quantities.ts";
import { type ExitCode, exitCodeOf, messageOf, UsageError, worstExitCode } from "../model/errors.ts";
import type { PruneResult } from "../model/results.ts";
import { accountsOf } from "./support/account.ts";
import { asUsage, type Call } from "./support/command.ts";
import { keepMemoryLow } from "./support/memory.ts";
import { print, printError, printJson, printStack } from "./support/print.ts";
import { ProgressLine } from "./support/terminal.ts";

export async function runPrune(call: Call): Promise<ExitCode> {
  keepMemoryLow();
  const age = call.text("older-than");
  if (age === undefined) throw new UsageError('prune needs an age, as in "msync prune --older-than 90d".');
  const isDryRun = call.flag("dry-run");
  const options = { ageSeconds: asUsage(() => parseAge(age)), timelines: call.words, isDryRun };
  // A misspelt timeline is wrong usage, and no fault of each account.
  for (const name of call.words) parseTimelineName(name);
  const progress = new ProgressLine();
  const accounts: object[] = [];
  const exitCodes: ExitCode[] = [];
  for (const account of accountsOf(call)) {
    try {
      progress.show(`${account.name}: looking through the lists`);
      const result = await pruneAccount(account, options).finally(() => progress.clear());
      accounts.push({ account: account.name, ...result });
      if (!call.flag("json")) print(`${account.name}: ${describe(result, isDryRun)}`);
      for (const notice of result.notices) printError(`${account.name}: ${notice}`);
    } catch (error) {
      accounts.push({ account: account.name, error: messageOf(error) });
      exitCodes.push(exitCodeOf(error));
      printError(`${account.name}: ${messageOf(error)}`);
      if (call.flag("verbose")) printStack(error);
    }
  }
  if (call.flag("json")) printJson({ dry_run: isDryRun, accounts });
  return worstExitCode(exitCodes);
}

function describe({ lists, threads, media, bytes }: PruneResult, isDryRun: boolean): string {
  const lines = [
    ...lists.map(
      (list) => `${list.timeline}: ${plural(list.entries, "entry", "entries")}, ${formatSize(list.bytes)}`,
    ),
    ...Object.entries({ "fetched threads": threads, media })
      .filter(([, { files }]) => files > 0)
      .map(([name, sum]) => `${name}: ${plural(sum.files, "file")}, ${formatSize(sum.bytes)}`),
  ];
  if (lines.length === 0) return "nothing to prune";
  return [`${isDryRun ? "would free" : "freed"} ${formatSize(bytes)}`, ...lines].join("\n  ");
}

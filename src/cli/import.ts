import { loadImport } from "../features/archive/index.ts";
import { plural } from "../formats/text/text.ts";
import { EXIT, type ExitCode } from "../model/errors.ts";
import type { ImportResult } from "../model/results.ts";
import { OWN_ACCOUNTS } from "./support/account.ts";
import type { Call } from "./support/command.ts";
import { keepMemoryLow } from "./support/memory.ts";
import { print, printError, printJson } from "./support/print.ts";
import { ProgressLine } from "./support/terminal.ts";

export async function runImport(call: Call): Promise<ExitCode> {
  keepMemoryLow();
  const line = new ProgressLine();
  let lastStep = "";
  const onProgress = (step: string): void => {
    if (step === lastStep) return;
    lastStep = step;
    if (call.flag("progress")) printError(step);
    else line.show(step);
  };
  const target = { account: call.account, as: call.text("as") };
  const { importArchive } = await loadImport();
  const result = await importArchive(call.words[0] ?? "", target, OWN_ACCOUNTS, onProgress).finally(() =>
    line.clear(),
  );
  for (const notice of result.notices) printError(`msync: ${notice}`);
  if (call.flag("json")) printJson(result);
  else print(summaryOf(result));
  return result.unreadable > 0 ? EXIT.needsUser : EXIT.done;
}

function summaryOf({ account, added, updated, known, attachments, missing }: ImportResult): string {
  const posts = `${plural(added, "post")} imported, ${updated > 0 ? `${updated} updated, ` : ""}${known} already there`;
  return `${account}: ${posts}; ${plural(attachments, "attachment")} copied${missing > 0 ? `, ${missing} missing` : ""}.`;
}

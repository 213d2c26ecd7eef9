import { type AnnounceResult, type AnnounceStep, announce } from "../features/blog/index.ts";
import { plural, safeLine } from "../formats/text/text.ts";
import { EXIT, type ExitCode } from "../model/errors.ts";
import { accountOf } from "./support/account.ts";
import type { Call } from "./support/command.ts";
import { print, printError, warn } from "./support/print.ts";

const VERBS: Record<AnnounceStep["does"], [done: string, dryRun: string]> = {
  announce: ["Queued", "Would queue"],
  reword: ["Changed the queued post of", "Would change the queued post of"],
  edit: ["Queued an edit of", "Would queue an edit of"],
  remove: ["Removed the queued post of", "Would remove the queued post of"],
  delete: ["Queued the deletion of", "Would queue the deletion of"],
};

export async function runAnnounce(call: Call): Promise<ExitCode> {
  const account = accountOf(call);
  const dryRun = call.flag("dry-run");
  const result = await announce(account, call.words[0] ?? "", {
    since: call.text("since"),
    base: call.text("base"),
    force: call.flag("force"),
    template: call.text("template"),
    visibility: call.text("visibility"),
    cw: call.text("cw"),
    at: call.text("at"),
    site: call.text("site"),
    delete: call.flag("delete"),
    comments: call.text("comments"),
    hide: call.list("hide"),
    dryRun,
    notify: warn,
  });
  for (const line of linesOf(result, dryRun)) print(line);
  if (result.comments) {
    const { written, unchanged, removed } = result.comments;
    const counts = `${written} written, ${unchanged} unchanged, ${removed} removed`;
    print(`Comments files${dryRun ? ", if this were no dry run" : ""}: ${counts}.`);
  }
  for (const problem of result.problems) printError(`msync: ${problem}`);
  return result.problems.length > 0 ? EXIT.needsUser : EXIT.done;
}

function linesOf({ steps, noted, waiting, isFirstRun, problems }: AnnounceResult, dryRun: boolean): string[] {
  const lines = steps.flatMap(({ does, title, link, entryId, text, picture, due }) => {
    const name = safeLine(title || link || entryId);
    const details = dryRun && text ? [...text.split("\n"), ...(picture ? [`attached: ${picture}`] : [])] : [];
    return [
      `${VERBS[does][Number(dryRun)]} "${name}"${due ? ` (due ${due})` : ""}`,
      ...details.map((line) => `    ${line}`.trimEnd()),
    ];
  });
  const entries = (count: number): string => plural(count, "entry", "entries");
  if (noted > 0) {
    const occasion = isFirstRun ? "This feed is new. " : "";
    lines.push(`${occasion}${dryRun ? "Would note" : "Noted"} ${entries(noted)}, not to be announced.`);
  }
  if (waiting > 0) lines.push(`Waiting for the date of ${entries(waiting)}.`);
  return lines.length + problems.length > 0 ? lines : ["Nothing new."];
}

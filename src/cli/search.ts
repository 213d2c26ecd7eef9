import { searchEntries } from "../app/reading/search.ts";
import { entryJsonIn, parseListEntry } from "../formats/list/parse.ts";
import { safeText } from "../formats/text/text.ts";
import { parseBound } from "../formats/values/when.ts";
import { EXIT, type ExitCode, UsageError } from "../model/errors.ts";
import { accountOf } from "./support/account.ts";
import type { Call } from "./support/command.ts";
import { keepMemoryLowest } from "./support/memory.ts";
import { printRaw, toSafeJson } from "./support/print.ts";
import { isTerminal } from "./support/terminal.ts";

export async function search(call: Call): Promise<ExitCode> {
  keepMemoryLowest();
  const [from, since, until] = ["from", "since", "until"].map((name) => call.text(name));
  if (call.words.length === 0 && !from && !since && !until) {
    throw new UsageError("Give words to look for, or --from, --since or --until.");
  }
  const query = {
    words: call.words,
    from,
    since: parseBound(since, "since"),
    until: parseBound(until, "until"),
  };
  const account = accountOf(call);
  const find = call.flag("archive")
    ? (await import("../features/archive/index.ts")).searchWithArchive
    : searchEntries;
  const results = find(account, query, call.list("in"));
  if (isTerminal(1) && !call.flag("raw") && !call.flag("json")) {
    // Loaded only here, so that a script does not wait for the code that measures text.
    const { printFound } = await import("./support/cards.ts");
    return printFound(call, account, results) ? EXIT.done : EXIT.needsUser;
  }
  let exitCode: ExitCode = EXIT.needsUser;
  for (const { file, texts } of results) {
    if (texts.length === 0) continue;
    exitCode = EXIT.done;
    const asJson = (text: string): string => `${toSafeJson(entryJsonIn(file, parseListEntry(text)))}\n`;
    if (!printRaw(call.flag("json") ? texts.map(asJson).join("") : safeText(texts.join("")))) break;
  }
  return exitCode;
}

import { searchEntries } from "../app/reading/search.ts";
import { entryJsonIn, parseListEntry } from "../formats/list/parse.ts";
import { safeText } from "../formats/text/text.ts";
import { parseBound } from "../formats/values/when.ts";
import { EXIT, type ExitCode, UsageError } from "../model/errors.ts";
import { accountOf } from "./support/account.ts";
import type { Call } from "./support/command.ts";
import { printRaw, toSafeJson } from "./support/print.ts";

export function search(call: Call): ExitCode {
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
  let exitCode: ExitCode = EXIT.needsUser;
  for (const { file, texts } of searchEntries(accountOf(call), query, call.list("in"))) {
    if (texts.length === 0) continue;
    exitCode = EXIT.done;
    const asJson = (text: string): string => `${toSafeJson(entryJsonIn(file, parseListEntry(text)))}\n`;
    if (!printRaw(call.flag("json") ? texts.map(asJson).join("") : safeText(texts.join("")))) break;
  }
  return exitCode;
}

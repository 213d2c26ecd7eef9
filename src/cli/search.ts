import { listEntryJson, parseListEntry } from "../formats/list/parse.ts";
import { listFileOf } from "../formats/list/timeline-name.ts";
import { safeText } from "../formats/text/text.ts";
import { parseBound } from "../formats/values/when.ts";
import { EXIT, type ExitCode, UsageError } from "../model/errors.ts";
import type { Account } from "../store/account/account.ts";
import { chooseAccount } from "../store/account/accounts.ts";
import { listFiles } from "../store/lists/list-files.ts";
import { searchLists } from "../store/lists/search.ts";
import { matchTimeline, timelinesOnDisk } from "../store/lists/timeline-choice.ts";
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
  const account = chooseAccount(call.account);
  let exitCode: ExitCode = EXIT.needsUser;
  for (const { file, texts } of searchLists(account, filesToSearch(account, call.list("in")), query)) {
    if (texts.length === 0) continue;
    exitCode = EXIT.done;
    const asJson = (text: string): string =>
      `${toSafeJson({ file, ...listEntryJson(parseListEntry(text)) })}\n`;
    if (!printRaw(call.flag("json") ? texts.map(asJson).join("") : safeText(texts.join("")))) break;
  }
  return exitCode;
}

/** A timeline includes its renamed and filed-away lists: `old/home.list`, `home-2026.list`, `home.list.1`. */
function filesToSearch(account: Account, names: string[]): string[] {
  const files = listFiles(account);
  if (names.length === 0) return files;
  const stems = names.map((name) =>
    listFileOf(matchTimeline(name, timelinesOnDisk(account))).replace(/\.list$/, ""),
  );
  const belongsTo = (file: string, stem: string): boolean => {
    const bare =
      stem.includes("/") || /^(lists|tags|users|fetched)\//.test(file) ? file : file.replace(/.*\//, "");
    return bare.startsWith(stem) && (stem.includes("/") ? /^\.list/ : /^[._-]/).test(bare.slice(stem.length));
  };
  return files.filter((file) => stems.some((stem) => belongsTo(file, stem)));
}

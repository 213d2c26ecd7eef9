import { queueLinesOf } from "../app/queue/actions.ts";
import {
  checkAllRemoved,
  clearEntries,
  listQueue,
  parseKind,
  parseRemovable,
  removeEntries,
  retryEntries,
  type Withdrawal,
  withdrawalWarning,
} from "../app/queue/changes.ts";
import { shellWord } from "../formats/text/text.ts";
import { targetWords } from "./queue-actions.ts";
import { accountOf } from "./support/account.ts";
import type { Call } from "./support/command.ts";
import { print, printError, printJson } from "./support/print.ts";
import { queueLines } from "./support/queue-lines.ts";
import { isTerminal } from "./support/terminal.ts";

function tellFates(withdrawals: Withdrawal[]): void {
  for (const withdrawal of withdrawals) {
    const [{ line, kept }, warning] = [withdrawal, withdrawalWarning(withdrawal)];
    if (kept && isTerminal(2)) printError(`The text of ${line} is kept in ${kept}.`);
    if (warning) printError(warning);
  }
}

export function remove(call: Call): void {
  const [kindWord = "", ...words] = call.words;
  const kind = parseKind(kindWord);
  const targets = targetWords(kind, words).map((word) => parseRemovable(kind, word));
  const removals = removeEntries(accountOf(call), kind, targets);
  tellFates(removals.flatMap(({ withdrawals }) => withdrawals));
  checkAllRemoved(kind, removals);
}

export function clear(call: Call): void {
  const kind = parseKind(call.words[0] ?? "");
  tellFates(clearEntries(accountOf(call), kind));
}

export function retry(call: Call): void {
  const { released, doubtful } = retryEntries(accountOf(call), call.words);
  for (const line of released) print(`${line} will be tried at the next sync.`);
  for (const { line, name } of doubtful) {
    printError(`${line} may be published already. To send it anyway: msync queue retry ${shellWord(name)}`);
  }
  if (released.length + doubtful.length === 0) printError("Nothing was held.");
}

export function printQueue(call: Call): void {
  const account = accountOf(call);
  if (call.flag("json")) return void printJson(listQueue(account));
  const lines = call.flag("long") ? queueLines(listQueue(account)) : queueLinesOf(account);
  if (lines.length > 0) print(lines.join("\n"));
}

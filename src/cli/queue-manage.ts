import path from "node:path";
import { suggestion } from "../formats/text/suggest.ts";
import { shellWord } from "../formats/text/text.ts";
import { withoutFieldName } from "../formats/values/address.ts";
import { MsyncError, UsageError } from "../model/errors.ts";
import { isWebUrl, looksLikeId } from "../model/ids.ts";
import { QUEUE_KIND_NAMES, type QueueEntry, type QueueKind } from "../model/queue.ts";
import { chooseAccount } from "../store/account/accounts.ts";
import { findPoll } from "../store/lists/list-files.ts";
import { readQueue } from "../store/outbox/add-actions.ts";
import { isDoubtful, removeOrUndo, retryHeld, type Withdrawal, withdraw } from "../store/outbox/changes.ts";
import type { Outbox } from "../store/outbox/outbox.ts";
import { viewQueue } from "../store/outbox/view.ts";
import { parseTargets, withPastedLines } from "./queue-actions.ts";
import type { Call } from "./support/command.ts";
import { openOutbox } from "./support/open-outbox.ts";
import { print, printError, printJson } from "./support/print.ts";
import { queueLines } from "./support/queue-lines.ts";
import { isTerminal } from "./support/terminal.ts";

function parseKind(word = ""): QueueKind {
  const kind = QUEUE_KIND_NAMES.find((known) => known === word.toLowerCase());
  if (!kind) {
    throw new UsageError(`There is no kind of entry "${word}"; ${suggestion(word, QUEUE_KIND_NAMES)}`);
  }
  return kind;
}

function tellFates(withdrawals: Withdrawal[]): void {
  for (const { line, fate, kept } of withdrawals) {
    if (kept && isTerminal(2)) printError(`The text of ${line} is kept in ${kept}.`);
    if (fate === "scheduled") {
      printError(`${line} is scheduled on the server. Sync before its time to cancel it there.`);
    }
    if (fate === "unsettled") {
      printError(`${line} is out of the queue, but it had been sent and may have arrived.`);
    }
  }
}

export function remove(call: Call): void {
  const [kindWord, ...words] = call.words;
  const kind = parseKind(kindWord);
  const hasNames = kind === "post" || kind === "edit";
  const targets = hasNames ? withPastedLines(words) : parseTargets(kind, words);
  const outbox = openOutbox(chooseAccount(call.account));
  const missing = targets.filter(
    (target) => !(hasNames ? removeFile(outbox, kind, target) : removeAction(outbox, kind, target)),
  );
  if (missing.length > 0) {
    throw new MsyncError(
      `No ${kind} ${missing.join(", ")} is queued. "msync queue print --long" shows what is.`,
    );
  }
}

function removeAction(outbox: Outbox, kind: QueueKind, target: string): boolean {
  if (kind !== "vote") return removeOrUndo(outbox, kind, target);
  const targets = [target, findPoll(outbox.account, target)?.statusId];
  const withdrawals = withdraw(outbox, (entry) => entry.kind === kind && targets.includes(entry.target));
  tellFates(withdrawals);
  return withdrawals.length > 0;
}

function removeFile(outbox: Outbox, kind: QueueKind, word: string): boolean {
  const id = withoutFieldName(word);
  const names = isWebUrl(id) ? [] : [word, path.basename(word)];
  const isNamed = (entry: QueueEntry): boolean =>
    entry.kind === kind && !entry.undo && (names.includes(entry.file ?? "") || entry.target === id);
  const withdrawals = withdraw(outbox, isNamed);
  tellFates(withdrawals);
  if (withdrawals.length > 0 || kind !== "post") return withdrawals.length > 0;
  // A name such as part1, whose post has left meanwhile, is not to be taken for an id.
  const isId = looksLikeId(id) && (/^\d+$/.test(id) || id.length >= 12 || id.includes("/"));
  return (isId || isWebUrl(id)) && removeOrUndo(outbox, kind, id);
}

export function clear(call: Call): void {
  const kind = parseKind(call.words[0]);
  const outbox = openOutbox(chooseAccount(call.account));
  tellFates(withdraw(outbox, (entry) => entry.kind === kind));
}

export function retry(call: Call): void {
  const outbox = openOutbox(chooseAccount(call.account));
  const namesOf = ({ file, target, line }: QueueEntry): string[] => [file ?? target, target, line];
  const { entries } = outbox.queue;
  const unknown = call.words.filter((word) => !entries.some((entry) => namesOf(entry).includes(word)));
  if (unknown.length > 0) {
    throw new MsyncError(`Nothing named ${unknown.join(", ")} is queued. "msync status" shows what is held.`);
  }
  const released = retryHeld(outbox, (entry) =>
    call.words.length > 0
      ? namesOf(entry).some((name) => call.words.includes(name))
      : !isDoubtful(outbox, entry),
  );
  for (const line of released) print(`${line} will be tried at the next sync.`);
  const doubtful = call.words.length > 0 ? [] : entries.filter((entry) => isDoubtful(outbox, entry));
  for (const { line, file = "" } of doubtful) {
    printError(`${line} may be published already. To send it anyway: msync queue retry ${shellWord(file)}`);
  }
  if (released.length + doubtful.length === 0) printError("Nothing was held.");
}

export function printQueue(call: Call): void {
  const account = chooseAccount(call.account);
  if (call.flag("json")) return void printJson(viewQueue(openOutbox(account)));
  const lines = call.flag("long") ? queueLines(viewQueue(openOutbox(account))) : readQueue(account).lines;
  if (lines.length > 0) print(lines.join("\n"));
}

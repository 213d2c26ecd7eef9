import path from "node:path";
import { withoutFieldName } from "../formats/address.ts";
import { suggestion } from "../formats/suggest.ts";
import { shellWord } from "../formats/text.ts";
import { MsyncError, UsageError } from "../model/errors.ts";
import { isWebUrl, looksLikeId } from "../model/ids.ts";
import { QUEUE_KIND_NAMES, type QueueEntry, type QueueKind } from "../model/queue.ts";
import { chooseAccount } from "../store/accounts.ts";
import { findPoll } from "../store/list-files.ts";
import {
  cancelScheduled,
  removeOrUndo,
  retryHeld,
  type Withdrawal,
  withdraw,
} from "../store/queue-changes.ts";
import { QueueFile } from "../store/queue-file.ts";
import { viewQueue } from "../store/queue-view.ts";
import type { StateFile } from "../store/state-file.ts";
import { parseTargets, withPastedLines } from "./queue-actions.ts";
import type { Call } from "./support/command.ts";
import { openState } from "./support/open-state.ts";
import { print, printError, printJson } from "./support/print.ts";
import { queueLines } from "./support/queue-lines.ts";

function parseKind(word = ""): QueueKind {
  const kind = QUEUE_KIND_NAMES.find((known) => known === word.toLowerCase());
  if (!kind) {
    throw new UsageError(`There is no kind of entry "${word}"; ${suggestion(word, QUEUE_KIND_NAMES)}`);
  }
  return kind;
}

function tellFates(withdrawals: Withdrawal[]): void {
  for (const { line, fate } of withdrawals) {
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
  const store = openState(chooseAccount(call.account));
  const missing = targets.filter(
    (target) => !(hasNames ? removeFile(store, kind, target) : removeAction(store, kind, target)),
  );
  if (missing.length > 0) {
    throw new MsyncError(
      `No ${kind} ${missing.join(", ")} is queued. "msync queue print --long" shows what is.`,
    );
  }
}

function removeAction(store: StateFile, kind: QueueKind, target: string): boolean {
  if (kind !== "vote") return removeOrUndo(store, kind, target);
  const targets = [target, findPoll(store.account, target)?.statusId];
  const withdrawals = withdraw(store, (entry) => entry.kind === kind && targets.includes(entry.target));
  tellFates(withdrawals);
  return withdrawals.length > 0;
}

function removeFile(store: StateFile, kind: QueueKind, word: string): boolean {
  const id = withoutFieldName(word);
  const names = isWebUrl(id) ? [] : [word, path.basename(word)];
  const isNamed = (entry: QueueEntry): boolean =>
    entry.kind === kind && !entry.undo && (names.includes(entry.file ?? "") || entry.target === id);
  const withdrawals = withdraw(store, isNamed);
  if (kind === "post") {
    withdrawals.push(...cancelScheduled(store, (line) => names.some((name) => line === `POST ${name}`)));
  }
  tellFates(withdrawals);
  if (withdrawals.length > 0 || kind !== "post") return withdrawals.length > 0;
  // A name such as part1, whose post has left meanwhile, is not to be taken for an id.
  const isId = looksLikeId(id) && (/^\d+$/.test(id) || id.length >= 12 || id.includes("/"));
  return (isId || isWebUrl(id)) && removeOrUndo(store, kind, id);
}

export function clear(call: Call): void {
  const kind = parseKind(call.words[0]);
  const store = openState(chooseAccount(call.account));
  tellFates(withdraw(store, (entry) => entry.kind === kind));
  if (kind === "post") tellFates(cancelScheduled(store, () => true));
}

export function retry(call: Call): void {
  const store = openState(chooseAccount(call.account));
  const isDoubtful = ({ line }: QueueEntry): boolean => store.current.entries[line]?.hold?.unsettled === true;
  const namesOf = ({ file, target, line }: QueueEntry): string[] => [file ?? target, target, line];
  const { entries } = new QueueFile(store.account);
  const unknown = call.words.filter((word) => !entries.some((entry) => namesOf(entry).includes(word)));
  if (unknown.length > 0) {
    throw new MsyncError(`Nothing named ${unknown.join(", ")} is queued. "msync status" shows what is held.`);
  }
  const released = retryHeld(store, (entry) =>
    call.words.length > 0 ? namesOf(entry).some((name) => call.words.includes(name)) : !isDoubtful(entry),
  );
  for (const line of released) print(`${line} will be tried at the next sync.`);
  const doubtful = call.words.length > 0 ? [] : entries.filter(isDoubtful);
  for (const { line, file = "" } of doubtful) {
    printError(`${line} may be published already. To send it anyway: msync queue retry ${shellWord(file)}`);
  }
  if (released.length + doubtful.length === 0) printError("Nothing was held.");
}

export function printQueue(call: Call): void {
  const account = chooseAccount(call.account);
  if (call.flag("json")) return void printJson(viewQueue(openState(account)));
  const lines = call.flag("long") ? queueLines(viewQueue(openState(account))) : new QueueFile(account).lines;
  if (lines.length > 0) print(lines.join("\n"));
}

import type { Account } from "../app/accounts.ts";
import { queueLinesOf, targetsByKind } from "../app/queue/actions.ts";
import {
  checkAllRemoved,
  clearEntries,
  kindUndoneBy,
  listQueue,
  parseKind,
  parseRemovable,
  type Removal,
  removeEntries,
  removeUndos,
  retryEntries,
  type Withdrawal,
  withdrawalWarning,
} from "../app/queue/changes.ts";
import { discardProposals, isPending, pendingIds, proposalsOf } from "../features/assistant/index.ts";
import { plural, shellWord } from "../formats/text/text.ts";
import { UsageError } from "../model/errors.ts";
import { isProposalId } from "../model/ids.ts";
import type { QueueKind } from "../model/queue.ts";
import { noticeUnlisted, targetWords } from "./queue-actions.ts";
import { accountOf } from "./support/account.ts";
import type { Call } from "./support/command.ts";
import { print, printError, printJson } from "./support/print.ts";
import { queueLines } from "./support/queue-lines.ts";
import { isTerminal } from "./support/terminal.ts";

function tellFates(account: Account, withdrawals: Withdrawal[]): void {
  for (const withdrawal of withdrawals) {
    const [{ line, kept }, warning] = [withdrawal, withdrawalWarning(account, withdrawal)];
    if (kept && isTerminal(2)) printError(`The text of ${line} is kept in ${kept}.`);
    if (warning) printError(warning);
  }
}

export async function remove(call: Call): Promise<void> {
  const [kindWord = "", ...words] = call.words;
  if (isProposalId(kindWord)) return removeProposed(call, call.words);
  if (words.length === 0 && kindWord.toLowerCase() !== "profile") {
    throw new UsageError('WHAT is missing. See "msync queue remove --help".');
  }
  // Taken for a status id, a proposal's id would queue the undo of something that was never done.
  if (namesProposals(kindWord) || words.some(isProposalId)) {
    const isOfPosts = namesProposals(kindWord) || kindWord.toLowerCase() === "post";
    return isOfPosts ? removeProposed(call, words, !namesProposals(kindWord)) : discard(call, words);
  }
  const undone = kindUndoneBy(kindWord);
  if (!undone) {
    const named = parseKind(kindWord);
    for (const [kind, targets] of targetsByKind(named, targetWords(named, words), parseRemovable))
      await takeBackAll(call, kind, withoutProposed(call, { kind, undo: false }, targets));
    return;
  }
  for (const [kind, targets] of targetsByKind(undone, targetWords(undone, words))) {
    const removals = removeUndos(accountOf(call), kind, withoutProposed(call, { kind, undo: true }, targets));
    tellRemovals(accountOf(call), kind, removals);
    checkAllRemoved(kindWord, removals);
  }
}

/** An approved post is in the queue under its proposal's id. With `takesNames`, so may any other word be. */
async function removeProposed(call: Call, words: string[], takesNames = false): Promise<void> {
  const account = accountOf(call);
  const lines = queueLinesOf(account);
  const queued = words.filter(
    (word) => !isPending(account, word) && (takesNames || lines.includes(`POST ${word}`)),
  );
  const proposed = words.filter((word) => !queued.includes(word));
  if (proposed.length > 0) discard(call, proposed);
  if (queued.length > 0) await takeBack(call, "post", queued);
}

/** Discards the actions that are only proposed, for which an undo would be wrong, and gives the other targets. */
function withoutProposed(
  call: Call,
  action: { kind: QueueKind; undo: boolean },
  targets: string[],
): string[] {
  return targets.filter((target) => {
    const ids = proposalsOf(accountOf(call), { ...action, target });
    if (ids.length === 0) return true;
    discardProposals(accountOf(call), ids);
    printError(`That was only proposed. Discarded ${ids.join(", ")}, and queued nothing for ${target}.`);
    return false;
  });
}

function namesProposals(kindWord: string): boolean {
  return /^proposals?$/i.test(kindWord);
}

function discard(call: Call, ids: string[]): void {
  discardProposals(accountOf(call), ids);
  if (isTerminal(2)) printError(`Discarded ${plural(ids.length, "proposal")}.`);
}

/** `queue unfav` and its like. */
export function undo(call: Call): Promise<void> {
  return takeBack(call, kindUndoneBy(call.command.name) as QueueKind, call.words);
}

async function takeBack(call: Call, typedKind: QueueKind, words: string[]): Promise<void> {
  for (const [kind, targets] of targetsByKind(typedKind, targetWords(typedKind, words), parseRemovable))
    await takeBackAll(call, kind, targets);
}

async function takeBackAll(call: Call, kind: QueueKind, targets: string[]): Promise<void> {
  const account = accountOf(call);
  const removals = removeEntries(account, kind, targets);
  tellRemovals(account, kind, removals);
  const undone = removals.filter(({ undo, actions }) => undo && !actions?.length);
  await noticeUnlisted(
    account,
    kind,
    undone.map(({ target }) => target),
  );
  checkAllRemoved(kind, removals);
}

function tellRemovals(account: Account, kind: QueueKind, removals: Removal[]): void {
  for (const { target, withdrawals, actions = [], undo } of removals) {
    const taken = withdrawals.filter(({ fate }) => fate === "gone").map(({ line }) => line);
    const said = [...actions, ...taken].map((line) => `Took ${line} out of the queue.`);
    if (undo && kind === "post") {
      said.push(
        `Queued the DELETION of the published post ${target}. The next sync deletes it for good.`,
        `To keep the post: msync queue remove unpost ${shellWord(target)}`,
      );
    } else if (undo && actions.length === 0) {
      said.push(`Queued ${undo}, since the ${kind} was not in the queue.`);
    }
    if (isTerminal(2)) for (const line of said) printError(line);
    tellFates(account, withdrawals);
  }
}

export function clear(call: Call): void {
  if (namesProposals(call.words[0] ?? "")) return void discard(call, pendingIds(accountOf(call)));
  const kind = parseKind(call.words[0] ?? "");
  const withdrawals = clearEntries(accountOf(call), kind);
  if (isTerminal(2)) printError(`Took ${plural(withdrawals.length, "entry", "entries")} out of the queue.`);
  tellFates(accountOf(call), withdrawals);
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

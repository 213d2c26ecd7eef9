import { parseTarget, queueActions } from "../app/queue/actions.ts";
import { kindRow, type QueueKind } from "../model/queue.ts";
import { accountOf } from "./support/account.ts";
import type { Call } from "./support/command.ts";

/** Joins the words of a `status id: 123` line that was pasted without quotes, and splits pasted lines. */
export function withPastedLines(words: string[]): string[] {
  const lines = words.flatMap((word) => (word.trim() === "" ? word : word.trim().split(/\s*\n\s*/)));
  return lines.filter(
    (word, index) => !/^(id|to|url):$/i.test(word) && !/^(id|to):$/i.test(lines[index + 1] ?? ""),
  );
}

/** The words that name the targets of this kind of entry. Only a post is ever named by a pasted line. */
export function targetWords(kind: QueueKind, words: string[]): string[] {
  return kindRow(kind).takes === "account" ? words : withPastedLines(words);
}

export function runAction(call: Call): void {
  const kind = call.command.name as QueueKind;
  const targets = targetWords(kind, call.words).map((word) => parseTarget(kind, word));
  queueActions(accountOf(call), kind, targets);
}

import { makeEntry } from "../formats/account/queue-line.ts";
import { parseAccountReference, parseStatusReference } from "../formats/values/address.ts";
import { kindRow, type QueueKind } from "../model/queue.ts";
import { chooseAccount } from "../store/account/accounts.ts";
import { enqueue } from "../store/outbox/add-actions.ts";
import type { Call } from "./support/command.ts";

/** Joins the words of a `status id: 123` line that was pasted without quotes, and splits pasted lines. */
export function withPastedLines(words: string[]): string[] {
  const lines = words.flatMap((word) => (word.trim() === "" ? word : word.trim().split(/\s*\n\s*/)));
  return lines.filter(
    (word, index) => !/^(id|to|url):$/i.test(word) && !/^(id|to):$/i.test(lines[index + 1] ?? ""),
  );
}

export function parseTargets(kind: QueueKind, words: string[]): string[] {
  if (kindRow(kind).takes === "account") {
    return words.map((word) => parseAccountReference(word, kind === "follow"));
  }
  return withPastedLines(words).map(parseStatusReference);
}

export function queueActions(call: Call): void {
  const kind = call.command.name as QueueKind;
  const entries = parseTargets(kind, call.words).map((target) => makeEntry({ kind, undo: false, target }));
  enqueue(chooseAccount(call.account), entries);
}

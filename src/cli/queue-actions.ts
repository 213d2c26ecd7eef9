import fs from "node:fs";
import { type Account, chooseAccount } from "../app/accounts.ts";
import { parseActions, queueActions } from "../app/queue/actions.ts";
import { isAboutPost, type QueueKind } from "../model/queue.ts";
import type { Call } from "./support/command.ts";
import { warn } from "./support/print.ts";

/** Joins the words of a `status id: 123` line that was pasted without quotes, and splits pasted lines. */
export function withPastedLines(words: string[]): string[] {
  const lines = words.flatMap((word) => (word.trim() === "" ? word : word.trim().split(/\s*\n\s*/)));
  return lines.filter(
    (word, index) => !/^(id|to|url):$/i.test(word) && !/^(id|to):$/i.test(lines[index + 1] ?? ""),
  );
}

/** The words that name the targets of this kind of entry. Only a post is ever named by a pasted line. */
export function targetWords(kind: QueueKind, words: string[]): string[] {
  return isAboutPost(kind) ? withPastedLines(words) : words;
}

export async function runAction(call: Call): Promise<void> {
  const kind = call.command.name as QueueKind;
  const entries = parseActions(kind, targetWords(kind, call.words), call.text("for"));
  // Not `accountOf`, which would load the features and slow the start.
  const account = chooseAccount(call.account, { warn });
  queueActions(account, entries);
  await noticeUnlisted(
    account,
    kind,
    entries.map(({ target }) => target),
  );
}

/** Tells someone at a terminal of ids that may be mistyped. Scripts and editors are spared the search. */
export async function noticeUnlisted(account: Account, kind: QueueKind, targets: string[]): Promise<void> {
  // Loading `node:tty` takes milliseconds, so pipes and files are ruled out first. Wine refuses that question.
  const isTerminal = (fd: number): boolean =>
    (process.platform === "win32" || fs.fstatSync(fd).isCharacterDevice()) &&
    process.getBuiltinModule("node:tty").isatty(fd);
  if (!isAboutPost(kind) || !isTerminal(1) || !isTerminal(2)) return;
  (await import("./queue-notices.ts")).doubtIds(account, targets);
}

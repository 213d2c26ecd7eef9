import fs from "node:fs";
import { type Account, chooseAccount } from "../app/accounts.ts";
import { enqueue, parseActions } from "../app/queue/actions.ts";
import { isAboutPost, type QueueKind } from "../model/queue.ts";
import type { Call } from "./support/command.ts";
import { printError, warn } from "./support/print.ts";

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
  enqueue(account, entries);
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
  const { unlistedIds } = await import("../app/queue/recent.ts");
  // The entry stays queued, since the id may well come from an older entry or from another app.
  for (const id of unlistedIds(account, targets)) {
    printError(`No recent entry has the id ${id}. It is queued all the same; check it for a typo.`);
  }
}

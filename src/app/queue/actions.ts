// This folder is what a user does to the queue. This file adds favs, follows and the like, and loads as little
// as it can, since scripts and editors call it for every key. `posts.ts` and `vote.ts` add what has to be
// checked first, and `changes.ts` shows, removes and retries entries.

import { makeEntry } from "../../formats/account/queue-line.ts";
import { domainIn, memberIn, memberTarget, parseDomain, parseWords } from "../../formats/account/targets.ts";
import { parseAccountReference, parseStatusReference } from "../../formats/values/address.ts";
import { parseDuration } from "../../formats/values/quantities.ts";
import { UsageError } from "../../model/errors.ts";
import { kindRow, type QueueEntry, type QueueKind } from "../../model/queue.ts";
import type { Account } from "../../store/account/account.ts";
import { readQueue } from "../../store/outbox/add-actions.ts";

export { enqueue } from "../../store/outbox/add-actions.ts";

/** The post, account, hashtag or the like that a typed word means to this kind of entry. */
export function parseTarget(kind: QueueKind, word: string): string {
  const { takes } = kindRow(kind);
  if (takes === "account") return parseAccountReference(word, kind === "follow");
  if (takes === "domain") return parseDomain(word);
  if (takes === "text") return kind === "search" ? parseWords(word) : word;
  if (takes !== "member") return parseStatusReference(word);
  const member = memberIn(word);
  if (!member) throw new UsageError("Give the list's title, and then the account.");
  return memberTarget(member);
}

/** Makes one word of each target that is typed as several: the words of a search, or a list's title and an account. */
function wordPerTarget(kind: QueueKind, words: string[]): string[] {
  const [title = "", ...accounts] = words;
  if (kind === "list" && accounts.length > 0)
    return accounts.map((account) => memberTarget({ title, account }));
  return kind === "search" ? [words.join(" ")] : words;
}

/**
 * The targets of the words, by the kind of entry that they call for. That is the typed kind, except that `block`
 * also takes domains. All the words are checked before the caller acts on any.
 */
export function targetsByKind(
  kind: QueueKind,
  typed: string[],
  parse: typeof parseTarget = parseTarget,
): [QueueKind, string[]][] {
  const words = wordPerTarget(kind, typed);
  const domains = kind === "block" ? words.flatMap((word) => domainIn(word) || []) : [];
  const others = words.filter((word) => kind !== "block" || !domainIn(word)).map((word) => parse(kind, word));
  if (domains.length === 0) return [[kind, others]];
  return others.length > 0
    ? [
        [kind, others],
        ["block-domain", domains],
      ]
    : [["block-domain", domains]];
}

/** The entries for typed words. `duration` is for a mute. */
export function parseActions(typedKind: QueueKind, typed: string[], duration?: string): QueueEntry[] {
  if (duration !== undefined && !parseDuration(duration)) {
    throw new UsageError(`"${duration}" is no length of time; write one such as 12h or 7d.`);
  }
  return targetsByKind(typedKind, typed).flatMap(([kind, targets]) =>
    targets.map((target) => makeEntry({ kind, undo: false, target, duration: duration?.replace(/\s/g, "") })),
  );
}

/** The lines of `sync.queue`, without a look at their state. */
export function queueLinesOf(account: Account): string[] {
  return readQueue(account).lines;
}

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
import { enqueue, readQueue } from "../../store/outbox/add-actions.ts";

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
export function wordPerTarget(kind: QueueKind, words: string[]): string[] {
  const [title = "", ...accounts] = words;
  if (kind === "list" && accounts.length > 0)
    return accounts.map((account) => memberTarget({ title, account }));
  return kind === "search" ? [words.join(" ")] : words;
}

/** The words by the kind of entry that they call for. That is the typed kind, except that `block` also takes domains. */
export function byKind(kind: QueueKind, words: string[]): [QueueKind, string[]][] {
  const domains = kind === "block" ? words.filter(domainIn) : [];
  const others = words.filter((word) => !domains.includes(word));
  if (domains.length === 0) return [[kind, words]];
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
  return byKind(typedKind, wordPerTarget(typedKind, typed)).flatMap(([kind, words]) =>
    words.map((word) =>
      makeEntry({
        kind,
        undo: false,
        target: parseTarget(kind, word),
        duration: duration?.replace(/\s/g, ""),
      }),
    ),
  );
}

/** What is queued already is not queued again. */
export function queueActions(account: Account, entries: QueueEntry[]): void {
  enqueue(account, entries);
}

/** The lines of `sync.queue`, without a look at their state. */
export function queueLinesOf(account: Account): string[] {
  return readQueue(account).lines;
}

// The targets of queue entries that are more than a post or an account. Each is kept as one text, the one that
// follows the verb in `sync.queue`, so that the queue can compare and show it like any other target.
import { UsageError } from "../../model/errors.ts";
import type { QueueEntry } from "../../model/queue.ts";
import { lazyPattern } from "../text/lazy-pattern.ts";
import { safeLine, shellWord } from "../text/text.ts";
import { asciiHost, parseAccountReference } from "../values/address.ts";

const domainPattern = lazyPattern(
  String.raw`^(?:https?:\/\/)?((?:[\p{L}\p{M}\p{N}_-]+\.)+[\p{L}\p{M}][\p{L}\p{M}\p{N}-]*)\.?\/?$`,
  "iu",
);

/** The domain in `example.social` or `https://example.social/`, as servers store it. Undefined for anything else. */
export function domainIn(word: string): string | undefined {
  const [, name] = domainPattern().exec(word.trim()) ?? [];
  return name && asciiHost(name);
}

export function parseDomain(word: string): string {
  const domain = domainIn(word);
  if (!domain) throw new UsageError(`"${word}" is not a domain; write one such as example.social.`);
  return domain;
}

/** An account in one of the user's lists. */
export interface Member {
  title: string;
  account: string;
}

/** `"Old crew" wren@example.social` */
export function memberTarget({ title, account }: Member): string {
  const name = safeLine(title).trim();
  if (name === "") throw new UsageError("The list's title is empty.");
  return `${JSON.stringify(name)} ${parseAccountReference(account, false)}`;
}

/** A title that was typed into `sync.queue` by hand may lack its quotes. */
export function memberIn(target: string): Member | undefined {
  const [, typed = "", account] = /^(.*\S)\s+@?(\S+)$/s.exec(target) ?? [];
  if (account === undefined) return undefined;
  try {
    const title = typed.startsWith('"') ? String(JSON.parse(typed)) : typed;
    return memberTarget({ title, account }) ? { title, account } : undefined;
  } catch {
    return undefined;
  }
}

export function comparableTitle(title: string): string {
  return title.normalize().trim().toLowerCase();
}

/** The target as a command takes it. */
export function typedTarget({ kind, target }: QueueEntry): string {
  const member = kind === "list" ? memberIn(target) : undefined;
  if (member && !member.title.startsWith("-"))
    return `${shellWord(member.title)} ${shellWord(member.account)}`;
  // Without its @, a local name with a dot would be taken for a domain.
  return shellWord(kind === "block" && domainIn(target) ? `@${target}` : target);
}

export function parseWords(text: string): string {
  const words = safeLine(text).replace(/\s+/g, " ").trim();
  if (words === "") throw new UsageError("Give words to look for.");
  return words;
}

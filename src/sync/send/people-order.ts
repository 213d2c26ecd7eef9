// What order.ts has to know of entries about accounts: whom each is about, and which depend on others.
import { comparableTitle, memberIn } from "../../formats/account/targets.ts";
import { asciiHost, comparableHandle } from "../../formats/values/address.ts";
import { kindRow, type QueueEntry, type QueueKind } from "../../model/queue.ts";
import type { Outbox } from "../../store/outbox/outbox.ts";

const PROFILE_URL = /^https?:\/\/([^/]+)\/(?:@|users\/)([^/@]+)(?:@([^/]+))?\/?$/i;

/**
 * The kinds of earlier entry about the same account that have to be delivered first. Blocking, muting and
 * rejecting protect the user, and so wait for no other kind. Nor does an unblock, which may be just what a
 * held follow needs.
 */
const PREREQUISITES: Record<string, QueueKind[]> = {
  FOLLOW: ["block", "block-domain"],
  ACCEPT: ["block", "block-domain"],
  LIST: ["follow"],
};

/** The account that an entry is about, as `user@host` however it was typed. */
export function personIn({ account }: Outbox, { kind, target }: QueueEntry): string | undefined {
  const { takes } = kindRow(kind);
  const typed = takes === "member" ? memberIn(target)?.account : takes === "account" ? target : undefined;
  if (typed === undefined) return undefined;
  const [, site = "", user, home = site] = PROFILE_URL.exec(typed) ?? [];
  if (user) return comparableHandle(`${user}@${home}`);
  return typed.includes("@") ? comparableHandle(typed) : `${typed.toLowerCase()}@${asciiHost(account.host)}`;
}

/** The same text for an action and its undo. */
export function actionOf(outbox: Outbox, entry: QueueEntry): string {
  const action = `${entry.kind} ${personIn(outbox, entry) ?? entry.target}`;
  return entry.kind === "list" ? `${action} ${comparableTitle(memberIn(entry.target)?.title ?? "")}` : action;
}

/** The actions, as `actionOf` names them, that hold this entry back while they are undelivered. */
export function prerequisitesOf(outbox: Outbox, entry: QueueEntry): string[] {
  const person = personIn(outbox, entry) ?? "";
  const kinds = PREREQUISITES[entry.line.split(" ", 1).join()] ?? [];
  return kinds.map((kind) => `${kind} ${kind === "block-domain" ? person.split("@")[1] : person}`);
}

/** A list may need the follow, so an account that is about to be followed goes into lists last. */
export function followsBeforeLists<Entry extends QueueEntry>(outbox: Outbox, entries: Entry[]): Entry[] {
  const endsFollowed = new Map(
    entries
      .filter(({ kind, undo }) => kind === "follow" || (kind === "block" && !undo))
      .map((entry) => [personIn(outbox, entry), entry.kind === "follow" && !entry.undo]),
  );
  const waits = (entry: Entry): boolean =>
    entry.kind === "list" && endsFollowed.get(personIn(outbox, entry)) === true;
  return [...entries.filter((entry) => !waits(entry)), ...entries.filter(waits)];
}

// What order.ts has to know of entries about accounts: whom each is about, and which depend on others.
import { memberIn } from "../../formats/account/targets.ts";
import { kindRow, type QueueEntry, type QueueKind } from "../../model/queue.ts";
import type { References } from "../../store/account/references.ts";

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
export function personIn(references: References, { kind, target }: QueueEntry): string | undefined {
  const { takes } = kindRow(kind);
  const typed = takes === "member" ? memberIn(target)?.account : takes === "account" ? target : undefined;
  return typed && references.personKey(typed);
}

/** The same text for an action and its undo. */
export function actionOf(references: References, entry: QueueEntry): string {
  return `${entry.kind} ${references.targetKey(entry)}`;
}

/** The actions, as `actionOf` names them, that hold this entry back while they are undelivered. */
export function prerequisitesOf(references: References, entry: QueueEntry): string[] {
  const person = personIn(references, entry) ?? "";
  const kinds = PREREQUISITES[entry.line.split(" ", 1).join()] ?? [];
  return kinds.map((kind) => `${kind} ${kind === "block-domain" ? person.split("@")[1] : person}`);
}

/** A list may need the follow, so an account that is about to be followed goes into lists last. */
export function followsBeforeLists<Entry extends QueueEntry>(
  references: References,
  entries: Entry[],
): Entry[] {
  const endsFollowed = new Map(
    entries
      .filter(({ kind, undo }) => kind === "follow" || (kind === "block" && !undo))
      .map((entry) => [personIn(references, entry), entry.kind === "follow" && !entry.undo]),
  );
  const waits = (entry: Entry): boolean =>
    entry.kind === "list" && endsFollowed.get(personIn(references, entry)) === true;
  return [...entries.filter((entry) => !waits(entry)), ...entries.filter(waits)];
}

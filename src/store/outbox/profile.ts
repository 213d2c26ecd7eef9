// Changes to the profile are merged into one entry. It then takes one request, and a held change can neither be
// overtaken by a later one nor overwrite it when it is released.
import {
  changeIn,
  formatChange,
  mergeChanges,
  type ProfileChange,
  partsOf,
} from "../../formats/account/profile-change.ts";
import { makeEntry } from "../../formats/account/queue-line.ts";
import { enqueue } from "./add-actions.ts";
import { type Withdrawal, withdraw } from "./changes.ts";
import type { Outbox } from "./outbox.ts";

/**
 * Replaces the queued change, which may be empty, by what `revise` makes of it. Returns the entries that were
 * replaced. A line that cannot be read is left for the user to mend.
 */
export function reviseProfileChange(
  outbox: Outbox,
  revise: (queued: ProfileChange) => ProfileChange,
): Withdrawal[] {
  return outbox.account.locked(() => {
    const queued = outbox.queue.entries.filter(({ kind, target }) => kind === "profile" && changeIn(target));
    const change = revise(mergeChanges(queued.flatMap(({ target }) => changeIn(target) ?? [])));
    const entry = makeEntry({ kind: "profile", undo: false, target: formatChange(change) });
    // The new line comes first, so that a crash in between loses nothing.
    if (partsOf(change).length > 0) enqueue(outbox.account, [entry]);
    const replaced = new Set(queued.map(({ line }) => line).filter((line) => line !== entry.line));
    return replaced.size > 0 ? withdraw(outbox, ({ line }) => replaced.has(line)) : [];
  });
}

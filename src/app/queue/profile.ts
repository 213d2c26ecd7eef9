import {
  mergeChanges,
  type ProfileChange,
  partsOf,
  tidyChange,
  withoutPart,
} from "../../formats/account/profile-change.ts";
import { UsageError } from "../../model/errors.ts";
import type { Account } from "../../store/account/account.ts";
import { type Avatar, storeAvatar } from "../../store/outbox/avatars.ts";
import { type Removal, withdraw } from "../../store/outbox/changes.ts";
import { openOutbox } from "../../store/outbox/outbox.ts";
import { reviseProfileChange } from "../../store/outbox/profile.ts";

/** Merges a change into the one that is queued. `avatar` comes from `prepareAvatar`. */
export function queueProfile(account: Account, typed: Omit<ProfileChange, "avatar">, avatar?: Avatar): void {
  const change = tidyChange(typed);
  if (partsOf(change).length === 0 && !avatar) {
    throw new UsageError("Say what to change: the name, the bio, a field or the avatar.");
  }
  reviseProfileChange(openOutbox(account), (queued) =>
    mergeChanges([queued, { ...change, avatar: avatar && storeAvatar(account, avatar) }]),
  );
}

/** Takes out these parts of the queued change, such as `bio` or `field:Home`. With none named, all of it. */
export function removeProfileParts(account: Account, parts: string[]): Removal[] {
  const outbox = openOutbox(account);
  if (parts.length === 0) {
    const withdrawals = withdraw(outbox, ({ kind }) => kind === "profile");
    return [{ target: "change", isDone: withdrawals.length > 0, withdrawals }];
  }
  return parts.map((part) => {
    let isDone = false;
    let isLast = false;
    const replaced = reviseProfileChange(outbox, (queued) => {
      const rest = withoutPart(queued, part);
      isDone = partsOf(rest).length < partsOf(queued).length;
      isLast = partsOf(rest).length === 0;
      return rest;
    });
    // While other parts stay, the entry is not out of the queue. That it may have arrived is still worth telling.
    const withdrawals = replaced.filter(({ fate }) => isLast || fate !== "gone");
    return { target: part, isDone, withdrawals, actions: isDone && !isLast ? [`the profile's ${part}`] : [] };
  });
}

// The words that a user can choose from, for help texts and completion.
import { changeIn, partsOf } from "../formats/account/profile-change.ts";
import { isTypedAs } from "../model/queue.ts";
import type { Account } from "../store/account/account.ts";
import { Settings } from "../store/account/settings.ts";
import { readQueue } from "../store/outbox/add-actions.ts";

export { LOG_KINDS } from "../store/account/log.ts";
export { ruleFor, SETTING_NAMES, SETTING_RULES, TOKEN_STORES } from "../store/account/setting-rules.ts";
export { textsIn } from "../store/outbox/post-files.ts";

/** The timelines that are turned on. */
export function timelineNames(account: Account): string[] {
  return Settings.read(account)
    .timelines()
    .map(({ name }) => name);
}

/** What the queued actions of one kind, such as `fav`, are aimed at. */
export function queuedTargets(account: Account, wanted: string): string[] {
  const targets = readQueue(account).entries.flatMap(({ kind, undo, target }) =>
    isTypedAs(kind, wanted) && !undo ? target : [],
  );
  return wanted === "profile" ? targets.flatMap((target) => partsOf(changeIn(target) ?? {})) : targets;
}

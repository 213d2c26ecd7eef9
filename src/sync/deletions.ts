import type { PostWatcher } from "../mastodon/api.ts";
import { identityOf } from "../model/ids.ts";
import type { Account } from "../store/account/account.ts";
import { readDeletions, recordDeletion } from "../store/lists/deleted-posts.ts";

/** The members under which the API's answers have posts. */
const HOLDERS = ["reblog", "status", "last_status", "statuses", "ancestors", "descendants"];

/** Records the posts that one sync finds gone, and those that are back: a server also answers 404 for a hidden one. */
export class DeletionWatcher implements PostWatcher {
  /** Only these can come back. For one that goes during this sync, an older answer may still be on its way. */
  private readonly goneBefore: Set<string>;
  private readonly goneNow = new Set<string>();

  constructor(private readonly account: Account) {
    this.goneBefore = new Set(
      [...readDeletions(account)].flatMap(([id, isDeleted]) => (isDeleted ? id : [])),
    );
  }

  onGone(id: string): void {
    const identity = identityOf(id);
    const isRecorded = this.goneBefore.delete(identity) || this.goneNow.has(identity);
    if (!isRecorded) recordDeletion(this.account, id, true);
    this.goneNow.add(identity);
  }

  onFetched(json: unknown): void {
    if (this.goneBefore.size === 0) return;
    for (const id of postIdsIn(json)) {
      if (this.goneBefore.delete(identityOf(id))) recordDeletion(this.account, id, false);
    }
  }
}

function postIdsIn(json: unknown): string[] {
  if (Array.isArray(json)) return json.flatMap(postIdsIn);
  if (typeof json !== "object" || json === null) return [];
  const item = json as Record<string, unknown>;
  // Accounts and notifications have ids too, which can equal a post's.
  const own = "account" in item && "visibility" in item ? [String(item.id)] : [];
  return [...own, ...HOLDERS.flatMap((holder) => postIdsIn(item[holder]))];
}

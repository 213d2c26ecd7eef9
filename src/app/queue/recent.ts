import { isWebUrl } from "../../model/ids.ts";
import type { Account } from "../../store/account/account.ts";
import { findRecentPosts } from "../../store/lists/recent.ts";

/** The ids that may be mistyped, since no recent entry has them. A URL usually comes from outside the lists. */
export function unlistedIds(account: Account, references: string[]): string[] {
  const ids = [...new Set(references)].filter((reference) => !isWebUrl(reference));
  const found = findRecentPosts(account, ids);
  return ids.filter((id) => !found.has(id));
}

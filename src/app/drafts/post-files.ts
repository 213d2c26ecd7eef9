// Post files before they are queued.

import fs from "node:fs";
import type { ListEntry } from "../../formats/list/parse.ts";
import { refusalIn } from "../../formats/post/notes.ts";
import { formatPostFile } from "../../formats/post/post-file.ts";
import { safeLine } from "../../formats/text/text.ts";
import type { Draft } from "../../model/post.ts";
import type { UnsentView } from "../../model/results.ts";
import type { Account } from "../../store/account/account.ts";
import { StateFile } from "../../store/account/state-file.ts";
import { ifPresent, replaceFile } from "../../store/disk/files.ts";
import { draftFiles } from "../../store/drafts/draft-files.ts";
import { withReplyDefaults } from "../../store/drafts/reply-defaults.ts";

export const DEFAULT_POST_NAME = "new_post";

/**
 * Gives a reply the mentions, warning and visibility that its parent calls for, from the first of the accounts
 * whose lists hold the parent. An empty warning means not to take the parent's. With `keepsVisibility` the
 * draft's own visibility stands, even if that is the account's default. Giving `parent` spares the search.
 */
export function fillInReply(
  accounts: Account[],
  draft: Draft,
  { keepsVisibility, parent }: { keepsVisibility: boolean; parent?: ListEntry },
): { draft: Draft; parent?: ListEntry; notice?: string } {
  const withoutEmptyWarning = (filled: Draft): Draft => ({ ...filled, warning: filled.warning || undefined });
  for (const account of accounts) {
    const filled = withReplyDefaults(new StateFile(account), draft, keepsVisibility, parent);
    if (!filled) continue;
    const names = safeLine(filled.leftOut.map((acct) => `@${acct}`).join(", "));
    const notice = `Not filled in: ${names}. The lists do not show whether ${draft.replyTo} went to them; add those who should get the reply.`;
    return {
      draft: withoutEmptyWarning(filled.draft),
      parent: filled.parent,
      notice: names ? notice : undefined,
    };
  }
  // A short name is taken to be the `reply_id` of a queued post, which no list would hold.
  const isMissed = accounts.length > 0 && /^\d+$|.{16}/.test(draft.replyTo ?? "");
  const notice = `${draft.replyTo} is not in the list files, so no mention or warning is filled in.`;
  return { draft: withoutEmptyWarning(draft), notice: isMissed ? notice : undefined };
}

/** Writes a post file, and keeps a file that it replaces as NAME.bak. */
export function savePostFile(file: string, draft: Draft): void {
  const text = formatPostFile(draft);
  const existing = ifPresent(() => fs.statSync(file));
  if (existing?.isFile()) replaceFile(`${file}.bak`, fs.readFileSync(file));
  // A device or a pipe, such as /dev/stdout, is written to and not replaced.
  if (existing && !existing.isFile()) {
    fs.writeFileSync(file, text);
  } else {
    replaceFile(file, text);
  }
}

/** The drafts that were refused or left in an editor, with the reason that is noted in each. */
export function keptDrafts(account: Account): UnsentView[] {
  return draftFiles(account).map((file) => ({
    file,
    reason:
      refusalIn(ifPresent(() => fs.readFileSync(file, "utf8")) ?? "")?.replace(/^Not queued: /, "") ?? null,
  }));
}

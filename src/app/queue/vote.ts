import { makeEntry } from "../../formats/account/queue-line.ts";
import { resolveChoices } from "../../formats/post/poll-choices.ts";
import { MsyncError, messageOf } from "../../model/errors.ts";
import type { Account, Warn } from "../../store/account/account.ts";
import { findPoll, findPost } from "../../store/lists/list-files.ts";
import { enqueue } from "../../store/outbox/add-actions.ts";

/** `id` is the post's or the poll's. A choice is an option's text, or its position from 1. */
export function queueVote(
  account: Account,
  id: string,
  choices: string[],
  notify: Warn,
): { isListed: boolean } {
  const poll = findPoll(account, id);
  const post = poll ? undefined : findPost(account, id)?.entry;
  // An entry that stands in for an unreadable post has no author, and does not show whether there is a poll.
  if (post?.fields.author) {
    const quoted =
      post.fields["quote poll"] && ` To vote in the one that it quotes, use ${post.fields["quote id"]}.`;
    throw new MsyncError(`Not queued: the post ${id} has no poll.${quoted ?? ""}`);
  }
  if (poll) {
    try {
      // An entry that the original C++ msync wrote does not say whether several choices are allowed, so sync
      // is left to check that.
      resolveChoices(choices, poll.options, true);
    } catch (cause) {
      throw new MsyncError(`Not queued: ${messageOf(cause)}.`, { cause });
    }
    if (choices.length > 1 && !poll.multiple) {
      notify("This poll may take only one choice; if so, the vote will be held.");
    }
    if (Date.parse(poll.endsAt ?? "") < Date.now()) {
      notify(`This poll ended at ${poll.endsAt}, so the vote will probably be dropped.`);
    }
  }
  enqueue(account, [makeEntry({ kind: "vote", undo: false, target: poll?.statusId ?? id, choices })]);
  return { isListed: poll !== undefined };
}

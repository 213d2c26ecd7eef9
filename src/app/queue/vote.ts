import { makeEntry } from "../../formats/account/queue-line.ts";
import { resolveChoices } from "../../formats/post/poll-choices.ts";
import { MsyncError, messageOf } from "../../model/errors.ts";
import type { Account, Warn } from "../../store/account/account.ts";
import { findPoll } from "../../store/lists/list-files.ts";
import { enqueue } from "../../store/outbox/add-actions.ts";

/** `id` is the post's or the poll's. A choice is an option's text, or its position from 1. */
export function queueVote(account: Account, id: string, choices: string[], notify: Warn): void {
  const poll = findPoll(account, id);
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
}

import { makeEntry } from "../formats/account/queue-line.ts";
import { resolveChoices } from "../formats/post/poll-choices.ts";
import { parseStatusReference } from "../formats/values/address.ts";
import { MsyncError, messageOf, UsageError } from "../model/errors.ts";
import { chooseAccount } from "../store/account/accounts.ts";
import { findPoll } from "../store/lists/list-files.ts";
import { enqueue } from "../store/outbox/add-actions.ts";
import { withPastedLines } from "./queue-actions.ts";
import type { Call } from "./support/command.ts";
import { printError } from "./support/print.ts";

export function queueVote(call: Call): void {
  const [reference = "", ...choices] = call.words[1] === "id:" ? withPastedLines(call.words) : call.words;
  if (choices.length === 0) throw new UsageError("CHOICE is missing.");
  const id = parseStatusReference(reference);
  const account = chooseAccount(call.account);
  const poll = findPoll(account, id);
  if (poll) {
    try {
      // An entry by the original does not say whether several choices are allowed, so that is left to sync.
      resolveChoices(choices, poll.options, true);
    } catch (cause) {
      throw new MsyncError(`Not queued: ${messageOf(cause)}.`, { cause });
    }
    if (choices.length > 1 && !poll.multiple) {
      printError("This poll may take only one choice; if so, the vote will be held.");
    }
    if (Date.parse(poll.endsAt ?? "") < Date.now()) {
      printError(`This poll ended at ${poll.endsAt}, so the vote will probably be dropped.`);
    }
  }
  enqueue(account, [makeEntry({ kind: "vote", undo: false, target: poll?.statusId ?? id, choices })]);
}

import { queueVote } from "../app/queue/vote.ts";
import { parseStatusReference } from "../formats/values/address.ts";
import { UsageError } from "../model/errors.ts";
import { noticeUnlisted, withPastedLines } from "./queue-actions.ts";
import { accountOf } from "./support/account.ts";
import type { Call } from "./support/command.ts";
import { printError } from "./support/print.ts";

export async function vote(call: Call): Promise<void> {
  const [reference = "", ...choices] = call.words[1] === "id:" ? withPastedLines(call.words) : call.words;
  if (choices.length === 0) throw new UsageError("CHOICE is missing.");
  const id = parseStatusReference(reference);
  const account = accountOf(call);
  const { isListed } = queueVote(account, id, choices, printError);
  if (!isListed) await noticeUnlisted(account, "vote", [id]);
}

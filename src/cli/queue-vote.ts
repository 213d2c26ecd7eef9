import { queueVote } from "../app/queue/vote.ts";
import { parseStatusReference } from "../formats/values/address.ts";
import { UsageError } from "../model/errors.ts";
import { withPastedLines } from "./queue-actions.ts";
import { accountOf } from "./support/account.ts";
import type { Call } from "./support/command.ts";
import { printError } from "./support/print.ts";

export function vote(call: Call): void {
  const [reference = "", ...choices] = call.words[1] === "id:" ? withPastedLines(call.words) : call.words;
  if (choices.length === 0) throw new UsageError("CHOICE is missing.");
  const id = parseStatusReference(reference);
  queueVote(accountOf(call), id, choices, printError);
}

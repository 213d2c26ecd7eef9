import type { Account } from "../app/accounts.ts";
import type { Proposal, ProposalView } from "../features/assistant/index.ts";
import {
  approveProposal,
  discardProposals,
  listProposals,
  proposalLines,
  refuseUnknownProposals,
  viewProposal,
} from "../features/assistant/index.ts";
import { EXIT, type ExitCode, MsyncError, messageOf, UsageError } from "../model/errors.ts";
import { accountOf } from "./support/account.ts";
import type { Call } from "./support/command.ts";
import { print, printError } from "./support/print.ts";
import { canPrompt, isTerminal, prompt, terminalWidth } from "./support/terminal.ts";

function shown(view: ProposalView, isOnTerminal: boolean): string {
  return proposalLines(view, isOnTerminal ? terminalWidth() : Infinity).join("\n");
}

export async function approve(call: Call): Promise<ExitCode> {
  const [account, named] = [accountOf(call), call.words];
  refuseUnknownProposals(account, named);
  // What is proposed from now on is left for another run.
  const views = listProposals(account).filter(({ id }) => named.length === 0 || named.includes(id));
  if (views.length === 0) printError("No proposal is waiting.");
  const asks = canPrompt() && !call.flag("yes");
  if (views.length === 0 || call.flag("list") || !(asks || named.length > 0 || call.flag("yes"))) {
    for (const view of views) print(shown(view, isTerminal(1)));
    if (views.length === 0 || call.flag("list")) return EXIT.done;
    throw new UsageError(
      "Nothing was approved. Without a terminal, name the proposals, or give --yes for all.",
    );
  }
  let exitCode: ExitCode = EXIT.done;
  for (const { id } of views) {
    try {
      // It is looked at again, since approving its parent clears the way for a reply.
      const view = viewProposal(account, id);
      if (!view) throw new MsyncError(`${id} is no longer waiting.`);
      if (!asks) approveUnasked(account, view, call.flag("late"));
      else if ((await ask(account, view)) === "quit") break;
    } catch (error) {
      printError(messageOf(error));
      exitCode = EXIT.needsUser;
    }
  }
  return exitCode;
}

function approveUnasked(account: Account, view: ProposalView, evenIfLate: boolean): void {
  print(shown(view, isTerminal(1)));
  if (!view.proposal) throw new MsyncError(`${view.id} was not approved. ${view.obstacle}`);
  queue(account, view.proposal, evenIfLate);
}

function queue(account: Account, proposal: Proposal, evenIfLate: boolean): void {
  const { line, audience } = approveProposal(account, proposal, { evenIfLate });
  print(`Queued ${line}`);
  if (audience) printError(`${proposal.id}: ${audience}`);
}

async function ask(account: Account, view: ProposalView): Promise<"quit" | "next"> {
  const { id, proposal, obstacle, isLate } = view;
  printError(`\n${shown(view, true)}`);
  const offer = `Queue it as ${account.name}${isLate ? ", late" : ""}? y(es), n(ot now), d(iscard), q(uit) [n] `;
  const answer = (await prompt(obstacle ? "n(ot now), d(iscard), q(uit) [n] " : offer))?.toLowerCase() ?? "q";
  if (/^y(es)?$/.test(answer) && proposal && !obstacle) {
    queue(account, proposal, isLate);
  } else if (/^d(iscard)?$/.test(answer)) {
    discardProposals(account, [id]);
    print(`Discarded ${id}`);
  }
  return /^q(uit)?$/.test(answer) ? "quit" : "next";
}

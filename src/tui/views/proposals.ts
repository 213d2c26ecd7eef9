// What the outbox does with a proposal.
import type { Account } from "../../app/accounts.ts";
import type { ProposalView } from "../../features/assistant/index.ts";
import { approveProposal, discardProposals, proposalLines } from "../../features/assistant/index.ts";
import type { Command } from "../commands.ts";
import { confirm, type Ui } from "../ui.ts";

export function paintedProposal({ paint, width }: Ui, view: ProposalView): string[] {
  return proposalLines(view, width).map((line, index) => (index === 0 ? paint("cyan", line) : line));
}

/** `readOn` scrolls, and gives true, as long as the proposal's end is out of view. */
export async function pressOnProposal(
  command: Command,
  { id, proposal, obstacle, isLate }: ProposalView,
  { ui, account, readOn }: { ui: Ui; account: Account; readOn(): boolean },
): Promise<void> {
  const [approve, discard] = [ui.keys.keyOf("approve"), ui.keys.keyOf("remove")];
  if (command === "remove") {
    if (!(await confirm(ui, `Discard ${id}?`))) return;
    discardProposals(account, [id]);
    ui.say(`Discarded ${id}.`);
  } else if (command !== "approve") {
    if (["revise", "retry"].includes(command))
      ui.say(`It is only proposed. ${approve} queues it, and ${discard} discards it.`);
  } else if (!proposal || obstacle) {
    ui.say(obstacle ?? "");
  } else if (readOn()) {
    ui.say(`There is more of it. ${approve} goes on.`);
  } else if (await confirm(ui, isLate ? `Queue ${id}, although its time has passed?` : `Queue ${id}?`)) {
    const { line, audience } = approveProposal(account, proposal, { evenIfLate: isLate });
    ui.say(`Queued ${line}${audience ? `: ${audience}` : ""}.`);
  }
}

// What an assistant may see (`sight.ts`, `reading.ts`, `overview.ts`) and propose (`proposing.ts`). `proposals/`
// keeps what it has proposed until the user approves or discards it.
export { attachmentFolder } from "./attachments.ts";
export { assistantQueue, assistantStatus, MOST_UNREAD, outcomeOf } from "./overview.ts";
export {
  approveProposal,
  discardProposals,
  listProposals,
  proposalsOf,
  refuseUnknownProposals,
  viewProposal,
} from "./proposals/approving.ts";
export { isPending, pendingIds } from "./proposals/files.ts";
export type { Proposal, ProposalView } from "./proposals/proposal.ts";
export { proposalLines } from "./proposals/text.ts";
export { proposeAction, proposePost, withdrawProposal } from "./proposing.ts";
export { AssistantReading } from "./reading.ts";
export { withoutSecrets } from "./secrets.ts";
export { bounded } from "./shown-post.ts";
export type { Grant } from "./sight.ts";

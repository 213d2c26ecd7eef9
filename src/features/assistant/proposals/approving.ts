// What the user does with proposals: look at them, approve them, discard them. `../proposing.ts` makes them.

import { describeAudience } from "../../../app/queue/posts.ts";
import { parseQueueLine } from "../../../formats/account/queue-line.ts";
import { MsyncError, messageOf } from "../../../model/errors.ts";
import { isProposalId } from "../../../model/ids.ts";
import type { Draft } from "../../../model/post.ts";
import type { QueueEntry } from "../../../model/queue.ts";
import type { Account } from "../../../store/account/account.ts";
import { AudienceRules } from "../../../store/drafts/audience-rules.ts";
import { enqueue, readQueue } from "../../../store/outbox/add-actions.ts";
import { addPosts } from "../../../store/outbox/add-posts.ts";
import { matcherFor } from "../../../store/outbox/changes.ts";
import type { Outbox } from "../../../store/outbox/outbox.ts";
import { openOutbox } from "../../../store/outbox/outbox.ts";
import { keptAttachment } from "../../../store/outbox/post-files.ts";
import { refresh } from "../../../store/outbox/threads.ts";
import {
  claimForQueue,
  dropProposal,
  isPending,
  noLongerPending,
  pendingIds,
  readProposal,
  sourceOf,
  sweepProposals,
} from "./files.ts";
import type { Proposal, ProposalView } from "./proposal.ts";

export { isPending, pendingIds };

const AUDIENCES: Record<string, string> = {
  public: "public",
  unlisted: "unlisted",
  private: "private (followers, and those mentioned)",
  direct: "direct (only those mentioned)",
};

/** Oldest first, but never a reply before its parent. */
export function listProposals(account: Account): ProposalView[] {
  const outbox = openOutbox(account);
  const views = pendingIds(account).map((id) => viewOf(outbox, id));
  const timeOf = ({ proposal }: ProposalView): number => Date.parse(proposal?.proposedAt ?? "") || 0;
  const ordered = new Set<ProposalView>();
  const begun = new Set<ProposalView>();
  const place = (view: ProposalView | undefined): void => {
    if (!view || begun.has(view)) return;
    begun.add(view);
    place(views.find(({ id }) => id === view.proposal?.draft?.replyTo));
    ordered.add(view);
  };
  views.toSorted((one, other) => timeOf(one) - timeOf(other)).forEach(place);
  return [...ordered];
}

/** Undefined if no such proposal waits. */
export function viewProposal(account: Account, id: string): ProposalView | undefined {
  return isPending(account, id) ? viewOf(openOutbox(account), id) : undefined;
}

function viewOf(outbox: Outbox, id: string): ProposalView {
  try {
    const stored = readProposal(outbox.account, id);
    const proposal = stored.draft
      ? { ...stored, draft: new AudienceRules(outbox).withLimit(stored.draft) }
      : stored;
    const { draft } = proposal;
    return {
      id,
      proposal,
      obstacle: obstacleTo(outbox, proposal),
      isLate: isLate(proposal),
      audience: draft && audienceOf(outbox, draft, proposal),
      copies: copiesOf(outbox.account, proposal).map((copy) => copy ?? "missing"),
    };
  } catch (error) {
    return { id, obstacle: messageOf(error), isLate: false, copies: [] };
  }
}

function isLate({ draft }: Proposal): boolean {
  return Date.parse(draft?.at ?? "") <= Date.now();
}

function copiesOf(account: Account, { id, draft }: Proposal): (string | undefined)[] {
  return (draft?.attachments ?? []).map(({ path }) => keptAttachment(sourceOf(account, id), path));
}

function audienceOf(
  { store }: Outbox,
  { visibility, widest, localOnly }: Draft,
  { subjects }: Proposal,
): string {
  const { defaultVisibility } = store.current.me ?? {};
  const usual =
    widest && widest !== defaultVisibility
      ? AUDIENCES[widest]
      : `your account's default (${defaultVisibility ?? "not known yet"})`;
  const inherited = subjects.length > 0 ? `${usual}, or narrower if the post that it refers to is` : usual;
  const isLocal = localOnly ?? subjects.some((subject) => subject.localOnly);
  return `${visibility ? AUDIENCES[visibility] : inherited}${isLocal ? ", local only" : ""}`;
}

function obstacleTo(outbox: Outbox, proposal: Proposal): string | undefined {
  const { account } = outbox;
  if (copiesOf(account, proposal).includes(undefined)) return "The copy of an attachment is missing.";
  const parent = proposal.draft?.replyTo ?? "";
  if (!isProposalId(parent)) return undefined;
  if (isPending(account, parent)) return `It replies to ${parent}, which has to be approved first.`;
  const isQueued =
    outbox.queue.entries.some(({ file }) => file === parent) ||
    outbox.deliveries.some(({ label, stage }) => label === parent && stage.is !== "unsent");
  return isQueued ? undefined : `It replies to ${parent}, which was discarded.`;
}

/**
 * Queues the proposal as it is given here, once, and returns its line, and a post's audience in words. With `evenIfLate`, a post whose time has
 * passed goes at the next sync.
 */
export function approveProposal(
  account: Account,
  proposal: Proposal,
  { evenIfLate }: { evenIfLate: boolean },
): { line: string; audience?: string } {
  const { id, draft, line } = proposal;
  const outbox = openOutbox(account);
  refresh(outbox);
  if (!isPending(account, id)) throw noLongerPending(id);
  const refuseIfUnfit = (): void => {
    const lateness = `Its time, ${draft?.at}, has passed. "msync queue approve --late ${id}" posts it at the next sync.`;
    const obstacle = obstacleTo(outbox, proposal) ?? (isLate(proposal) && !evenIfLate ? lateness : undefined);
    if (obstacle) throw new MsyncError(`${id} was not approved. ${obstacle}`);
  };
  refuseIfUnfit();
  let queued = line;
  if (draft) {
    const post = { source: sourceOf(account, id), draft };
    const [stored] = addPosts(outbox, [post], () => {
      claimForQueue(account, proposal);
      return { ...draft, at: isLate(proposal) ? undefined : draft.at };
    });
    queued = stored?.entry.line;
  } else {
    account.locked(() => {
      claimForQueue(account, proposal);
      enqueue(account, [parseQueueLine(line) as QueueEntry]);
    });
  }
  sweepProposals(account);
  return { line: queued ?? id, audience: draft && describeAudience(outbox, draft) };
}

/** Discards all of them, or none if one is unknown. */
export function discardProposals(account: Account, ids: string[]): void {
  account.locked(() => {
    refuseUnknownProposals(account, ids);
    for (const id of ids) dropProposal(account, id, "you discarded it");
  });
}

/** The proposals of this action. Where the queue has the action too, the user means that one, and there are none. */
export function proposalsOf(
  account: Account,
  action: Pick<QueueEntry, "kind" | "target" | "undo">,
): string[] {
  if (pendingIds(account).length === 0) return [];
  const isIt = matcherFor(account, action);
  if (readQueue(account).entries.some(isIt)) return [];
  return listProposals(account).flatMap(({ id, proposal }) => {
    const entry = parseQueueLine(proposal?.line ?? "");
    return entry && isIt(entry) ? id : [];
  });
}

export function refuseUnknownProposals(account: Account, ids: string[]): void {
  const unknown = ids.filter((id) => !isPending(account, id));
  if (unknown.length > 0) {
    throw new MsyncError(
      `No proposal ${unknown.join(", ")} is waiting. "msync queue approve --list" shows those that are.`,
    );
  }
}

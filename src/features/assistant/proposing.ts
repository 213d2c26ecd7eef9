import { randomBytes } from "node:crypto";
import { fillInReply } from "../../app/drafts/post-files.ts";
import { parseActions } from "../../app/queue/actions.ts";
import { checkPosts, slotFiller } from "../../app/queue/posts.ts";
import { makeEntry, parseQueueLine } from "../../formats/account/queue-line.ts";
import { type ListEntry, postIdOf } from "../../formats/list/parse.ts";
import { resolveChoices } from "../../formats/post/poll-choices.ts";
import { formatPostFile } from "../../formats/post/post-file.ts";
import { excerpt, safeLine, safeText } from "../../formats/text/text.ts";
import { MsyncError, messageOf } from "../../model/errors.ts";
import { isProposalId } from "../../model/ids.ts";
import { intentOf } from "../../model/intent.ts";
import { type Draft, isVisibility, isWider } from "../../model/post.ts";
import { isAboutPost, kindRow, type QueueEntry, type QueueKind } from "../../model/queue.ts";
import { isoTime } from "../../model/time.ts";
import type { Account } from "../../store/account/account.ts";
import { refuseArchiveOnly } from "../../store/account/accounts.ts";
import { findPost } from "../../store/lists/list-files.ts";
import { copyAttachments, type NewPost } from "../../store/outbox/add-posts.ts";
import type { Outbox } from "../../store/outbox/outbox.ts";
import { openOutbox } from "../../store/outbox/outbox.ts";
import { fileWithin } from "./attachments.ts";
import { approveProposal, listProposals } from "./proposals/approving.ts";
import { dropProposal, pendingIds, saveProposal } from "./proposals/files.ts";
import { type Proposal, SUBJECT_LENGTH, type Subject } from "./proposals/proposal.ts";
import { visiblePost } from "./reading.ts";
import { type Grant, reachOf, Sight } from "./sight.ts";
import { continuing, earlierProposal } from "./thread.ts";

export interface Proposed {
  id: string;
  state: "proposed" | "queued";
  text?: string;
  cw?: string;
  due?: string;
  action?: string;
  notices: string[];
}

export interface WantedAction {
  kind: QueueKind;
  target: string;
  undo?: boolean;
  choices?: string[];
  duration?: string;
}

/** More than anybody would read before approving. */
const MAX_PENDING = 100;

export async function proposePost(grant: Grant, wanted: Draft): Promise<Proposed> {
  const { account } = grant;
  const { id, proposedAt } = beginProposal(account);
  const [outbox, sight] = [openOutbox(account), new Sight(grant)];
  const notices: string[] = [];
  const subjects: Subject[] = [];
  let draft: Draft = { ...asPlainValues(wanted, grant), replyId: id };
  let unfilled: Draft | undefined;
  if (draft.replyTo !== undefined && isProposalId(draft.replyTo)) {
    const earlier = earlierProposal(outbox, draft.replyTo);
    // The answer must not give away the mentions and warning of a post that the assistant may not see.
    if (!earlier.isOwnWords && !sight.allows(earlier.subject)) unfilled = draft;
    draft = continuing(outbox, earlier, draft);
    subjects.push(earlier.subject);
  } else if (draft.replyTo !== undefined) {
    const parent = visiblePost(sight, draft.replyTo);
    const filled = fillInReply([account], draft, { keepsVisibility: draft.visibility !== undefined, parent });
    draft = filled.draft;
    subjects.push(subjectOf("replies to", draft.replyTo ?? "", parent));
    if (filled.notice) notices.push(filled.notice);
  }
  if (draft.quote !== undefined) {
    const quoted = visiblePost(sight, draft.quote);
    draft.quote = postIdOf(quoted);
    subjects.push(subjectOf("quotes", draft.quote ?? "", quoted));
  }
  refuseWiderAudience(draft, subjects);
  const post = await checked(outbox, id, draft, notices);
  draft = withFreeSlot(outbox, post);
  const proposal = { id, proposedAt, subjects, draft, sawPrivate: grant.seesPrivate };
  saveProposal(account, proposal, (folder) => copyAttachments(post, folder));
  const { body: text, warning: cw } = unfilled ?? draft;
  return { id, state: passOn(grant, proposal), text, cw, due: draft.at, notices };
}

export function proposeAction(
  grant: Grant,
  { kind, target, undo = false, choices, duration }: WantedAction,
): Proposed {
  const { account } = grant;
  const { id, proposedAt } = beginProposal(account);
  if (undo && !kindRow(kind).undo) throw new MsyncError(`A ${kind} cannot be undone.`);
  if (duration !== undefined && (kind !== "mute" || undo))
    throw new MsyncError("Only a mute takes a duration.");
  if ((kind === "vote") !== Boolean(choices?.length))
    throw new MsyncError("A vote needs choices, and nothing else takes them.");
  let entry: QueueEntry = { ...(parseActions(kind, [target], duration)[0] as QueueEntry), undo };
  // Any post can be acted on, and the answer does not depend on it. Only a vote is checked against the post.
  const post = choices?.length
    ? visiblePost(new Sight(grant), target)
    : isAboutPost(kind)
      ? findPost(account, entry.target)?.entry
      : undefined;
  if (post && choices?.length)
    entry = { ...entry, target: postIdOf(post) ?? target, choices: votesFor(post, choices) };
  const { line } = makeEntry(entry);
  if (line !== safeLine(line) || parseQueueLine(line)?.line !== line) {
    throw new MsyncError(`"${safeLine(target)}" cannot be the target of a ${kind}.`);
  }
  const proposal = {
    id,
    proposedAt,
    sawPrivate: grant.seesPrivate,
    line,
    subjects: isAboutPost(kind) ? [subjectOf("is about", entry.target, post)] : [],
  };
  saveProposal(account, proposal);
  return { id, state: passOn(grant, proposal), action: line, notices: [] };
}

/** It reaches only what still waits for approval, and so nothing in the queue. */
export function withdrawProposal({ account }: Grant, id: string): void {
  if (!dropProposal(account, id, "the assistant withdrew it")) {
    throw new MsyncError(`No proposal ${id} is waiting. Only the user can remove what is in the queue.`);
  }
}

function beginProposal(account: Account): Pick<Proposal, "id" | "proposedAt"> {
  refuseArchiveOnly(account);
  if (pendingIds(account).length >= MAX_PENDING) {
    throw new MsyncError(
      `${MAX_PENDING} proposals are waiting already. The user has to go through them first.`,
    );
  }
  return { id: `p-${randomBytes(4).toString("hex")}`, proposedAt: isoTime(Date.now()) };
}

function passOn({ account, maySend }: Grant, proposal: Proposal): Proposed["state"] {
  if (!maySend) return "proposed";
  try {
    approveProposal(account, proposal, { evenIfLate: true });
  } catch (error) {
    // If it no longer waits, it has reached the queue, and an error would have the assistant queue it again.
    if (dropProposal(account, proposal.id, "it could not be queued")) throw error;
  }
  return "queued";
}

/** The draft goes through a post file. With no line break of any kind in a header's value, it can add no header. */
function asPlainValues(draft: Draft, grant: Grant): Draft {
  const oneLine = (value: string | undefined): string | undefined => value && safeLine(value);
  return {
    ...draft,
    body: safeText(draft.body),
    warning: oneLine(draft.warning),
    language: oneLine(draft.language),
    at: oneLine(draft.at),
    pollExpires: oneLine(draft.pollExpires),
    poll: draft.poll?.map(safeLine),
    attachments: draft.attachments?.map(({ path, description }) => ({
      path: fileWithin(grant, path),
      description: safeText(description),
    })),
  };
}

async function checked(outbox: Outbox, name: string, draft: Draft, notices: string[]): Promise<NewPost> {
  // The checks speak of a file and of flags, and the assistant has neither.
  const reworded = (message: string): string =>
    message
      .replace(new RegExp(`${name}(:\\d+)?`, "g"), "The post")
      .replace(/ --force queues it anyway\.|\n?Nothing was queued\./g, "")
      .replace("add a description= line", "give a description")
      .replace("--split makes a thread of it", "propose it in parts, each with reply_to");
  const notify = (message: string): void => void notices.push(reworded(message));
  const [post] = await checkPosts(outbox, [{ name, text: formatPostFile(draft) }], {
    notify,
    intent: intentOf(draft),
  }).catch((cause) => {
    throw new MsyncError(reworded(messageOf(cause)) || "The post is empty.", { cause });
  });
  if (!post || post.draft.encrypt)
    throw new MsyncError(`There is no post ${draft.replyTo} that you may see.`);
  return post;
}

/** The slot is fixed now, so that the user approves a time. */
function withFreeSlot(outbox: Outbox, post: NewPost): Draft {
  if (post.draft.at !== "slot") return post.draft;
  const proposed = listProposals(outbox.account).map(({ proposal }) => Date.parse(proposal?.draft?.at ?? ""));
  for (const next = slotFiller(outbox); ; ) {
    const draft = next(post);
    if (!proposed.includes(Date.parse(draft.at ?? ""))) return draft;
  }
}

function subjectOf(role: Subject["role"], reference: string, entry: ListEntry | undefined): Subject {
  if (!entry) return { role, reference };
  const { author, body = "", encrypted } = entry.fields;
  return {
    role,
    reference,
    author,
    ...reachOf(entry),
    text: encrypted ? undefined : excerpt(body, SUBJECT_LENGTH),
  };
}

function refuseWiderAudience({ visibility }: Draft, subjects: Subject[]): void {
  for (const { role, reference, visibility: limit } of subjects) {
    if (visibility && visibility !== "direct" && limit === "unknown") {
      throw new MsyncError(`It ${role} ${reference}, whose audience is not known. Leave out the visibility.`);
    }
    if (visibility && isVisibility(limit) && isWider("unlisted", limit) && isWider(visibility, limit)) {
      throw new MsyncError(`It ${role} ${reference}, which is ${limit}, so it cannot be ${visibility}.`);
    }
  }
}

function votesFor({ pollOptions, fields }: ListEntry, choices: string[]): string[] {
  if (pollOptions.length === 0) throw new MsyncError("That post has no poll.");
  const indexes = resolveChoices(choices, pollOptions, fields["multiple choice"] !== undefined);
  return indexes.map((index) => pollOptions[index] ?? "");
}

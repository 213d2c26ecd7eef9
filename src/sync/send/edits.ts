import { isApiRefusal, isRefusal } from "../../mastodon/api.ts";
import { getSource, replaceStatus } from "../../mastodon/statuses.ts";
import type { Draft, PostRequest } from "../../model/post.ts";
import type { Poll, Status } from "../../model/status.ts";
import { SECOND } from "../../model/time.ts";
import { isUnanswered } from "../../net/errors.ts";
import type { FileTicket } from "../../store/outbox/outbox.ts";
import { readQueuedPost } from "../../store/outbox/post-files.ts";
import type { Session } from "../session.ts";
import { HoldError, wasTried, whileTried } from "./outcome.ts";
import { pollOf, refuseUnsendable } from "./prepare.ts";
import { findPost } from "./resolve.ts";
import { forgetUploads, uploadAttachments } from "./uploads.ts";

/** An edit replaces the whole post, so what the file does not mention is read first and sent back. */
export async function sendEdit(session: Session, ticket: FileTicket): Promise<void> {
  let failure: unknown;
  for (const tries = session.link.newTries(); ; ) {
    const { draft, problem, fingerprint } = readQueuedPost(session.account, ticket.file);
    if (!draft) throw new HoldError(problem);
    const post = await findPost(session, ticket, ticket.target);
    if (!post) throw new HoldError("the post to edit has been deleted");
    refuseImpossible(session, draft, post);
    if (wasTried(session, ticket) && (await isApplied(session, ticket, draft, post))) {
      return;
    }
    if (tries.areSpent) throw failure;
    const request = await buildEdit(session, ticket, draft, post);
    try {
      await whileTried(session, ticket, () => replaceStatus(session.api, session.server, post.id, request));
      if (readQueuedPost(session.account, ticket.file).fingerprint === fingerprint) return;
    } catch (error) {
      if (isRefusal(error)) forgetUploads(session, ticket);
      if (isApiRefusal(error, 404, 405)) {
        throw new HoldError(`this server cannot edit posts (${error.status})`);
      }
      if (!isUnanswered(error)) throw error;
      failure = error;
      if (tries.count(error)) await session.link.backOff(tries.failures);
    }
  }
}

function refuseImpossible(session: Session, draft: Draft, post: Status): void {
  refuseUnsendable(session, { ...draft, replyTo: undefined, visibility: undefined });
  if (!session.owns(post)) throw new HoldError(`the post is @${post.author.acct}'s, not yours`);
  if (draft.visibility && draft.visibility !== post.visibility) {
    throw new HoldError(
      `an edit cannot make a ${post.visibility} post ${draft.visibility}; delete the post instead, or remove visibility=`,
    );
  }
  if (draft.localOnly !== undefined && draft.localOnly !== post.localOnly) {
    throw new HoldError(
      "an edit cannot change whether a post is local-only; delete the post instead, or remove local_only=",
    );
  }
  const changesMoreThanText =
    draft.attachments || draft.poll || (draft.warning ?? post.warning) !== post.warning;
  if (session.server.software === "snac" && changesMoreThanText) {
    throw new HoldError("this server edits only the text; remove the cw=, attach= and poll= lines");
  }
}

async function buildEdit(
  session: Session,
  ticket: FileTicket,
  draft: Draft,
  post: Status,
): Promise<PostRequest> {
  const text = draft.body || (post.html && (await getSource(session.api, post))?.text);
  if (text === undefined) {
    throw new HoldError("the file has no text, and the server does not tell the post's own");
  }
  return {
    text,
    warning: draft.warning ?? post.warning,
    mediaIds: draft.attachments
      ? await uploadAttachments(session, ticket, draft.attachments)
      : post.attachments.map(({ id }) => id),
    language: draft.language,
    sensitive: draft.sensitive ?? post.sensitive,
    poll: draft.poll ? pollOf(draft) : post.poll && keptPoll(session, post.poll),
  };
}

/** Sending a poll restarts its clock, so it is given the time that it has left. */
function keptPoll(session: Session, poll: Poll): PostRequest["poll"] {
  const seconds = Math.round((Date.parse(poll.expiresAt ?? "") - session.link.serverNow()) / SECOND);
  if (poll.expired || !(seconds > 0)) {
    throw new HoldError(
      'an edit would reopen the ended poll; add an empty "poll=" line to remove the poll instead',
    );
  }
  return {
    options: poll.options.map(({ title }) => title),
    seconds: Math.max(seconds, session.server.limits.pollMinSeconds),
    multiple: poll.multiple,
  };
}

/** Whether an earlier try got through. A repeat would notify everyone who boosted the post again. */
async function isApplied(session: Session, ticket: FileTicket, draft: Draft, post: Status): Promise<boolean> {
  const uploads = session.outbox.find(ticket.id)?.uploads?.map(({ id }) => id) ?? [];
  const source = draft.body && (await getSource(session.api, post))?.text;
  const holds = <Value>(wanted: Value | undefined, actual: Value): boolean =>
    wanted === undefined || wanted === actual;
  return (
    post.editedAt !== undefined &&
    source?.trim() === draft.body.trim() &&
    holds(draft.warning, post.warning) &&
    holds(draft.language, post.language) &&
    holds(draft.sensitive, post.sensitive) &&
    holds(draft.poll?.join("\n"), post.poll?.options.map(({ title }) => title).join("\n") ?? "") &&
    holds(draft.attachments?.length, post.attachments.length) &&
    (!draft.attachments || post.attachments.every(({ id }) => uploads.includes(id)))
  );
}

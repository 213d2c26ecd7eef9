import { carrierOf } from "../../formats/post/carrier.ts";
import { isApiRefusal, isRefusal } from "../../mastodon/api.ts";
import { describeMedia } from "../../mastodon/media.ts";
import { getSource, hidesTotals, replaceStatus, type Source } from "../../mastodon/statuses.ts";
import { NOT_EDITABLE } from "../../model/intent.ts";
import type { Draft, PostRequest } from "../../model/post.ts";
import { editsPolls, uneditablePart } from "../../model/post-support.ts";
import type { Poll, Status } from "../../model/status.ts";
import { SECOND } from "../../model/time.ts";
import { isUnanswered } from "../../net/errors.ts";
import type { FileTicket } from "../../store/outbox/outbox.ts";
import { readQueuedPost } from "../../store/outbox/post-files.ts";
import type { Session } from "../session.ts";
import { stepsOf } from "../steps.ts";
import { noteDeleted } from "./actions.ts";
import { DropError, HoldError, stillQueued, wasTried } from "./failures.ts";
import { contentTypeOf, pollOf, readPost, refuseUnsendable } from "./prepare.ts";
import { unreachedBy, WHY_UNREACHED } from "./recipients.ts";
import { record } from "./record.ts";
import { findPost } from "./resolve.ts";
import { whileTried } from "./tries.ts";
import { uploadAll } from "./uploads.ts";

/**
 * Edits a published post. The server replaces the whole post, so whatever the edit's file does not mention is
 * first read from the post and then sent back unchanged.
 */
export async function sendEdit(session: Session, ticket: FileTicket): Promise<void> {
  const { account, api, link, server } = session;
  let failure: unknown;
  for (const tries = link.newTries(); ; ) {
    const { draft, fingerprint } = readPost(session, stillQueued(session, ticket));
    const post = await findPost(session, ticket.target);
    if (!post) {
      noteDeleted(session, ticket.target);
      // Nobody typed the edit of an announcement, so there is nothing for the user to decide.
      const Ending = stepsOf(session).all.some((steps) => steps.hasWritten?.(ticket.file))
        ? DropError
        : HoldError;
      throw new Ending("the post to edit has been deleted");
    }
    if (draft.encrypt || carrierOf(post) || stepsOf(session).encryption?.partsBeside(post.id))
      throw new HoldError(NOT_EDITABLE);
    const source = await getSource(api, post);
    refuseImpossible(session, draft, post, source);
    if (wasTried(session, ticket) && isApplied(session, ticket, draft, post, source)) return;
    if (tries.areSpent) throw failure;
    const request = await buildEdit(session, draft, post, source);
    for await (const progress of uploadAll(session, stillQueued(session, ticket), draft.attachments ?? [])) {
      record(session, ticket, { is: "noted", notes: progress.notes });
      request.mediaIds = progress.mediaIds;
    }
    let edited: Status;
    try {
      edited = await whileTried(session, ticket, () => replaceStatus(api, server, post.id, request));
    } catch (error) {
      if (isRefusal(error)) record(session, ticket, { is: "noted", notes: { uploads: undefined } });
      if (isApiRefusal(error, 404, 405)) {
        throw new HoldError(`this server cannot edit posts (${error.status})`);
      }
      if (!isUnanswered(error)) throw error;
      failure = error;
      if (tries.count(error)) await link.backOff(tries.failures);
      continue;
    }
    // The user has changed the file while the request was under way, so the newer version has to go too.
    if (readQueuedPost(account, ticket.file).fingerprint !== fingerprint) continue;
    const unreached =
      post.visibility === "direct" ? newlyUnreached(session, source, request, post, edited) : [];
    if (unreached.length > 0) {
      throw new HoldError(
        `the server took the edit, but ${unreached.join(" and ")} did not get it: ${WHY_UNREACHED}`,
      );
    }
    const ignored = partsStillDiffering(draft, edited);
    if (ignored.length === 0) return;
    throw new HoldError(`the server took the edit, but left the ${ignored.join(" and ")} unchanged`);
  }
}

/** Those whom the edit adds to a direct message in vain. The user has been told of earlier ones already. */
function newlyUnreached(
  session: Session,
  source: Source | undefined,
  { text }: PostRequest,
  before: Status,
  after: Status,
): string[] {
  const known = unreachedBy(session, source?.text ?? "", before);
  return unreachedBy(session, text, after).filter((handle) => !known.includes(handle));
}

function refuseImpossible(session: Session, draft: Draft, post: Status, source: Source | undefined): void {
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
  const described = draft.descriptions?.length ?? 0;
  if (described > post.attachments.length) {
    throw new HoldError(
      `it has ${described} description= lines, and the post ${post.attachments.length} attachments`,
    );
  }
  const differing = partsStillDiffering(draft, post);
  const changes = {
    warning: draft.warning !== undefined && ![post.warning, source?.warning].includes(draft.warning),
    attachments: Boolean(draft.attachments?.length) || differing.includes("attachments"),
    descriptions: differing.includes("descriptions"),
    poll: differing.includes("poll") || draft.pollExpires !== undefined,
  };
  const uneditable = uneditablePart(changes, session.server);
  if (uneditable) throw new HoldError(uneditable);
}

/** The parts, other than the text, in which the post differs from what the edit's file asks for. */
function partsStillDiffering(draft: Draft, post: Status): string[] {
  const { warning, attachments, poll, pollMultiple } = draft;
  const titles = post.poll?.options.map(({ title }) => title) ?? [];
  const parts = {
    // Only the presence of a warning is compared, since servers rewrite its words. If the edit has no text,
    // even that is not required, because Mastodon then turns the warning into the text.
    warning: warning === "" ? post.warning !== "" : Boolean(warning && draft.body && !post.warning),
    attachments: attachments !== undefined && attachments.length !== post.attachments.length,
    descriptions: newDescriptions(draft, post).length > 0,
    poll:
      poll !== undefined &&
      (poll.join("\n") !== titles.join("\n") ||
        (pollMultiple !== undefined && pollMultiple !== post.poll?.multiple)),
  };
  return Object.entries(parts).flatMap(([name, differs]) => (differs ? name : []));
}

/**
 * The descriptions that the edit changes. `description=` lines match the attachments by position, and an
 * empty one leaves its attachment's description as it is.
 */
function newDescriptions({ descriptions = [] }: Draft, post: Status): { id: string; description: string }[] {
  return post.attachments.flatMap(({ id, description: present }, index) => {
    const description = descriptions[index];
    return description && description !== present.replaceAll("\r", "").trim() ? { id, description } : [];
  });
}

/** The request, still without the ids of any new attachments. */
async function buildEdit(
  session: Session,
  draft: Draft,
  post: Status,
  source: Source | undefined,
): Promise<PostRequest> {
  const { api, server } = session;
  const text = draft.body || (post.html && source?.text);
  if (text === undefined) {
    throw new HoldError("the file has no text, and the server does not tell the post's own");
  }
  const poll = editsPolls(server.software) ? await editedPoll(session, draft, post) : undefined;
  const descriptions = newDescriptions(draft, post);
  if (server.software === "pleroma" || server.software === "akkoma") {
    for (const { id, description } of descriptions) await describeMedia(api, id, description);
  }
  const warning = draft.warning ?? source?.warning ?? post.warning;
  return {
    text,
    warning,
    contentType: contentTypeOf(draft, server) ?? source?.contentType,
    mediaIds: draft.attachments ? [] : post.attachments.map(({ id }) => id),
    descriptions: descriptions.length > 0 ? descriptions : undefined,
    language: draft.language ?? post.language,
    // snac keeps the warning only if this is set.
    sensitive: server.software === "snac" ? warning !== "" : (draft.sensitive ?? post.sensitive),
    poll,
  };
}

/**
 * The poll to send with an edit. The server sets the whole poll anew and restarts its clock, so the present
 * options and the remaining time are sent back, unless the file gives others.
 */
async function editedPoll(session: Session, draft: Draft, post: Status): Promise<PostRequest["poll"]> {
  const { poll } = post;
  if (!poll || draft.poll?.length === 0) return pollOf(draft);
  const left = secondsLeft(session, poll);
  const asked = pollOf(draft);
  if (left === undefined) {
    if (asked) return asked;
    throw new HoldError(
      'an edit would reopen the ended poll; add an empty "poll=" line to remove the poll instead',
    );
  }
  return {
    options: asked?.options ?? poll.options.map(({ title }) => title),
    seconds: asked && draft.pollExpires ? asked.seconds : left,
    multiple: draft.pollMultiple ?? poll.multiple,
    hidesTotals: await hidesTotals(session.api, session.server, post, poll),
  };
}

function secondsLeft({ link, server }: Session, poll: Poll): number | undefined {
  const seconds = Math.round((Date.parse(poll.expiresAt ?? "") - link.serverNow()) / SECOND);
  return poll.expired || !(seconds > 0) ? undefined : Math.max(seconds, server.limits.pollMinSeconds);
}

/**
 * Whether the post already shows this edit, which means that an earlier try got through. Sending it a second
 * time would again notify everyone who boosted the post.
 */
function isApplied(
  session: Session,
  { id }: FileTicket,
  draft: Draft,
  post: Status,
  source: Source | undefined,
): boolean {
  if (post.editedAt === undefined || !source) return false;
  const uploads = session.outbox.find(id)?.uploads?.map((upload) => upload.id) ?? [];
  const holds = <Value>(wanted: Value | undefined, actual: Value): boolean =>
    wanted === undefined || wanted === actual;
  return (
    (draft.body === "" || source.text.trim() === draft.body.trim()) &&
    holds(draft.warning, source.warning) &&
    holds(draft.language, post.language) &&
    holds(draft.sensitive, post.sensitive) &&
    holds(contentTypeOf(draft, session.server), source.contentType) &&
    partsStillDiffering(draft, post).length === 0 &&
    (!draft.attachments || post.attachments.every((attachment) => uploads.includes(attachment.id)))
  );
}

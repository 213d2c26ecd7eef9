import { draftFaults, pollSeconds } from "../../formats/post-checks.ts";
import { parseMoment } from "../../formats/when.ts";
import { messageOf } from "../../model/errors.ts";
import { type Draft, isEmptyDraft, type PostRequest } from "../../model/post.ts";
import { publishesNearPostsEarly, schedulesCorrectly, unsupportedPart } from "../../model/post-support.ts";
import type { FileEntry } from "../../model/queue.ts";
import type { Status } from "../../model/status.ts";
import { isoTime, MINUTE, SECOND } from "../../model/time.ts";
import { queuedLabels } from "../../store/reply-labels.ts";
import type { Session } from "../session.ts";
import { HoldError, NotNow } from "./outcome.ts";
import type { OwnPosts } from "./own-posts.ts";
import { inheritedVisibility } from "./parents.ts";
import { findPost } from "./resolve.ts";
import { uploadAttachments } from "./uploads.ts";

/** Servers refuse, or publish at once, what is under five minutes ahead when it arrives. */
const HANDOVER_LEAD = 8 * MINUTE;

export interface Sending {
  session: Session;
  ownPosts: OwnPosts;
  /** The posts of this sync by id, which a reply need not look up again. */
  published: Map<string, Status>;
}

export function refuseUnsendable(session: Session, draft: Draft): void {
  const [fault] = [...draftFaults(draft), unsupportedPart(draft, session.server)];
  if (fault) throw new HoldError(fault);
}

export function pollOf(draft: Draft): PostRequest["poll"] {
  return draft.poll?.length
    ? { options: draft.poll, seconds: pollSeconds(draft), multiple: draft.pollMultiple ?? false }
    : undefined;
}

/** Turns a draft into a request, or throws why it cannot go now. `parent` is the id or URL replied to. */
export async function prepareRequest(
  sending: Sending,
  entry: FileEntry,
  draft: Draft,
  parent: string | undefined,
): Promise<PostRequest> {
  const { session, ownPosts, published } = sending;
  if (isEmptyDraft(draft)) throw new HoldError("the post is empty");
  refuseUnsendable(session, draft);
  const due = dueTime(draft);
  const mayHandOver = due !== undefined && canHandOver(session, entry, draft);
  if (due !== undefined && !mayHandOver && due > Math.max(Date.now(), session.link.serverNow())) {
    throw new NotNow();
  }

  const lookUp = async (reference: string | undefined, role: string): Promise<Status | undefined> => {
    if (reference === undefined) return undefined;
    const post = published.get(reference) ?? (await findPost(session, entry, reference));
    // Several servers would publish it all the same, outside the thread.
    if (!post) {
      throw new HoldError(`the post it ${role}, ${reference}, has been deleted or is hidden from you`);
    }
    return post;
  };
  const [repliedTo, quoted] = await Promise.all([
    lookUp(parent, "replies to"),
    lookUp(draft.quote, "quotes"),
    ownPosts.anchor(),
  ]);
  const visibility = draft.visibility ?? (repliedTo && (await inheritedVisibility(session, repliedTo)));
  // By now an answer has told the server's time, which counts: the local clock may be ahead.
  const scheduledAt = (): string | undefined => {
    const lead = (due ?? 0) - session.link.serverNow();
    if (due === undefined || lead <= 0) return undefined;
    if (!mayHandOver || lead < handoverLead(session)) throw new NotNow();
    return isoTime(due);
  };
  scheduledAt();
  const mediaIds = await uploadAttachments(session, entry, draft.attachments ?? []);
  return {
    text: draft.body,
    warning: draft.warning ?? "",
    mediaIds,
    visibility,
    replyToId: repliedTo?.id,
    quoteId: quoted?.id,
    language: draft.language,
    sensitive: draft.sensitive,
    poll: pollOf(draft),
    // Asked again, since the uploads may have taken long.
    scheduledAt: scheduledAt(),
  };
}

/** A wait for a rate limit can still come between this check and the request. */
function handoverLead({ server, options }: Session): number {
  return HANDOVER_LEAD + (publishesNearPostsEarly(server) ? options.maxWaitSeconds * SECOND : 0);
}

function dueTime({ at }: Draft): number | undefined {
  if (at === undefined) return undefined;
  if (/^\+|^slot$/i.test(at)) {
    throw new HoldError(`at=${at} is worked out only by "queue post"; write a date and time here`);
  }
  try {
    return parseMoment(at).toMillis();
  } catch (error) {
    throw new HoldError(messageOf(error));
  }
}

/** A scheduled post cannot be replied to, and a scheduled reply is discarded if its parent goes. */
function canHandOver(session: Session, entry: FileEntry, draft: Draft): boolean {
  const hasReplies = (): boolean =>
    queuedLabels(session.account).some(({ replyTo }) => replyTo === (draft.replyId ?? entry.file));
  return (
    schedulesCorrectly(session.server) &&
    !draft.replyTo &&
    !session.store.current.entries[entry.line]?.keepLocal &&
    !hasReplies()
  );
}

import { draftFaults, pollSeconds } from "../../formats/post/checks.ts";
import { parseMoment } from "../../formats/values/when.ts";
import { isDenied } from "../../mastodon/api.ts";
import { decideAudience } from "../../model/audience.ts";
import { messageOf } from "../../model/errors.ts";
import { CONTENT_TYPES, type Draft, isEmptyDraft, type PostRequest } from "../../model/post.ts";
import {
  offersFormats,
  publishesNearPostsEarly,
  schedulesCorrectly,
  unsupportedPart,
} from "../../model/post-support.ts";
import type { ServerProfile } from "../../model/server.ts";
import type { Status } from "../../model/status.ts";
import { isoTime, MINUTE, SECOND } from "../../model/time.ts";
import type { FileTicket } from "../../store/outbox/outbox.ts";
import { hasWaitingReplies } from "../../store/outbox/threads.ts";
import type { Session } from "../session.ts";
import { HoldError, NotNow, stillQueued } from "./outcome.ts";
import type { PostSearch } from "./post-search.ts";
import { findPost } from "./resolve.ts";
import { allOrFirstFailure } from "./side-by-side.ts";
import { uploadCounted } from "./stuck-uploads.ts";

/**
 * A post is handed to the server for scheduling only if it is due at least this far ahead. Servers refuse a
 * post that is due within five minutes of its arrival, or publish it at once.
 */
const HANDOVER_LEAD = 8 * MINUTE;

export const QUOTE_FORBIDDEN =
  "the post that it quotes exists, but its author does not allow you to quote it; remove quote=";

/** What all the posts that one sync sends have in common. */
export interface Sending {
  session: Session;
  search: PostSearch;
  /** The posts that this sync has published, by id, so that a reply need not fetch its parent. */
  published: Map<string, Status>;
}

export function refuseUnsendable(session: Session, draft: Draft): void {
  const [fault] = [...draftFaults(draft), unsupportedPart(draft, session.server)];
  if (fault) throw new HoldError(fault);
}

export function contentTypeOf({ format }: Draft, server: ServerProfile): string | undefined {
  return format && offersFormats(server) ? CONTENT_TYPES[format] : undefined;
}

export function pollOf(draft: Draft): PostRequest["poll"] {
  return draft.poll?.length
    ? { options: draft.poll, seconds: pollSeconds(draft), multiple: draft.pollMultiple ?? false }
    : undefined;
}

export interface PostPlan {
  /** The request, still without its media ids and its scheduled time. */
  request: PostRequest;
  /** When the post is due, if it has a time and the server can schedule posts. */
  dueAt?: string;
  repliedTo?: Status;
  /** Uploads the attachments, and gives the whole request. */
  complete(): Promise<PostRequest>;
}

/**
 * Works out the request for a draft, or throws an error that says why it cannot be sent now. `parent` is the
 * id or URL of the post that it replies to.
 */
export async function planPost(
  sending: Sending,
  ticket: FileTicket,
  draft: Draft,
  parent: string | undefined,
): Promise<PostPlan> {
  const { session, search, published } = sending;
  const { server, link } = session;
  if (isEmptyDraft(draft)) throw new HoldError("the post is empty");
  refuseUnsendable(session, draft);
  const due = dueTime(draft);
  const mayHandOver = due !== undefined && canHandOver(session, ticket, draft);
  if (due !== undefined && !mayHandOver && due > Math.max(Date.now(), link.serverNow())) throw new NotNow();

  const lookUp = async (reference: string | undefined, role: string): Promise<Status | undefined> => {
    if (reference === undefined) return undefined;
    const post = published.get(reference) ?? (await findPost(session, ticket, reference));
    // Several servers would accept a reply to a missing post, and publish it outside any thread.
    if (!post) {
      throw new HoldError(`the post it ${role}, ${reference}, has been deleted or is hidden from you`);
    }
    return post;
  };
  const [repliedTo, quoted, accountDefault] = await allOrFirstFailure([
    lookUp(parent, "replies to"),
    lookUp(draft.quote, "quotes"),
    draft.visibility ? undefined : currentDefault(session),
    search.ownPosts.anchor(),
  ]);
  if (quoted?.quoteApproval === "denied") throw new HoldError(QUOTE_FORBIDDEN);
  const audience = decideAudience({ written: draft, parent: repliedTo, quoted, accountDefault, server });
  if ("doubt" in audience) throw new HoldError(audience.doubt);
  refuseUnsendable(session, { ...draft, visibility: audience.meant });
  // Whether the post is due is decided by the server's clock, which the requests above have told us. The
  // local clock may be ahead, and would then publish the post early.
  const scheduledAt = (): string | undefined => {
    const lead = (due ?? 0) - link.serverNow();
    if (due === undefined || lead <= 0) return undefined;
    if (!mayHandOver || lead < handoverLead(session)) throw new NotNow();
    return isoTime(due);
  };
  // Throws before anything is uploaded if the post has to wait.
  scheduledAt();
  const request: PostRequest = {
    text: draft.body,
    warning: draft.warning ?? "",
    mediaIds: [],
    ...audience,
    replyToId: repliedTo?.id,
    quoteId: quoted?.id,
    language: draft.language ?? (repliedTo && session.owns(repliedTo) ? repliedTo.language : undefined),
    contentType: contentTypeOf(draft, server),
    sensitive: isOnlyWarning(draft) || draft.sensitive,
    poll: pollOf(draft),
  };
  return {
    request,
    repliedTo,
    dueAt: due !== undefined && schedulesCorrectly(server) ? isoTime(due) : undefined,
    complete: async () => {
      const mediaIds = await uploadCounted(session, ticket, draft.attachments ?? []);
      // Check the time again, since the uploads may have taken long.
      return { ...request, mediaIds, scheduledAt: scheduledAt() };
    },
  };
}

/**
 * The account's default visibility, as the server has it in this sync. The stored one is not used, since the
 * user may have changed it on the web.
 */
async function currentDefault(session: Session): Promise<string | undefined> {
  try {
    return (await session.me({ fresh: true })).defaultVisibility;
  } catch (error) {
    if (isDenied(error)) return undefined;
    throw error;
  }
}

/**
 * Whether the post has a content warning and no text. Mastodon then makes the warning the text. If such a
 * post is scheduled, it loses both the warning and the sensitive mark that a warning implies.
 */
function isOnlyWarning({ body, warning }: Draft): boolean {
  return body.trim() === "" && Boolean(warning);
}

/**
 * How far ahead a post has to be due to be scheduled on the server. A wait for a rate limit can still delay
 * the request, so the longest such wait is added on servers that would publish a near post at once.
 */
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

/**
 * Whether the post may be handed to the server to publish later. Parts of a thread, also encrypted ones, may not: a scheduled post
 * cannot be replied to yet, and the server discards a scheduled reply if its parent is deleted.
 */
function canHandOver(session: Session, ticket: FileTicket, draft: Draft): boolean {
  const delivery = stillQueued(session, ticket);
  return (
    schedulesCorrectly(session.server) &&
    !draft.replyTo &&
    !draft.encrypt &&
    !isOnlyWarning(draft) &&
    !delivery.keepLocal &&
    !hasWaitingReplies(session.outbox, delivery)
  );
}

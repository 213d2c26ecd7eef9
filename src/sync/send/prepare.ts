import { carrierOf } from "../../formats/post/carrier.ts";
import { draftFaults, pollSeconds } from "../../formats/post/checks.ts";
import { isDenied } from "../../mastodon/api.ts";
import { decideAudience, isToBeEncrypted } from "../../model/audience.ts";
import type { Delivery, EncryptedMessage } from "../../model/delivery.ts";
import { holdFor } from "../../model/holds.ts";
import {
  CONTENT_TYPES,
  type Draft,
  type DraftAttachment,
  isEmptyDraft,
  isOnlyWarning,
  type PostRequest,
} from "../../model/post.ts";
import { offersFormats, unsupportedPart } from "../../model/post-support.ts";
import type { ServerProfile } from "../../model/server.ts";
import type { Status } from "../../model/status.ts";
import { problemToRecord, readMeantPost } from "../../store/outbox/intents.ts";
import { fateOfParent } from "../../store/outbox/threads.ts";
import type { Session } from "../session.ts";
import { type Encryption, stepsOf } from "../steps.ts";
import { HoldError, NotNow, ParentQueued } from "./failures.ts";
import type { PostSearch } from "./post-search.ts";
import { findPost } from "./resolve.ts";
import { allOrFirstFailure } from "./side-by-side.ts";
import { scheduledTime, type Timing, timingOf } from "./timing.ts";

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

/** One version of a post's file, read in the light of its intent. */
export interface PostVersion {
  draft: Draft;
  fingerprint: string;
  notice?: string;
}

export interface PostPlan extends Timing {
  /** The request, still without its media ids and its scheduled time. */
  request: PostRequest;
  fingerprint: string;
  attachments: DraftAttachment[];
  repliedTo?: Status;
  /** The message of which the request is the next part. */
  encrypted?: EncryptedMessage;
}

export function readPost({ account }: Session, delivery: Delivery): PostVersion {
  const { file = "" } = delivery;
  const post = readMeantPost(account, file, delivery);
  if (!post.draft) throw new HoldError(problemToRecord(account, file, post));
  return post;
}

/**
 * Works out the next request for a post, or throws an error that says why it cannot be sent now. A post is
 * encrypted if its file or its intent says so, or else if its parent is.
 */
export async function preparePost(
  sending: Sending,
  delivery: Delivery,
  post: PostVersion,
): Promise<PostPlan> {
  const steps = stepsOf(sending.session);
  const parent = parentOf(sending.session, delivery, post.draft);
  const isAskedFor = post.draft.encrypt;
  const isParentEncrypted = (): boolean =>
    parent !== undefined && Boolean(steps.encryption?.partsBeside(parent));
  if (!isToBeEncrypted(post.draft, delivery, isParentEncrypted)) {
    const plan = await planPost(sending, delivery, post, parent);
    const carrier = isAskedFor === undefined && plan.repliedTo && carrierOf(plan.repliedTo);
    if (!plan.repliedTo || !carrier) return plan;
    // The server could show another text for the parent next time.
    (await steps.loadEncryption())?.notePart(plan.repliedTo, carrier);
  }
  const encryption = await steps.loadEncryption();
  if (!encryption) throw new HoldError("it has to be encrypted, and this msync cannot do that");
  return planPart(sending, encryption, delivery, post, parent).catch((error) => {
    if (isAskedFor || !(error instanceof HoldError)) throw error;
    throw new HoldError(holdFor("encrypted reply", error.message), error.passingProblem);
  });
}

/** The id or URL that the post replies to. */
function parentOf({ outbox }: Session, delivery: Delivery, { replyTo }: Draft): string | undefined {
  if (delivery.parent?.written !== replyTo) throw new NotNow();
  const fate = fateOfParent(outbox, delivery);
  if (!fate || fate.is === "published") return fate?.reference;
  throw fate.is === "waiting" ? new ParentQueued() : new HoldError(fate.hold);
}

/** The file's text and warning go nowhere but into `encrypt`, so there is no way from here to a plain post. */
async function planPart(
  sending: Sending,
  encryption: Encryption,
  delivery: Delivery,
  post: PostVersion,
  parent: string | undefined,
): Promise<PostPlan> {
  const { frame, previous } = encryption.frameOf(delivery, post);
  const { fingerprint } = post;
  const { request } = await planPost(
    sending,
    delivery,
    { draft: frame, fingerprint },
    previous ?? parent,
  ).catch((error) => {
    if (!previous || !(error instanceof HoldError)) throw error;
    const reason = `its next part cannot go, since ${error.message}; change its text to send it anew`;
    throw new HoldError(reason, error.passingProblem);
  });
  const encrypted = await encryption.encrypt(delivery, post);
  const text = encrypted.texts[encrypted.sent.length] ?? "";
  const contentType = contentTypeOf({ ...frame, format: "plain" }, sending.session.server);
  return { request: { ...request, text, contentType }, fingerprint, attachments: [], encrypted };
}

async function planPost(
  sending: Sending,
  delivery: Delivery,
  { draft, fingerprint }: PostVersion,
  parent: string | undefined,
): Promise<PostPlan> {
  const { session, search, published } = sending;
  const { server } = session;
  if (isEmptyDraft(draft)) throw new HoldError("the post is empty");
  refuseUnsendable(session, draft);
  const timing = timingOf(session, delivery, draft);

  const lookUp = async (reference: string | undefined, role: string): Promise<Status | undefined> => {
    if (reference === undefined) return undefined;
    const post = published.get(reference) ?? (await findPost(session, reference));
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
  // Throws before anything is uploaded if the post has to wait.
  scheduledTime(session, timing);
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
  return { request, fingerprint, attachments: draft.attachments ?? [], repliedTo, ...timing };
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

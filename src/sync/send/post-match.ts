import { distance } from "fastest-levenshtein";
import { readableText } from "../../formats/list-entry.ts";
import type { Quirks } from "../../mastodon/quirks.ts";
import { identityOf } from "../../model/ids.ts";
import type { PostRequest } from "../../model/post.ts";
import type { Status } from "../../model/status.ts";

export type Likeness = "same" | "unsure" | "different";

/** Texts that are at least this much alike may be one text, changed by the server's formatting. */
const SIMILAR = 0.7;
const COMPARED_LENGTH = 3000;

/** What survives any server's rendering: letters, digits and pictures, without the domains of mentions. */
function skeleton(text: string): string {
  const withoutDomains = text
    .normalize("NFKC")
    .toLowerCase()
    .replace(/(@[\w.-]+)@[\p{L}\p{N}.:-]+/gu, "$1");
  return withoutDomains.replace(/https?:\/\/(www\.)?/g, "").replace(/[^\p{L}\p{N}\p{So}]/gu, "");
}

/** Whether everything but the text fits. `same` here means that the uploads prove it. */
export function compareFrame(request: PostRequest, post: Status, quirks: Quirks): Likeness {
  const uploads = post.attachments.map(({ id }) => id);
  if (request.mediaIds.some((id) => uploads.includes(id))) return "same";
  const parentOf = (id: string | undefined): string => identityOf(id ?? "");
  // A server may narrow a post, or call followers-only direct, but it does not widen one.
  const isWiderThanAsked =
    request.visibility !== undefined && request.visibility !== "public" && post.visibility === "public";
  const hasOtherParent =
    post.replyToId !== undefined && parentOf(post.replyToId) !== parentOf(request.replyToId);
  if (hasOtherParent || isWiderThanAsked) return "different";
  if (post.editedAt) return "unsure";
  // Some servers drop an upload or a parent that has just gone, so only extras rule a post out.
  const hasOtherMedia = quirks.keepsMediaIds
    ? uploads.length > 0
    : uploads.length > request.mediaIds.length && !/\.\w{3,4}\b/.test(request.text);
  return hasOtherMedia || (post.poll && !request.poll) ? "different" : "unsure";
}

/** `source` is the text as typed, where the server tells it. */
export function compareText(request: PostRequest, post: Status, source: string | undefined): Likeness {
  // Mastodon makes the warning the text of a post that has none, so the two are compared as one.
  const sent = [request.text, request.text.replace(/<\/?[a-z][^>]*>/gi, "")].map((text) =>
    skeleton(request.warning + text),
  );
  const found = [source, readableText(post)].flatMap((text) =>
    text === undefined ? [] : skeleton(post.warning + text),
  );
  if (found.some((text) => sent.includes(text))) {
    const lacksItsMedia = sent[0] === "" && request.mediaIds.length !== post.attachments.length;
    return lacksItsMedia ? "different" : "same";
  }
  // The user may have corrected the post from another client.
  if (post.editedAt) return "unsure";
  if (source !== undefined) return "different";
  const [one = "", other = ""] = [sent[0], found[0]].map((text) => text?.slice(0, COMPARED_LENGTH));
  const contained = Math.min(one.length, other.length) >= 8 && (one.includes(other) || other.includes(one));
  return contained || 1 - distance(one, other) / Math.max(one.length, other.length) >= SIMILAR
    ? "unsure"
    : "different";
}

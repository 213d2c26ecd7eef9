// Decides whether a post on the server is the one that a request asked for. Servers rewrite texts and drop
// parts, so the answer can be "unsure". The caller then holds the post rather than risk a duplicate.

import { readableText } from "../../formats/list/render.ts";
import { carrierIn } from "../../formats/post/carrier.ts";
import {
  closest,
  compareWording,
  handlesIn,
  type Likeness,
  type Wording,
} from "../../formats/post/likeness.ts";
import { resolveHandle } from "../../mastodon/accounts.ts";
import { APP_NAME } from "../../mastodon/oauth.ts";
import { getFirstVersion, getSource } from "../../mastodon/statuses.ts";
import { compareAudience } from "../../model/audience.ts";
import { identityOf } from "../../model/ids.ts";
import type { PostRequest } from "../../model/post.ts";
import type { Status } from "../../model/status.ts";
import type { Session } from "../session.ts";

export type Match = "same" | "unsure" | "different";

function isSamePost(one: string | undefined, other: string | undefined): boolean {
  return identityOf(one ?? "") === identityOf(other ?? "");
}

/**
 * The reason why a published post has to be deleted again: it reached a wider audience than the request asked
 * for, or it is not in its thread. Undefined if it may stay.
 */
export function misplacement({ server }: Session, request: PostRequest, post: Status): string | undefined {
  if (request.localOnly && !post.localOnly) return "the server federated it, though it was to stay local";
  if (compareAudience(request, post, server) === "wider") {
    return `the server published it as ${post.visibility}, not ${request.meant ?? request.visibility}`;
  }
  return request.replyToId && !post.replyToId ? "the server published it outside its thread" : undefined;
}

/** What the request had and the post lacks. */
export function droppedParts(request: PostRequest, post: Status): string[] {
  const parts = {
    // Mastodon makes the warning the text of a post that has none.
    warning: request.warning !== "" && request.text !== "" && post.warning === "",
    "sensitive mark": request.sensitive === true && request.mediaIds.length > 0 && !post.sensitive,
    attachments: post.attachments.length < request.mediaIds.length,
    poll: request.poll !== undefined && !post.poll,
    quote: request.quoteId !== undefined && !post.quote,
  };
  return Object.entries(parts).flatMap(([name, isDropped]) => (isDropped ? name : []));
}

/** Compares the user's own posts with requests. A post's source text is fetched once and then remembered. */
export class PostMatcher {
  private readonly sources = new Map<string, Wording | undefined>();

  constructor(private readonly session: Session) {}

  /**
   * Compares a post with a request that this folder has sent. Any post that a server could have made of the
   * request is at least `unsure`. `wasAccepted` says that the server had accepted it as a scheduled post.
   */
  async matchAttempt(request: PostRequest, post: Status, wasAccepted = false): Promise<Match> {
    const { quirks } = this.session;
    const uploads = post.attachments.map(({ id }) => id);
    if (request.mediaIds.some((id) => uploads.includes(id))) return "same";
    const part = carrierIn(request.text);
    if (part && !part.flaw) {
      const { messageId, number } = carrierIn(readableText(post)) ?? {};
      if (messageId !== undefined)
        return messageId === part.messageId && number === part.number ? "same" : "different";
    }
    // A server may drop a post's parent, poll or upload, but never adds one. So a post that has one which the
    // request lacks is a different post.
    if (post.replyToId !== undefined && !isSamePost(post.replyToId, request.replyToId)) return "different";
    const hasOtherMedia = quirks.keepsMediaIds
      ? uploads.length > 0
      : this.hasMoreMedia(request, request.mediaIds.length, post);
    if (!post.editedAt && (hasOtherMedia || (post.poll && !request.poll))) return "different";
    const likeness = await this.compareTexts(request, post);
    if (likeness === "different") return post.editedAt ? this.matchBeforeEdit(request, post) : "different";
    // A scheduled post that leaves the visibility open takes the account's default when it is due.
    const asked = wasAccepted && !request.visibility ? { ...request, meant: undefined } : request;
    return likeness === "exact" && this.hasSameFrame(asked, request.mediaIds.length, post)
      ? "same"
      : "unsure";
  }

  /** Whether the post has the request's very words but not its audience or thread, and names no app. */
  mayBeMisplacedCopy(request: PostRequest, post: Status): boolean {
    return (
      post.application === undefined &&
      misplacement(this.session, request, post) !== undefined &&
      compareWording(request, wordingOf(post), false) === "exact"
    );
  }

  /**
   * Compares a post with a request that this folder has not sent, to find a "twin": the same queued post,
   * already published by a copy of the account folder. The user may also have written something similar in
   * another app, so this asks for closer wording than `matchAttempt` does. `descriptions` are those of the
   * queued attachments, and `isEdited` says that the post's file has changed since it was queued.
   */
  async matchTwin(
    request: PostRequest,
    descriptions: string[],
    post: Status,
    isEdited: boolean,
  ): Promise<Match> {
    if (post.replyToId !== undefined && !isSamePost(post.replyToId, request.replyToId)) return "different";
    if (this.hasMoreMedia(request, descriptions.length, post) || (post.poll && !request.poll))
      return "different";
    // Compare with the rendered text first. That rules out nearly all posts, and saves a request for the
    // source text of each.
    if (compareWording(request, wordingOf(post), false) === "different") return "different";
    const likeness = await this.compareTexts(request, post);
    // Merely similar wording counts only if the user has edited the queued file, since the copy would then
    // have sent the earlier version.
    if (likeness === "different" || (likeness === "similar" && !isEdited)) return "different";
    if (!this.hasSameFrame(request, descriptions.length, post)) {
      const isOtherKind = (request.meant === "direct") !== (post.visibility === "direct");
      return likeness === "exact" && !isOtherKind ? "unsure" : "different";
    }
    const hasSameMedia = descriptions.every(
      (text, index) => text.trim() === post.attachments[index]?.description.replaceAll("\r", "").trim(),
    );
    // Each copy of the folder uploads its pictures anew and gets other media ids. So a post with pictures but
    // no text, warning or description cannot be recognised for certain.
    const hasWords = [request.text, request.warning, ...descriptions].some((text) => text.trim() !== "");
    // The server names the app that made a post. The name that it gives to ours is known only once this
    // folder has published something, so the name under which msync registers is accepted too.
    const isOwnApp = [undefined, APP_NAME, this.session.outbox.state.application].includes(post.application);
    if (!hasSameMedia && request.text.trim() === "") return "different";
    return likeness === "exact" && isOwnApp && hasSameMedia && (hasWords || descriptions.length === 0)
      ? "same"
      : "unsure";
  }

  /**
   * Whether the post has more than `count` attachments, and the text does not explain that. snac turns a
   * picture's address in the text into an extra attachment, and an unknown server might.
   */
  private hasMoreMedia({ text }: PostRequest, count: number, post: Status): boolean {
    return (
      post.attachments.length > count && (this.session.quirks.keepsMediaIds || !/\.\w{3,4}\b/.test(text))
    );
  }

  /** Whether all but the wording agrees: the parent, audience, attachments, poll, quote and posting app. */
  private hasSameFrame(request: PostRequest, mediaCount: number, post: Status): boolean {
    const { server, outbox } = this.session;
    const { poll, quote, application } = post;
    const ownApps = [outbox.state.application, APP_NAME];
    return (
      isSamePost(post.replyToId, request.replyToId) &&
      compareAudience(request, post, server) === "same" &&
      post.attachments.length >= mediaCount &&
      request.poll?.options.length === poll?.options.length &&
      // snac cuts long options short.
      (poll?.options ?? []).every(({ title }, index) =>
        request.poll?.options[index]?.startsWith(title.replace(/\.{3}$/, "")),
      ) &&
      (request.quoteId === undefined
        ? !quote
        : quote !== undefined && isSamePost(quote.status?.id ?? request.quoteId, request.quoteId)) &&
      (application === undefined || ownApps[0] === undefined || ownApps.includes(application))
    );
  }

  private async compareTexts(request: PostRequest, post: Status): Promise<Likeness> {
    const shown = wordingOf(post);
    if (!this.sources.has(post.id)) this.sources.set(post.id, await getSource(this.session.api, post));
    const source = this.sources.get(post.id);
    const asShown = compareWording(request, shown, false);
    // Where the server tells the source (the text as typed), only that can make the match exact, since two
    // different texts can be rendered alike.
    const likeness = source
      ? closest(compareWording(request, source, true), asShown === "exact" ? "close" : asShown)
      : asShown;
    if (likeness !== "exact" && likeness !== "close") return likeness;
    const people = await this.comparePeople(handlesIn(request.text), handlesIn((source ?? shown).text));
    return people === "same" ? likeness : people === "unsure" ? "close" : "different";
  }

  /**
   * Whether two lists of handles name the same people. Mastodon replaces a handle in a post with the
   * account's main one, which can have another user name and another host, so the server is asked about any
   * that differ.
   */
  private async comparePeople(sent: string[], shown: string[]): Promise<Match> {
    const { api, localHosts } = this.session;
    const short = (handle: string): string =>
      localHosts.includes(handle.replace(/^[^@]*@/, "")) ? handle.replace(/@.*/, "") : handle;
    if (sent.length !== shown.length) return "unsure";
    let match: Match = "same";
    for (const [index, handle] of sent.entries()) {
      const other = short(shown[index] ?? "");
      if (short(handle) === other) continue;
      const resolved = short((await resolveHandle(api, handle))?.toLowerCase() ?? "");
      // The server knows that handle as an account of its own, so the post names someone else.
      if (resolved === short(handle)) return "different";
      if (resolved !== other) match = "unsure";
    }
    return match;
  }

  /**
   * The user may have edited the post in another client after it arrived, so compare the request with the
   * first version in the post's history.
   */
  private async matchBeforeEdit(request: PostRequest, post: Status): Promise<Match> {
    const first = await getFirstVersion(this.session.api, post);
    return first && compareWording(request, wordingOf(first), false) === "different" ? "different" : "unsure";
  }
}

function wordingOf(post: Status): Wording {
  return { text: readableText(post), warning: post.warning };
}

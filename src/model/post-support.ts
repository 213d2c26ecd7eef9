import type { Draft, Visibility } from "./post.ts";
import { type ServerProfile, versionAtLeast } from "./server.ts";

/** The request parameter that makes a quote, where the server has one. */
export function quoteParameter(server: ServerProfile): string | undefined {
  if (server.software === "pleroma" || server.software === "akkoma") return "quote_id";
  return server.software === "mastodon" && versionAtLeast(server, 4, 5) ? "quoted_status_id" : undefined;
}

export function schedulesCorrectly(server: ServerProfile): boolean {
  if (server.software === "gotosocial") return versionAtLeast(server, 0, 20);
  return ["mastodon", "pleroma", "akkoma"].includes(server.software);
}

/** Whether a post that arrives under five minutes before its time is published at once, instead of refused. */
export function publishesNearPostsEarly(server: ServerProfile): boolean {
  return server.software === "mastodon" ? !versionAtLeast(server, 4, 3) : server.software !== "gotosocial";
}

/** Whether a post without a visibility gets the account's default. Pleroma, Akkoma and snac make it public. */
export function appliesAccountDefault({ software }: ServerProfile): boolean {
  return software === "mastodon" || software === "gotosocial";
}

/** Whether the server honours `local_only`. Others ignore it, and federate the post. */
export function keepsPostsLocal(server: ServerProfile): boolean {
  if (server.software === "gotosocial") return versionAtLeast(server, 0, 17);
  return server.software === "mastodon" && /glitch/i.test(server.version) && versionAtLeast(server, 4, 6);
}

/** Before 2.84, snac addresses a post as asked but has only two words for the result. */
export function visibilityAsShown(visibility: Visibility, server: ServerProfile): Visibility {
  if (server.software !== "snac" || versionAtLeast(server, 2, 84)) return visibility;
  return visibility === "public" || visibility === "unlisted" ? "public" : "private";
}

/** Names the part of a draft that this server would drop without a word, if there is one. */
export function unsupportedPart(draft: Draft, server: ServerProfile): string | undefined {
  const name = `${server.software} ${server.version}`;
  if (draft.quote && !quoteParameter(server)) {
    return `this server (${name}) would drop the quote; remove quote= and put the post's URL in the text`;
  }
  if (draft.sensitive && !draft.warning && server.software === "snac") {
    return `this server (${name}) marks a post sensitive only with a warning; add cw=`;
  }
  if (!draft.poll?.length) return undefined;
  const takesPolls =
    server.software === "snac"
      ? versionAtLeast(server, 2, 90)
      : server.software !== "gotosocial" || versionAtLeast(server, 0, 13);
  if (!takesPolls) return `this server (${name}) would drop the poll; remove the poll= lines`;
  const takesBoth =
    server.software === "mastodon" ? versionAtLeast(server, 4, 6) : server.software !== "snac";
  if (draft.attachments?.length && !takesBoth) {
    return `this server (${name}) takes a poll or attachments, not both`;
  }
  if (server.software === "snac" && (draft.replyTo || (draft.visibility ?? "public") !== "public")) {
    return `this server (${name}) makes every poll public, and never a reply; remove the poll= lines`;
  }
  return undefined;
}

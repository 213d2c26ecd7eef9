import type { Draft } from "./post.ts";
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

/** Names the part of a draft that this server would drop without a word, if there is one. */
export function unsupportedPart(draft: Draft, server: ServerProfile): string | undefined {
  const name = `${server.software} ${server.version}`;
  if (draft.quote && !quoteParameter(server)) {
    return `this server (${name}) would drop the quote; remove quote= and put the post's URL in the text`;
  }
  if (draft.sensitive && !draft.warning && server.software === "snac" && !versionAtLeast(server, 2, 94)) {
    return `this server (${name}) marks a post sensitive only with a warning; add cw=`;
  }
  if (!draft.poll?.length) return undefined;
  const takesPolls =
    server.software === "snac"
      ? versionAtLeast(server, 2, 90)
      : server.software !== "gotosocial" || versionAtLeast(server, 0, 13);
  if (!takesPolls) return `this server (${name}) would drop the poll; remove the poll= lines`;
  if (draft.attachments?.length && server.software === "mastodon" && !versionAtLeast(server, 4, 6)) {
    return `this server (${name}) takes a poll or attachments, not both`;
  }
  return undefined;
}

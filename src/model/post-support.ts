// What each kind and version of server does with the parts of a post. Many ignore a part that they do not
// support instead of refusing it, so msync has to know beforehand.

import { CONTENT_TYPES, type Draft, type PostFormat, type Visibility } from "./post.ts";
import { type ServerFacts, type ServerProfile, type Software, versionAtLeast } from "./server.ts";

/** The request parameter that makes a quote, where the server has one. */
export function quoteParameter(server: ServerProfile): string | undefined {
  if (server.software === "pleroma" || server.software === "akkoma") return "quote_id";
  const takesQuotes =
    server.software === "hollo"
      ? versionAtLeast(server, 0, 9)
      : server.software === "mastodon" && versionAtLeast(server, 4, 5);
  return takesQuotes ? "quoted_status_id" : undefined;
}

export function schedulesCorrectly(server: ServerProfile): boolean {
  if (server.software === "gotosocial") return versionAtLeast(server, 0, 20);
  return ["mastodon", "pleroma", "akkoma"].includes(server.software);
}

/**
 * Whether the server publishes a post at once, instead of refusing it, if it is scheduled less than five
 * minutes ahead.
 */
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

/**
 * The visibility that the server will report for a post sent with this one. Before 2.84, snac delivers a post
 * as asked, but reports only "public" or "private".
 */
export function visibilityAsShown(visibility: Visibility, server: ServerProfile): Visibility {
  if (server.software !== "snac" || versionAtLeast(server, 2, 84)) return visibility;
  return visibility === "public" || visibility === "unlisted" ? "public" : "private";
}

/**
 * Whether the server lets `content_type` choose the markup. Where the stored profile does not list the types,
 * as in one from an earlier release, the kind of server decides.
 */
export function offersFormats({ contentTypes, software, version }: ServerProfile): boolean {
  const isKnownTo = ["gotosocial", "pleroma", "akkoma"].includes(software) || /glitch/i.test(version);
  return (
    software !== "snac" &&
    software !== "hollo" &&
    (contentTypes?.includes(CONTENT_TYPES.markdown) ?? isKnownTo)
  );
}

/** The one markup of a server that offers no choice. */
function fixedFormat({ software }: ServerProfile): PostFormat {
  return software === "snac" || software === "hollo" ? "markdown" : "plain";
}

/** A message for the user if the server would silently ignore one of these changes in an edit. */
export function uneditablePart(
  changes: Record<"warning" | "attachments" | "descriptions" | "poll", boolean>,
  server: ServerProfile,
): string | undefined {
  const { software } = server;
  const { warning, ...others } = changes;
  if (software === "snac" && !versionAtLeast(server, 2, 94) && warning) {
    return "this server cannot change a warning before snac 2.94; remove the cw= line";
  }
  if (software === "snac" && Object.values(others).includes(true)) {
    return "this server cannot change attachments or a poll; remove the attach=, description= and poll= lines";
  }
  if (changes.poll && !editsPolls(software))
    return "this server ignores a poll in an edit; remove the poll= lines";
  if (changes.attachments && software === "hollo") {
    return "this server ignores attachments in an edit; remove the attach= lines";
  }
  return undefined;
}

export function editsPolls(software: Software): boolean {
  return !["pleroma", "akkoma", "hollo", "snac"].includes(software);
}

/** A message for the user if the server would silently drop or change a part of this draft. */
export function unsupportedPart(draft: Draft, server: ServerProfile): string | undefined {
  const name = `${server.software} ${server.version}`;
  if (draft.quote && !quoteParameter(server)) {
    return `this server (${name}) would drop the quote; remove quote= and put the post's URL in the text`;
  }
  if (draft.sensitive && !draft.warning && server.software === "snac") {
    return `this server (${name}) marks a post sensitive only with a warning; add cw=`;
  }
  if (draft.format && draft.format !== fixedFormat(server) && !offersFormats(server)) {
    return `this server (${name}) reads every post as ${fixedFormat(server)}; remove format=`;
  }
  if (!draft.poll?.length) return undefined;
  if (!takesPolls(server)) return `this server (${name}) would drop the poll; remove the poll= lines`;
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

function takesPolls(server: ServerProfile): boolean {
  return server.software === "snac"
    ? versionAtLeast(server, 2, 90)
    : server.software !== "gotosocial" || versionAtLeast(server, 0, 13);
}

export function factsOf(server: ServerProfile): ServerFacts {
  return {
    software: server.software,
    version: server.version,
    limits: structuredClone(server.limits),
    supports: {
      quotes: quoteParameter(server) !== undefined,
      polls: takesPolls(server),
      scheduling: schedulesCorrectly(server),
      localOnly: keepsPostsLocal(server),
      markdown: fixedFormat(server) === "markdown" || offersFormats(server),
    },
  };
}

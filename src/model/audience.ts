// Decides who may see a post before it is sent, and checks afterwards that the server published it that way.
// It also decides which published posts may be shown to others, as on a web site.
import type { Delivery } from "./delivery.ts";
import { AUDIENCE_LOST } from "./intent.ts";
import { type Draft, isVisibility, isWider, type PostRequest, type Visibility } from "./post.ts";
import { appliesAccountDefault, keepsPostsLocal, visibilityAsShown } from "./post-support.ts";
import type { ServerProfile } from "./server.ts";
import type { Status } from "./status.ts";

export type Audience = Pick<PostRequest, "visibility" | "meant" | "localOnly">;
type Seen = Pick<Status, "visibility" | "localOnly">;

export interface AudienceFacts {
  written: Pick<Draft, "visibility" | "widest" | "localOnly">;
  parent?: Seen;
  quoted?: Seen;
  /** The account's default visibility, freshly read from the server. Absent if it cannot be read. */
  accountDefault?: string;
  server: ServerProfile;
}

/**
 * A visibility that the user wrote is used as it is. Otherwise the post gets the narrowest of the account's
 * default, its parent's visibility, that of a post that it quotes, and what the user named or was shown before.
 * A `doubt` is a reason to hold the post.
 */
export function decideAudience(facts: AudienceFacts): Audience | { doubt: string } {
  const { written, parent, quoted, server } = facts;
  // A server that shows us a local-only post evidently knows the feature.
  const isAmongLocal = parent?.localOnly === true || quoted?.localOnly === true;
  const knowsLocal = isAmongLocal || keepsPostsLocal(server);
  const localOnly = (written.localOnly ?? isAmongLocal) || (knowsLocal ? written.localOnly : undefined);
  if (localOnly && !knowsLocal) {
    return {
      doubt: `this server (${server.software} ${server.version}) would federate it in spite of local_only=; to send it anyway, write local_only=false`,
    };
  }
  const { visibility } = written;
  const decided = visibility ? { visibility, meant: visibility } : inheritVisibility(facts);
  return "doubt" in decided ? decided : { ...decided, localOnly };
}

function inheritVisibility(facts: AudienceFacts): Audience | { doubt: string } {
  const { written, parent, quoted, accountDefault, server } = facts;
  if (written.widest === "unknown") return { doubt: AUDIENCE_LOST };
  const undecided = (why: string): { doubt: string } => ({ doubt: `${why}; set visibility= yourself` });
  if (parent && !isVisibility(parent.visibility)) {
    const shown = parent.visibility ? `"${parent.visibility}"` : "unknown";
    return undecided(`the visibility of the post it replies to is ${shown}`);
  }
  const limit = narrowest(written.widest, parent?.visibility, limitByQuote(quoted?.visibility));
  if (isVisibility(accountDefault)) {
    const meant = narrowest(limit, accountDefault);
    // "public" is left out of the request where the server applies the default itself. If the user narrows
    // their default before a scheduled post is due, the post can then only get narrower.
    return { visibility: meant === "public" && appliesAccountDefault(server) ? undefined : meant, meant };
  }
  if (limit === "private" || limit === "direct") return { visibility: limit, meant: limit };
  if (limit === "public" && appliesAccountDefault(server)) return {};
  const ownDefault = accountDefault ? `is "${accountDefault}"` : "cannot be read";
  return undecided(
    limit === "unlisted"
      ? `it ${parent?.visibility === limit ? "replies to an unlisted post" : "is at most unlisted"}, and your own default, which may be narrower, ${ownDefault}`
      : `this server is not known to apply your default visibility, and that ${ownDefault}`,
  );
}

/** The file or its intent decides. Where they are silent, a reply follows its parent, and a begun message goes on. */
export function isToBeEncrypted(
  { encrypt }: Draft,
  delivery: Delivery | undefined,
  isParentEncrypted: () => boolean,
): boolean {
  return encrypt ?? (delivery?.sealed !== undefined || isParentEncrypted());
}

/** Quoting an unlisted post in public is ordinary, and shows it to nobody who could not see it. */
export function limitByQuote(quoted: string | undefined): string | undefined {
  return quoted === "unlisted" ? undefined : quoted;
}

function narrowest(...candidates: (string | undefined)[]): Visibility {
  return candidates
    .filter(isVisibility)
    .reduce((one, other) => (isWider(one, other) ? other : one), "public");
}

/** How a published post's audience compares with what was asked for. */
export function compareAudience(
  asked: Audience,
  post: Seen,
  server: ServerProfile,
): "same" | "wider" | "other" {
  if (asked.localOnly && !post.localOnly) return "wider";
  const meant = asked.meant ?? asked.visibility;
  // The server applied a default that we could not read, so any visibility fits but direct, which is nobody's
  // default.
  if (meant === undefined) return post.visibility === "direct" ? "other" : "same";
  const expected = visibilityAsShown(meant, server);
  // Pleroma's "local" is open to everyone on the server.
  const shown = post.visibility === "local" ? "unlisted" : post.visibility;
  if (isVisibility(shown) && isWider(shown, expected)) return "wider";
  return post.visibility === expected ? "same" : "other";
}

/** The posts that some readers, such as those of an export, may be shown. */
export interface Readership {
  visibilities: readonly string[];
  includeLocalOnly: boolean;
}

/** Anybody on the web. */
export const EVERYONE: Readership = { visibilities: ["public", "unlisted"], includeLocalOnly: false };

/** A visibility that is missing or unknown is not among those allowed, so such a post is not shown. */
export function mayBeShown({ visibility, localOnly }: Seen, readers: Readership): boolean {
  return readers.visibilities.includes(visibility) && (readers.includeLocalOnly || !localOnly);
}

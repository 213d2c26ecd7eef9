// The addresses under which servers show posts and people. `store/account/references.ts` says what they mean
// to an account.
import { isWebUrl, looksLikeId } from "../../model/ids.ts";

/**
 * Mastodon has `/@user/ID`, `/@user@host/ID`, `/statuses/ID`, `/users/user/statuses/ID` and the same below `/ap`.
 * GoToSocial has `/@user/statuses/ID`, and Pleroma and Akkoma `/notice/ID` and `/@user/posts/ID`.
 */
const POST_PATH =
  /^(\/(?:@[^/]+(?:\/statuses|\/posts)?|(?:(?:ap\/)?users\/[^/]+\/)?statuses|notice)\/([\w-]+)(?:\/activity)?)(?:\/(?:embed|embed_player|favourites|reblogs|quotes))?$/;
const PERSON_PATH =
  /^(\/(?:@|users\/)([^/@]+)(?:@([^/@]+))?)(?:\/(?:with_replies|media|featured|collections|followers|following|tagged(?:\/[^/]+)?))?$/;

interface Page {
  host: string;
  /** The address without what only chooses a view of the page. A server's search finds nothing with that. */
  url: string;
}

/** `id` is the one that `host` has given the post, wherever its author is. */
export function postAt(address: string): (Page & { id: string }) | undefined {
  const [page, id = ""] = pageAt(address, POST_PATH) ?? [];
  return page && looksLikeId(id) ? { ...page, id } : undefined;
}

/** `home` is the host in the person's handle, if the address gives it. */
export function personAt(address: string): (Page & { user: string; home?: string }) | undefined {
  const [page, user = "", home] = pageAt(address, PERSON_PATH) ?? [];
  return page && { ...page, user, home };
}

function pageAt(address: string, shape: RegExp): [Page, ...(string | undefined)[]] | undefined {
  if (!isWebUrl(address)) return undefined;
  const { host, origin, pathname } = new URL(address);
  // Mastodon's advanced interface puts `/deck` before every path, and its versions before 4 put `/web`.
  const [, path, ...parts] = shape.exec(decoded(pathname).replace(/^(\/web|\/deck)+(?=\/)|\/+$/g, "")) ?? [];
  return path === undefined ? undefined : [{ host, url: origin + encodeURI(path) }, ...parts];
}

function decoded(path: string): string {
  try {
    return decodeURIComponent(path);
  } catch {
    return "";
  }
}

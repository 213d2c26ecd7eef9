import { asciiHost, comparableHandle } from "../formats/values/address.ts";
import { statusSchema } from "../mastodon/entities.ts";
import { tryParse } from "../mastodon/lenient.ts";
import { identityOf, isWebUrl } from "../model/ids.ts";
import type { QueueEntry } from "../model/queue.ts";
import type { Author, Status } from "../model/status.ts";

/** The posts among a saved thread's JSON. */
export function postsIn(json: unknown[]): Status[] {
  return json.flatMap((item) => tryParse(statusSchema, item) ?? []);
}

/** A test for the posts that these ids and URLs stand for. */
export function isNamedIn(references: string[]): (post: Status) => boolean {
  const names = new Set(references.map(identityOf));
  return ({ id, uri, url = uri }) => [identityOf(id), uri, url].some((name) => names.has(name));
}

/**
 * A test for the authors whom the queue is going to block, by account or by domain. The server does not know of
 * these blocks yet. Undefined if there are none.
 */
export function queuedBlocks(
  queue: QueueEntry[],
  localHost: string,
): ((author: Author) => boolean) | undefined {
  const fullName = (name: string): string =>
    isWebUrl(name)
      ? name.toLowerCase().replace(/\/+$/, "")
      : comparableHandle(name.includes("@") ? name : `${name}@${localHost}`);
  // Of several entries about one account or domain, the last counts.
  const blocked = new Set<string>();
  for (const { kind, target, undo } of queue) {
    if (kind !== "block" && kind !== "block-domain") continue;
    blocked[undo ? "delete" : "add"](kind === "block" ? fullName(target) : asciiHost(target));
  }
  if (blocked.size === 0) return undefined;
  return ({ acct, url = "" }) => {
    const [user, domain] = acct.split("@");
    const names = [fullName(acct), asciiHost(domain ?? "")];
    // A server's web address need not be the domain of its handles, and the user may have typed either.
    if (isWebUrl(url)) {
      const { host } = new URL(url);
      names.push(fullName(url), fullName(`${user}@${host}`), domain ? host : "");
    }
    return names.some((name) => blocked.has(name));
  };
}

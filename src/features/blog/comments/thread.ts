import { asciiHost } from "../../../formats/values/address.ts";
import { personAt } from "../../../formats/values/web-address.ts";
import { statusSchema } from "../../../mastodon/entities.ts";
import { tryParse } from "../../../mastodon/lenient.ts";
import { isWebUrl } from "../../../model/ids.ts";
import type { QueueEntry } from "../../../model/queue.ts";
import type { Author, Status } from "../../../model/status.ts";
import type { References } from "../../../store/account/references.ts";

/** The posts among a saved thread's JSON. */
export function postsIn(json: unknown[]): Status[] {
  return json.flatMap((item) => tryParse(statusSchema, item) ?? []);
}

/** A test for the posts that these ids and URLs stand for. */
export function isNamedIn(references: References, names: string[]): (post: Status) => boolean {
  return ({ id, uri, url }) => names.some((name) => references.isPost(name, [id, uri, url]));
}

/**
 * A test for the authors whom the queue is going to block, by account or by domain. The server does not know of
 * these blocks yet. Undefined if there are none.
 */
export function queuedBlocks(
  queue: QueueEntry[],
  references: References,
): ((author: Author) => boolean) | undefined {
  const fullName = (name: string): string => references.personKey(name);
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
      names.push(fullName(url), domain ? host : "");
      if (!personAt(url)) names.push(fullName(`${user}@${host}`));
    }
    return names.some((name) => blocked.has(name));
  };
}

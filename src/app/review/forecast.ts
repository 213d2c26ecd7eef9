// Puts to `decideAudience` what is known offline, in place of what a sync asks the server.

import type { ListEntry } from "../../formats/list/parse.ts";
import { audienceText } from "../../formats/post/audience-text.ts";
import { decideAudience, isToBeEncrypted } from "../../model/audience.ts";
import type { Delivery } from "../../model/delivery.ts";
import type { Draft, Visibility } from "../../model/post.ts";
import { DEFAULT_LIMITS, type ServerProfile } from "../../model/server.ts";
import type { AccountState } from "../../model/state.ts";

/** Who has, or will get, a post. */
export interface Reach {
  /** Absent if nothing is known of it. */
  visibility?: string;
  localOnly?: boolean;
  encrypt?: boolean;
  /** The visibility is only the widest that it can turn out to be. */
  isAtMost?: boolean;
  /** What only a sync can find out. None of it can widen the audience. */
  unknown: string[];
}

export interface Forecast extends Reach {
  /** Where a visibility that the user did not write comes from. */
  source?: string;
  /** Why a sync will hold the post. */
  doubt?: string;
}

const DEFAULT = "your default visibility";
const ANY_SERVER: ServerProfile = { software: "other", version: "", limits: DEFAULT_LIMITS };

export function unknownReach(reference: string): Reach {
  return { isAtMost: true, unknown: [`who may see ${reference}`] };
}

export function listedReach(reference: string, entry: ListEntry | undefined): Reach {
  const { visibility, "local only": localOnly, encrypted } = entry?.fields ?? {};
  if (!visibility) return unknownReach(reference);
  return { visibility, localOnly: Boolean(localOnly), encrypt: Boolean(encrypted), unknown: [] };
}

export function forecast(
  { server, me }: Pick<AccountState, "server" | "me">,
  draft: Draft,
  { delivery, parent, quoted }: { delivery?: Delivery; parent?: Reach; quoted?: Reach },
): Forecast {
  const encrypt = isToBeEncrypted(draft, delivery, () => parent?.encrypt === true);
  const visibility = encrypt ? "direct" : draft.visibility;
  // What is unknown counts as public, which narrows nothing.
  const seen = (reach: Reach | undefined): { visibility: string; localOnly: boolean } | undefined =>
    reach && { visibility: reach.visibility ?? "public", localOnly: reach.localOnly === true };
  const isLocalInDoubt = !server && draft.localOnly === true;
  const audience = decideAudience({
    written: { visibility, widest: draft.widest, localOnly: isLocalInDoubt ? undefined : draft.localOnly },
    parent: seen(parent),
    quoted: seen(quoted),
    accountDefault: me?.defaultVisibility ?? "public",
    server: server ?? ANY_SERVER,
  });
  if ("doubt" in audience) return { doubt: audience.doubt, isAtMost: true, unknown: [] };
  const { meant } = audience;
  const isSettled = visibility !== undefined || meant === "direct";
  const isAtMost = !isSettled && Boolean(!me?.defaultVisibility || parent?.isAtMost || quoted?.isAtMost);
  const unknown = new Set([...(parent?.unknown ?? []), ...(quoted?.unknown ?? [])]);
  if (isSettled) unknown.delete(DEFAULT);
  else if (!me?.defaultVisibility) unknown.add(DEFAULT);
  if (isLocalInDoubt) unknown.add("whether the server keeps posts local (if not, the post is held)");
  const sources: [string | undefined, string][] = [
    [me?.defaultVisibility, "your default, as last seen"],
    [parent?.visibility, "as the post it replies to"],
    [quoted?.visibility, "as the post it quotes"],
    [draft.widest, "as you last wrote or were shown"],
  ];
  return {
    visibility: meant,
    localOnly: isLocalInDoubt || audience.localOnly,
    encrypt,
    isAtMost,
    unknown: [...unknown],
    source: visibility || isAtMost ? undefined : sources.find(([limit]) => limit === meant)?.[1],
  };
}

/** `body` tells who gets a direct message. */
export function reachText(
  { visibility, localOnly, encrypt, isAtMost, source }: Forecast,
  body: string,
): string {
  if (!visibility) return "not known";
  const text = audienceText({ body, visibility: visibility as Visibility, localOnly, encrypt }, undefined);
  return `${isAtMost ? "at most " : ""}${text}${source ? ` (${source})` : ""}`;
}

// Who a post goes to, in the words that the user is shown on queueing it.

import type { Draft } from "../../model/post.ts";
import { mentionsIn, recipientsOf } from "../values/address.ts";

/** `usual` is the account's default visibility, as last seen. */
export function audienceText(draft: Draft, usual: string | undefined): string {
  return [visibilityText(draft, usual), draft.encrypt && "encrypted", draft.localOnly && "local only"]
    .filter(Boolean)
    .join(", ");
}

function visibilityText(
  { visibility, widest, encrypt, body, replyTo, quote }: Draft,
  usual?: string,
): string {
  if (visibility === "direct") {
    const recipients = new Set((encrypt ? recipientsOf : mentionsIn)(body).map((acct) => `@${acct}`));
    return `direct to ${[...recipients].join(" ") || "nobody but you"}`;
  }
  if (visibility) return visibility;
  const followsAnother = replyTo !== undefined || quote !== undefined;
  if (!widest) return `${followsAnother ? "at most " : ""}your default visibility`;
  return `${followsAnother ? "at most " : ""}${widest}${widest === usual ? " (your default)" : ""}`;
}

/** A line for each audience, which begins with the names of its posts. */
export function audienceLines(posts: { name: string; audience: string }[]): string[] {
  return [...new Set(posts.map(({ audience }) => audience))].map((audience) => {
    const names = posts.filter((post) => post.audience === audience).map(({ name }) => name);
    return `${names.length > 3 ? `${names[0]} and ${names.length - 1} more` : names.join(", ")}: ${audience}`;
  });
}

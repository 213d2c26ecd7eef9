import { accountInLabel, postIdOf } from "../formats/list-parse.ts";
import { type Draft, isVisibility, isWider, type Visibility } from "../model/post.ts";
import { findPost } from "./list-files.ts";
import type { StateFile } from "./state-file.ts";

const MENTION = /(?<![\w/=@])@(\w+(?:[.-]+\w+)*(?:@[\p{L}\p{N}-]+(?:\.[\p{L}\p{N}-]+)*(?::\d+)?)?)/gu;

function mentionsIn(text: string): string[] {
  return [...text.matchAll(MENTION)].map(([, acct = ""]) => acct);
}

/** Fills in what a reply leaves open from its parent's entry. Undefined if the lists do not have it. */
export function withReplyDefaults(
  store: StateFile,
  draft: Draft,
  keepsVisibility: boolean,
): Draft | undefined {
  const entry = draft.replyTo ? findPost(store.account, draft.replyTo)?.entry : undefined;
  if (!entry) return undefined;
  const { author, body = "", cw, visibility } = entry.fields;
  const own = [store.account.name, store.account.user].map((name) => name.toLowerCase());
  const addressed = new Set([...own, ...mentionsIn(draft.body.toLowerCase())]);
  const mentions = [accountInLabel(author) ?? [], mentionsIn(body)]
    .flat()
    .filter((acct) => !addressed.has(acct.toLowerCase()) && addressed.add(acct.toLowerCase()));
  return {
    ...draft,
    replyTo: postIdOf(entry),
    body: mentions.map((acct) => `@${acct} `).join("") + draft.body,
    warning: draft.warning ?? cw,
    visibility: keepsVisibility
      ? draft.visibility
      : narrowest(visibility, store.current.me?.defaultVisibility),
  };
}

/** A public parent says nothing about an account whose own default is not known, and may be narrower. */
function narrowest(parent: string | undefined, accountDefault: string | undefined): Visibility | undefined {
  if (!isVisibility(parent)) return undefined;
  if (isVisibility(accountDefault)) return isWider(parent, accountDefault) ? accountDefault : parent;
  return parent === "public" ? undefined : parent;
}

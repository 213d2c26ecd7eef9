// What the user meant a post's audience to be. It is recorded apart from the text, since a file can lose any of
// its lines. `withIntent` is the one rule for all later versions of that text: silence changes nothing.
import { type Ceiling, type Draft, isVisibility, isWider, type Visibility } from "./post.ts";

/** It holds only what narrows an audience, so applying one can never widen a post. */
export interface Intent {
  /** What the user last named, or was shown. */
  visibility?: Ceiling;
  encrypt?: true;
  localOnly?: true;
  replyTo?: string;
}

/** The `reply_to=` by which a post stops being a reply. */
const NO_PARENT = "none";

export const AUDIENCE_LOST =
  "msync cannot tell who this text was meant for; write visibility=public, unlisted, private or direct in its header";

/** The draft, with the intent in place of each line that is missing, empty or `default`. */
export function withIntent(draft: Draft, intent: Intent = {}): Draft {
  const widest = draft.visibility ? undefined : narrower(draft.widest, intent.visibility);
  const replyTo = draft.replyTo ?? intent.replyTo;
  return {
    ...draft,
    // Any other stays a limit, since the parent or the account's default may be narrower still.
    visibility: widest === "direct" ? widest : draft.visibility,
    widest,
    encrypt: draft.encrypt ?? intent.encrypt,
    localOnly: draft.localOnly ?? intent.localOnly,
    replyTo: replyTo === NO_PARENT ? undefined : replyTo,
  };
}

/** What to record for a draft that has been through `withIntent`, or that is new. */
export function intentOf({ visibility, widest, encrypt, localOnly, replyTo }: Draft): Intent {
  return {
    visibility: encrypt ? "direct" : (visibility ?? widest),
    encrypt: encrypt || undefined,
    localOnly: localOnly || undefined,
    replyTo,
  };
}

/** Whether recording it makes no difference to any draft. */
export function isOpen({ visibility = "public", encrypt, localOnly, replyTo }: Intent): boolean {
  return visibility === "public" && !encrypt && !localOnly && replyTo === undefined;
}

/** For a text with two records. The parent is that of the first one that has any. */
export function narrowerIntent(one: Intent = {}, other: Intent = {}): Intent {
  return {
    visibility: narrower(one.visibility, other.visibility),
    encrypt: one.encrypt ?? other.encrypt,
    localOnly: one.localOnly ?? other.localOnly,
    replyTo: one.replyTo ?? other.replyTo,
  };
}

/** A value that is no visibility gives `unknown`, unless the other is direct, than which nothing is narrower. */
export function narrower(one: string | undefined, other: string | undefined): Ceiling | undefined {
  const given = [one, other].filter((value) => value !== undefined);
  if (given.includes("direct")) return "direct";
  if (!given.every(isVisibility)) return "unknown";
  const [first, second] = given as (Visibility | undefined)[];
  return first && second && isWider(first, second) ? second : first;
}

export const NOT_EDITABLE = "an encrypted message cannot be edited, since the edit would not be encrypted";
export const WHY_ENCRYPTED = "It replies to an encrypted message; encrypt=false sends it in the clear";

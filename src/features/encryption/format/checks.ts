import { capacityOf, MAX_PARTS } from "../../../formats/post/carrier.ts";
import { mentionsIn } from "../../../formats/values/address.ts";
import type { Draft } from "../../../model/post.ts";
import type { Limits } from "../../../model/server.ts";
import { type Letter, MAX_RECIPIENTS, signedSizeOf } from "./letter.ts";

export const NOT_EDITABLE = "an encrypted message cannot be edited, since the edit would not be encrypted";
export const WHY_ENCRYPTED = "It replies to an encrypted message; encrypt=false sends it in the clear";

/**
 * The accounts that an encrypted text goes to: the mentions that its first line begins with. They are looked up on
 * the server, so whatever else looks like a mention, such as a part of a password, must not count.
 */
export function recipientsOf(body: string): string[] {
  const [firstLine = ""] = body.trimStart().split("\n", 1);
  const words = firstLine.split(/[\s,]+/).map((word) => word.replace(/(?<=@.+@.+)[.!?]+$|[:;]$/, ""));
  const firstOther = words.findIndex((word) => word !== `@${mentionsIn(word)[0]}`);
  return (firstOther < 0 ? words : words.slice(0, firstOther)).map((word) => word.slice(1));
}

/** Why this draft cannot be encrypted, on any server. */
export function encryptionFault({ visibility, attachments, poll, quote, body }: Draft): string | undefined {
  if (visibility && visibility !== "direct") {
    return `an encrypted message is direct, and cannot have visibility=${visibility} without encrypt=false`;
  }
  const extra = attachments?.length ? "an attachment" : poll?.length ? "a poll" : quote && "a quote";
  if (extra) return `an encrypted message cannot have ${extra}, which the server could read`;
  return recipientsOf(body).length === 0
    ? "an encrypted message goes to the accounts that its text begins with, and this one mentions nobody there; write them first, or encrypt=false"
    : undefined;
}

/** The size of an age file for X25519 keys: header, a stanza for each key, nonce, and a tag for each 64 KiB. */
function encryptedSize(plainBytes: number, keys: number): number {
  return 70 + 98 * keys + 16 + plainBytes + 16 * Math.ceil(plainBytes / 65_536);
}

/** Why the letter does not fit into the posts, if it does not. */
export function sizeFault(letter: Letter, mentions: string[], limits: Limits): string | undefined {
  if (letter.to.length > MAX_RECIPIENTS)
    return `an encrypted message can go to at most ${MAX_RECIPIENTS} accounts`;
  const keys = new Set([letter.from, ...letter.to]).size;
  const excess = encryptedSize(signedSizeOf(letter), keys) - capacityOf(mentions, limits);
  return excess > 0
    ? `encrypted, it needs more than ${MAX_PARTS} posts of ${limits.characters} characters; shorten it by ${excess} bytes`
    : undefined;
}

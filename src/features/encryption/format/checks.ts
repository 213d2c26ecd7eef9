import { MAX_PARTS } from "../../../formats/post/carrier.ts";
import { recipientsOf } from "../../../formats/values/address.ts";
import type { Draft } from "../../../model/post.ts";
import type { Limits } from "../../../model/server.ts";
import { type Letter, MAX_RECIPIENTS, signedSizeOf } from "./letter.ts";
import { capacityOf } from "./parts.ts";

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

// `format/` is the format of encrypted direct messages. From the inside:
//
// - `letter` is the signed plain text, and `cipher` encrypts it with age. `keys` spells the keys for both.
// - This file cuts the result into parts, each for one carrier (`formats/post/carrier.ts`).
// - `checks` says which drafts can be sent that way, and `verdict` what an entry says of a received message.

import { MARKER, MAX_PART_LENGTH, MAX_PARTS, MESSAGE_ID_LENGTH } from "../../../formats/post/carrier.ts";
import type { Limits } from "../../../model/server.ts";

function headOf(mentions: string[], messageId: string, number: number, count: number): string {
  return `${mentions.map((acct) => `@${acct}`).join(" ")}\n\n${MARKER} v1 ${messageId} ${number}/${count}\n`;
}

/** How many characters of base64 fit into a part. Hosts are counted in full, though Mastodon does not count them. */
function roomIn(mentions: string[], limits: Limits): number {
  const head = headOf(mentions, "0".repeat(MESSAGE_ID_LENGTH), MAX_PARTS, MAX_PARTS);
  const room = Math.min(limits.characters - head.length, MAX_PART_LENGTH);
  return Math.max(0, room - (room % 4));
}

/** The most bytes that the parts of one message can carry. */
export function capacityOf(mentions: string[], limits: Limits): number {
  return ((roomIn(mentions, limits) * MAX_PARTS) / 4) * 3;
}

/** The texts of the posts. `ciphertext` has to fit `capacityOf`. */
export function carrierTexts(
  ciphertext: Uint8Array,
  messageId: string,
  mentions: string[],
  limits: Limits,
): string[] {
  const base64 = Buffer.from(ciphertext).toString("base64");
  const count = Math.ceil(base64.length / roomIn(mentions, limits));
  // Whole groups of four are shared out evenly, so that no part is nothing but padding.
  const startOf = (index: number): number => 4 * Math.floor((index * base64.length) / 4 / count);
  return Array.from(
    { length: count },
    (_, index) =>
      headOf(mentions, messageId, index + 1, count) + base64.slice(startOf(index), startOf(index + 1)),
  );
}

/** The bytes of all the parts, given in order. Undefined if they are not standard base64. */
export function joinParts(pieces: string[]): Buffer | undefined {
  const base64 = pieces.join("");
  const bytes = Buffer.from(base64, "base64");
  // Node skips what it does not understand, so only the way back shows that nothing was wrong.
  return bytes.length > 0 && bytes.toString("base64") === base64 ? bytes : undefined;
}

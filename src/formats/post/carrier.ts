// `formats/sealed` is the format of encrypted direct messages, which docs/encryption.md describes. From the inside:
//
// - `letter` is the signed plain text, and `cipher` encrypts it with age. `keys` spells the keys for both.
// - This file cuts the result into "carriers": ordinary direct posts with a marker and a piece of base64.
// - `checks` says which drafts can be sent that way, and `verdict` what an entry says of a received message.

import type { Limits } from "../../model/server.ts";
import type { Status } from "../../model/status.ts";
import { hashOf } from "../account/file-name.ts";
import { readableText } from "../list/render.ts";

export const MARKER = "msync-encrypted";
export const MAX_PARTS = 10;
/** However much a server takes in a post, a receiver has to keep the parts that wait for each other. */
const MAX_PART_LENGTH = 20_000;
export const MESSAGE_ID_LENGTH = 24;

const BEFORE_MARKER = /^(@\S+|\(https?:\/\/\S+\))?$/;
const VERSION = new RegExp(`^${MARKER} v(\\d+)\\b`);
const HEAD = new RegExp(`^${MARKER} v1 ([0-9a-f]{${MESSAGE_ID_LENGTH}}) (\\d\\d?)/(\\d\\d?)(?:\\s+|$)`);

export interface Carrier {
  messageId: string;
  /** From 1. */
  number: number;
  count: number;
  /** Its piece of the base64, which may be damaged. */
  data: string;
  /** Why the marker cannot be used. Such a post counts as a whole message. */
  flaw?: "newer version" | "bad marker";
}

/** Undefined for an ordinary text, also for one that speaks of the marker after other words. */
export function carrierIn(text: string): Carrier | undefined {
  const start = text.indexOf(`${MARKER} v`);
  if (start < 0) return undefined;
  const [before, rest] = [text.slice(0, start).split(/\s+/), text.slice(start)];
  const version = VERSION.exec(rest)?.[1];
  if (version === undefined || !before.every((word) => BEFORE_MARKER.test(word))) return undefined;
  const [head, messageId = "", ...digits] = HEAD.exec(rest) ?? [];
  const [number = 0, count = 0] = digits.map(Number);
  if (!head || number < 1 || number > count || count > MAX_PARTS) {
    const flaw = Number(version) > 1 ? "newer version" : "bad marker";
    return { messageId: hashOf(text), number: 1, count: 1, data: "", flaw };
  }
  // Some servers add a paragraph of their own below every post.
  const [paragraph = ""] = rest.slice(head.length).split(/\n[ \t]*\n/, 1);
  return { messageId, number, count, data: paragraph.replace(/\s/g, "").slice(0, MAX_PART_LENGTH) };
}

/** Only a direct post can be a carrier, but snac calls those private. */
export function mayCarry(visibility: unknown): boolean {
  return visibility === "direct" || visibility === "private";
}

export function carrierOf(status: Status): Carrier | undefined {
  const mayBeOne = mayCarry(status.visibility) && !status.boosted && status.html.includes(MARKER);
  return mayBeOne ? carrierIn(readableText(status)) : undefined;
}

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

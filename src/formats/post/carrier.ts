// A carrier is an ordinary direct post with a marker and a part of an encrypted message. The core recognises one
// by itself, so that it never answers or edits one in the clear, and loads `features/encryption` only when needed.

import type { Status } from "../../model/status.ts";
import { hashOf } from "../account/file-name.ts";
import { readableText } from "../list/render.ts";

export const MARKER = "msync-encrypted";
export const MAX_PARTS = 10;
/** However much a server takes in a post, a receiver has to keep the parts that wait for each other. */
export const MAX_PART_LENGTH = 20_000;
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
export const CARRIER_VISIBILITIES = ["direct", "private"];

export function mayCarry(visibility: unknown): boolean {
  return CARRIER_VISIBILITIES.includes(visibility as string);
}

export function carrierOf(status: Status): Carrier | undefined {
  const mayBeOne = mayCarry(status.visibility) && !status.boosted && status.html.includes(MARKER);
  return mayBeOne ? carrierIn(readableText(status)) : undefined;
}

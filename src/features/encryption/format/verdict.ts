// What the `encrypted:` line of an entry says. Scripts may go by the words before the first colon.
import { plural } from "../../../formats/text/text.ts";

export type Trust = "checked" | "first-seen";

export const UNREADABLE = {
  "newer version": "unreadable: it was made by a newer msync",
  "bad marker": "damaged: its marker is not understood",
  damaged: "damaged: its parts do not decrypt to a message",
  replayed: "replayed: this is a copy of a message that has come before",
  "no key fits": "not for you: none of this account's keys opens it",
  "wrong recipients": "misaddressed: it was signed for other recipients",
  "wrong sender": "misattributed: it was signed by someone other than the post's author",
} as const;

export function incomplete(parts: number, count: number): string {
  return `incomplete: ${parts} of its ${plural(count, "part")} ${parts === 1 ? "has" : "have"} come`;
}

/** `trust` is that of the sender's pinned key, if they have one. */
export function signatureVerdict(trust: Trust | undefined, fits: boolean, hasKeyChanged: boolean): string {
  const verdict =
    trust && fits
      ? `signature fits a ${trust} key`
      : `unverified: ${trust ? "the signature does not fit the pinned key" : "no key is known for the sender"}`;
  return hasKeyChanged ? `key changed: the sender's profile shows another key; ${verdict}` : verdict;
}

// Entries do not say when they were fetched. But an edit has a time, and a poll only gains votes until it ends.
import { type ListEntry, parseListEntry } from "./parse.ts";

const TOTAL_VOTES = /^ ?- .* (?:\d+|\?)\/(\d+) votes \(/gm;
/** Before this stand the lines that say how a post came into its list. None of those spans several lines. */
const CONTENT_START = /^(?:cw|body|quote|link|attached|poll id|visibility): /m;
/** The verdicts on an encrypted message whose entry has its text. */
const HAS_TEXT = /^(signature fits|unverified|key changed)/;
/** The edition of such a message, which sorts after all others. */
export const OPENED = "opened";

/** A text that sorts later for a later state of a post. Empty for one that has no edit and no poll. */
export function editionOf({ fields, pollResults }: ListEntry, text: string): string {
  const edited = Date.parse(fields["edited on"] ?? "") || 0;
  // Another entry may have only some of a message's parts, or be from before its key was there.
  if (fields.encrypted) return HAS_TEXT.test(fields.encrypted) ? OPENED : "";
  if (!(edited || fields["poll id"])) return "";
  const votes = pollResults.length > 0 ? [...text.matchAll(TOTAL_VOTES)].at(-1)?.[1] : undefined;
  const parts = [edited, Boolean(fields["expired at"]), votes ?? 0, pollResults.some(({ isOwn }) => isOwn)];
  return parts.map((part) => String(Number(part)).padStart(15, "0")).join("");
}

/** The entry with the content of another entry for the same post, if that is of a later edition. */
export function withContentOf(text: string, other: string): string {
  const [entry, newer] = [parseListEntry(text), parseListEntry(other)];
  // A message's text must never be parted from the line that says how far it can be believed.
  if (entry.fields.encrypted || newer.fields.encrypted) return text;
  if (editionOf(newer, other) <= editionOf(entry, text)) return text;
  const [headEnd, contentStart] = [text.search(CONTENT_START), other.search(CONTENT_START)];
  return headEnd < 0 || contentStart < 0 ? text : text.slice(0, headEnd) + other.slice(contentStart);
}

/**
 * An entry's text for output, with a line that says that its post is deleted. The line follows the post's id,
 * where nobody's text can stand.
 */
export function markedDeleted(text: string): string {
  return text.replace(/^(\ufeff?status id: .*(\r?\n))(?:deleted: yes\r?\n)?/m, "$1deleted: yes$2");
}

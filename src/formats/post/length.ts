import { LinkifyIt } from "linkify-it";
import type { Limits } from "../../model/server.ts";
import { countGraphemes } from "../text/grapheme-ends.ts";
import { remembering } from "../text/remembering.ts";
import { findMastodonLinks, type Span } from "./mastodon-links.ts";

let linkifier: LinkifyIt | undefined;

const linksInWord = remembering((word): Span[] => {
  linkifier ??= new LinkifyIt({ fuzzyLink: false, fuzzyEmail: false });
  const links = (linkifier.match(word) ?? []).filter(({ schema }) => /^https?:$/i.test(schema));
  return links.map(({ index, lastIndex }) => ({ start: index, end: lastIndex }));
});

/** The links that have a scheme. None spans a space, so only the words that hold a scheme are examined. */
export function findLinks(text: string): Span[] {
  const links: Span[] = [];
  const schemeToWordEnd = /https?:\/\/[^ \n]*/gi;
  for (let match = schemeToWordEnd.exec(text); match; match = schemeToWordEnd.exec(text)) {
    let from = match.index;
    while (from > 0 && text[from - 1] !== " " && text[from - 1] !== "\n") from--;
    for (const { start, end } of linksInWord(text.slice(from, schemeToWordEnd.lastIndex))) {
      links.push({ start: from + start, end: from + end });
    }
  }
  return links;
}

const WORD = String.raw`[\p{L}\p{M}\p{Nd}\p{Nl}\p{Pc}]`;
const REMOTE_MENTION = new RegExp(
  String.raw`(?<![=/]|${WORD})(@\w+(?:[.-]+\w+)*)@(${WORD}+(?:[.-]+${WORD}+)*)(?=([@＠]|://)?)`,
  "gu",
);
const MAX_HOST_LENGTH = 253;

/** The length of a post as its server counts it. */
export function postLength(text: string, warning: string, limits: Limits): number {
  if (limits.counting === "codepoints") return [...warning].length + [...text.trim()].length;
  const counted =
    limits.counting === "mastodon" ? withDiscounts(text.trim(), limits.charactersPerUrl) : text.trim();
  return countGraphemes(warning) + countGraphemes(counted);
}

/** The text as Mastodon counts it: every link has a fixed length, and a mention's host does not count. */
function withDiscounts(text: string, charactersPerUrl: number): string {
  let result = "";
  let done = 0;
  for (const { start, end } of findMastodonLinks(text)) {
    // Each link is replaced by filler of the length at which it counts. `=` is used because it cannot be part
    // of a mention.
    result += text.slice(done, start) + "=".repeat(charactersPerUrl);
    done = end;
  }
  const shortened = result + text.slice(done);
  if (!shortened.includes("@")) return shortened;
  return shortened.replace(REMOTE_MENTION, (whole, user: string, host: string, runsOn?: string) =>
    runsOn || host.length > MAX_HOST_LENGTH ? whole : user,
  );
}

import { LinkifyIt } from "linkify-it";
import type { Limits } from "../model/server.ts";
import { countGraphemes } from "./grapheme-ends.ts";
import { remembering } from "./remembering.ts";

export interface Span {
  start: number;
  end: number;
}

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

const REMOTE_MENTION = /(?<![=/\p{L}\p{N}_])(@\w+(?:[.-]+\w+)*)@[\p{L}\p{N}_]+(?:[.-]+[\p{L}\p{N}_]+)*/gu;

/** The length of a post as its server counts it. */
export function postLength(text: string, warning: string, limits: Limits): number {
  if (limits.counting === "codepoints") return [...warning].length + [...text.trim()].length;
  const counted =
    limits.counting === "mastodon" ? withDiscounts(text.trim(), limits.charactersPerUrl) : text.trim();
  return countGraphemes(warning) + countGraphemes(counted);
}

function withDiscounts(text: string, charactersPerUrl: number): string {
  let result = "";
  let done = 0;
  for (const { start, end } of findLinks(text)) {
    // Mastodon counts an address in full unless its host ends in a top-level domain.
    if (!/^https?:\/\/[^/?#]*\.(\p{L}{2,}|xn--[\w-]+)(:\d+)?([/?#]|$)/iu.test(text.slice(start, end))) {
      continue;
    }
    result += text.slice(done, start) + "x".repeat(charactersPerUrl);
    done = end;
  }
  return (result + text.slice(done)).replace(REMOTE_MENTION, "$1");
}

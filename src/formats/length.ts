import { LinkifyIt } from "linkify-it";
import type { Limits } from "../model/server.ts";
import { graphemes } from "./text.ts";

export interface Span {
  start: number;
  end: number;
}

let linkifier: LinkifyIt | undefined;

/** The links that have a scheme. */
export function findLinks(text: string): Span[] {
  if (!/https?:\/\//i.test(text)) return [];
  linkifier ??= new LinkifyIt({ fuzzyLink: false, fuzzyEmail: false });
  const links = (linkifier.match(text) ?? []).filter(({ schema }) => /^https?:$/i.test(schema));
  return links.map(({ index, lastIndex }) => ({ start: index, end: lastIndex }));
}

const REMOTE_MENTION = /(?<![=/\p{L}\p{N}_])(@\w+(?:[.-]+\w+)*)@[\p{L}\p{N}_]+(?:[.-]+[\p{L}\p{N}_]+)*/gu;

/** The length of a post as its server counts it. */
export function postLength(text: string, warning: string, limits: Limits): number {
  if (limits.counting === "codepoints") return [...warning].length + [...text.trim()].length;
  const counted =
    limits.counting === "mastodon" ? withDiscounts(text.trim(), limits.charactersPerUrl) : text.trim();
  return graphemes(warning).length + graphemes(counted).length;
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

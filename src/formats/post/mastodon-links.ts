// What Mastodon takes for a link, and so counts at a fixed length. It uses the grammar of twitter-text with
// its own schemes, paths and queries (config/initializers/twitter_regex.rb), which the npm package lacks.
import topLevelDomains from "tlds" with { type: "json" };
import { remembering } from "../text/remembering.ts";

export interface Span {
  start: number;
  end: number;
}

const MAX_LINK_LENGTH = 4096;
const SCHEME = /(?<![a-z0-9@＠$#＃\ufeff])(?:https?|dat|dweb|ipfs|ipns|ssb|gopher|gemini):\/\//gi;
/** Anything outside ASCII can be part of a host, but for the marks of direction. */
const HOST_LIKE = /^(?:[\w.-]|[^\p{ASCII}\p{Bidi_Control}]){1,300}/u;
const LABELS = /^(?:[^._-](?:[^.]*[^._-])?\.)*[^._-](?:[^._]*[^._-])?\.$/;
const PATH = /^\/(?:[^<>()?]|\((?:[^<>()?]+|[^<>()?]*\([^<>()?]+\)[^<>()?]*)\))*/;
const NO_PATH_END = /[!*"'「」;:=,.$%[\]~&|]/;
/** A path may end in a bracketed part only if that part is Latin or Cyrillic text. */
const CLOSING_BRACKETS = /^[!-~\p{sc=Latin}\p{sc=Cyrillic}\p{Pd}]+$/u;
const QUERY = /^\?[\w!?*'();:&=+$/%#[\].,~|@^\u00a0-\uffff-]*[\w&=#/\u00a0-\uffff-]/;

let known: { ascii: Set<string>; others: string[] } | undefined;

/** The length of the top-level domain that a text starts with, or 0. */
function domainLength(text: string): number {
  known ??= {
    // "example" and "test" are not real top-level domains, but stand in for them in examples and tests.
    ascii: new Set([...topLevelDomains, "onion", "example", "test"]),
    others: topLevelDomains.filter((name) => name > "~").sort((one, other) => other.length - one.length),
  };
  const punycode = /^xn--[a-z0-9-]+/i.exec(text)?.[0];
  if (punycode) return punycode.length;
  const lower = text.toLowerCase();
  const name = known.others.find((other) => lower.startsWith(other)) ?? /^[a-z]*/.exec(lower)?.[0] ?? "";
  return known.ascii.has(name) && !/[a-z0-9@+-]/.test(lower.charAt(name.length)) ? name.length : 0;
}

/** A host runs to the last top-level domain in it, even if other text follows without a space. */
function hostLength(text: string): number {
  const hostLike = HOST_LIKE.exec(text)?.[0] ?? "";
  for (let dot = hostLike.lastIndexOf("."); dot > 0; dot = hostLike.lastIndexOf(".", dot - 1)) {
    const length = domainLength(text.slice(dot + 1, dot + 65));
    if (length > 0 && LABELS.test(hostLike.slice(0, dot + 1))) return dot + 1 + length;
  }
  return 0;
}

function pathLength(text: string): number {
  const path = PATH.exec(text)?.[0] ?? "";
  let end = path.length;
  while (end > 1) {
    const opening = path[end - 1] === ")" ? openingBracket(path, end - 1) : undefined;
    if (opening === undefined && NO_PATH_END.test(path.charAt(end - 1))) end--;
    else if (opening !== undefined && !CLOSING_BRACKETS.test(path.slice(opening, end))) end = opening;
    else break;
  }
  return end;
}

function openingBracket(path: string, closing: number): number {
  let at = closing;
  for (let depth = 1; depth > 0; ) {
    at--;
    depth += path[at] === ")" ? 1 : path[at] === "(" ? -1 : 0;
  }
  return at;
}

/** How much of what follows a scheme belongs to the link, or 0. A fragment needs a path before it. */
const addressLength = remembering((text): number => {
  const word = /^\P{White_Space}*/u.exec(text)?.[0] ?? "";
  let end = hostLength(word);
  if (end === 0) return 0;
  end += /^:\d+/.exec(word.slice(end))?.[0].length ?? 0;
  end += pathLength(word.slice(end));
  // The query is matched in `text`, not `word`, because Mastodon lets it include non-ASCII spaces.
  return end + (QUERY.exec(text.slice(end))?.[0].length ?? 0);
});

export function findMastodonLinks(text: string): Span[] {
  const links: Span[] = [];
  if (!text.includes("://")) return links;
  SCHEME.lastIndex = 0;
  for (let match = SCHEME.exec(text); match; match = SCHEME.exec(text)) {
    const ahead = text.slice(SCHEME.lastIndex, SCHEME.lastIndex + MAX_LINK_LENGTH);
    const space = ahead.search(/[ \n]/);
    const length = addressLength(space < 0 ? ahead : ahead.slice(0, space));
    SCHEME.lastIndex += length;
    if (length > 0 && SCHEME.lastIndex - match.index <= MAX_LINK_LENGTH) {
      links.push({ start: match.index, end: SCHEME.lastIndex });
    }
  }
  return links;
}

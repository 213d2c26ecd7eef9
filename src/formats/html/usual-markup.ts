// Nearly every post is only paragraphs, line breaks and links, written in the same regular way. Reading that with a
// few patterns spares a backlog the HTML parser, and the cost of compiling it: see docs/design/performance.md.
// Anything else is left to the parser, and a property test holds the two to the same text.
import type { HtmlNode } from "./tree.ts";

const ENTITIES: Record<string, string> = {
  "&amp;": "&",
  "&lt;": "<",
  "&gt;": ">",
  "&quot;": '"',
  "&#39;": "'",
};
const UNUSUAL = /&(?!(?:amp|lt|gt|quot|#39);)|[\r\n]|quote-inline/;

const ATTRIBUTES = '(?: [a-z-]+="[^"<>]*"){0,9}';
const SPAN = `<span${ATTRIBUTES}>`;
const LINK = `<a(${ATTRIBUTES})>([^<]*(?:${SPAN}[^<]*</span>[^<]*){0,9})</a>`;
/** Text, a line break, the gap between two paragraphs, or a link, which may be wrapped in a span. */
const PIECE = new RegExp(`([^<]+)|(<br ?/?>)|(</p><p>)|${SPAN}${LINK}</span>|${LINK}`, "y");
const HREF = new RegExp(`^${ATTRIBUTES}? href="([^"]*)"`);
const CLASS = new RegExp(`^${ATTRIBUTES}? class="([^"]*)"`);

/** Links, and text with newlines for the breaks, which `layOut` arranges as it would the parser's tree. */
export function readUsualMarkup(html: string): HtmlNode[] | undefined {
  if (UNUSUAL.test(html)) return undefined;
  const body = html.startsWith("<p>") && html.endsWith("</p>") ? html.slice(3, -4) : html;
  const nodes: HtmlNode[] = [];
  for (PIECE.lastIndex = 0; PIECE.lastIndex < body.length; ) {
    const piece = PIECE.exec(body);
    if (!piece) return undefined;
    const [, text, lineBreak, gap, wrapped, wrappedLabel, bare = "", bareLabel = ""] = piece;
    if (text) nodes.push(decoded(text));
    else if (lineBreak) nodes.push("\n");
    else if (gap) nodes.push("\n\n");
    else nodes.push(link(wrapped ?? bare, wrappedLabel ?? bareLabel));
  }
  return nodes;
}

function link(attributes: string, label: string): HtmlNode {
  const value = (pattern: RegExp): string => decoded(pattern.exec(attributes)?.[1] ?? "");
  return {
    name: "a",
    attributes: { href: value(HREF), class: value(CLASS) },
    children: [decoded(label.replace(/<[^>]*>/g, ""))],
  };
}

function decoded(text: string): string {
  return text.includes("&") ? text.replace(/&[^;]*;/g, (entity) => ENTITIES[entity] ?? entity) : text;
}

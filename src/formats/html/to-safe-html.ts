import { isWebUrl } from "../../model/ids.ts";
import { percentEscape, safeText } from "../text/text.ts";
import { readHtml, unlinkedTarget } from "./meaning.ts";
import { type HtmlElement, type HtmlNode, hasClass } from "./tree.ts";

const KEPT = new Set(
  "p br a del s pre code blockquote b strong u i em ul ol li ruby rt rp sub sup hr ins mark small dl dt dd details summary table caption thead tbody tfoot tr th td".split(
    " ",
  ),
);
const NUMBER_ATTRIBUTES: ReadonlyMap<string, string[]> = new Map([
  ["ol", ["start"]],
  ["li", ["value"]],
  ["td", ["colspan", "rowspan"]],
  ["th", ["colspan", "rowspan"]],
]);
const VOID = new Set(["br", "hr"]);
const ENTITIES: Record<string, string> = {
  "&": "&amp;",
  "<": "&lt;",
  ">": "&gt;",
  '"': "&quot;",
  "'": "&#39;",
  "{": "&#123;",
};

/** Also escapes `{`, since a site generator may read the result as a template. */
export function escapeHtml(text: string): string {
  return safeText(text)
    .replace(/[&<>"'{]/g, (character) => ENTITIES[character] ?? "")
    .replace(/[\ufffe\uffff]/g, "");
}

/** A web address that is safe inside an attribute, a Markdown link or a template. Anything else is undefined. */
export function safeUrl(url: string | undefined): string | undefined {
  if (url === undefined || !isWebUrl(url.trim())) return undefined;
  return new URL(url.trim()).href.replace(/[\s"'()<>\\^`{|}]/g, percentEscape);
}

/** A browser drops the spaces that start a line, unless they are non-breaking. */
function withIndent(parent: string): (node: HtmlNode, at: number, siblings: HtmlNode[]) => HtmlNode {
  return (node, at, siblings) => {
    const before = siblings[at - 1];
    const startsLine = typeof before === "object" ? before.name === "br" : at === 0 && parent === "p";
    if (typeof node !== "string" || !startsLine) return node;
    return node.replace(/^[ \t]+/, (indent) => "\u00a0".repeat(indent.replaceAll("\t", "    ").length));
  };
}

function numbering({ name, attributes }: HtmlElement): string {
  const numbers = (NUMBER_ATTRIBUTES.get(name) ?? [])
    .filter((key) => /^-?\d{1,9}$/.test(attributes[key] ?? ""))
    .map((key) => ` ${key}="${attributes[key]}"`);
  return numbers.join("") + (name === "ol" && "reversed" in attributes ? " reversed" : "");
}

/** Writes the HTML anew from its tree, with only formatting tags and links to the web. */
export function sanitizeHtml(html: string, { hideQuoteLink }: { hideQuoteLink: boolean }): string {
  const write = (node: HtmlNode): string => {
    if (typeof node === "string") return escapeHtml(node);
    if (hideQuoteLink && hasClass(node, "quote-inline")) return "";
    const { name, attributes } = node;
    const inner = (name === "pre" || name === "code" ? node.children : node.children.map(withIndent(name)))
      .map(write)
      .join("");
    if (name === "img") return escapeHtml(attributes.alt ?? "");
    if (/^h[1-6]$/.test(name)) return `<p><strong>${inner}</strong></p>`;
    if (!KEPT.has(name)) return name === "div" ? `<div>${inner}</div>` : inner;
    if (VOID.has(name)) return `<${name}>`;
    if (name !== "a") return `<${name}${numbering(node)}>${inner}</${name}>`;
    const href = safeUrl(attributes.href);
    return href
      ? `<a href="${escapeHtml(href)}" rel="nofollow noopener">${inner}</a>`
      : inner + escapeHtml(unlinkedTarget(node));
  };
  return readHtml(html).map(write).join("");
}

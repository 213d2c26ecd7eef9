import { isWebUrl } from "../model/ids.ts";
import { type HtmlNode, hasClass, parseHtml } from "./html-tree.ts";
import { percentEscape, safeText } from "./text.ts";

const KEPT = new Set(
  "p br a del s pre code blockquote b strong u i em ul ol li ruby rt rp sub sup hr".split(" "),
);
const VOID = new Set(["br", "hr"]);
const ENTITIES: Record<string, string> = {
  "&": "&amp;",
  "<": "&lt;",
  ">": "&gt;",
  '"': "&quot;",
  "'": "&#39;",
  "{": "&#123;",
};

/** The brace too, since a site generator may read the result as a template. */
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

/** Writes the HTML anew from its tree, with only formatting tags and links to the web. */
export function sanitizeHtml(html: string, { hideQuoteLink }: { hideQuoteLink: boolean }): string {
  const write = (node: HtmlNode): string => {
    if (typeof node === "string") return escapeHtml(node);
    if (hideQuoteLink && hasClass(node, "quote-inline")) return "";
    const { name, attributes } = node;
    const inner = node.children.map(write).join("");
    if (name === "img") return escapeHtml(attributes.alt ?? "");
    if (/^h[1-6]$/.test(name)) return `<p><strong>${inner}</strong></p>`;
    if (!KEPT.has(name)) return name === "div" ? `${inner}<br>` : inner;
    if (VOID.has(name)) return `<${name}>`;
    if (name === "ol" && /^\d{1,9}$/.test(attributes.start ?? "")) {
      return `<ol start="${attributes.start}">${inner}</ol>`;
    }
    if (name !== "a") return `<${name}>${inner}</${name}>`;
    const href = safeUrl(attributes.href);
    return href ? `<a href="${escapeHtml(href)}" rel="nofollow noopener">${inner}</a>` : inner;
  };
  return parseHtml(html).map(write).join("");
}

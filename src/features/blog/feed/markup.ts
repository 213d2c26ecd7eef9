// The plain text and the pictures in a feed's titles and summaries, and in a blog's pages.

import { stripVTControlCharacters } from "node:util";
import { type HtmlElement, type HtmlNode, hasClass, parseHtml, textOf } from "../../../formats/html/tree.ts";
import { safeLine } from "../../../formats/text/text.ts";

/** RSS does not say whether a text is HTML. */
export interface Marked {
  value?: string;
  type?: "html" | "text";
}

export interface Picture {
  url: string;
  description: string;
}

export const BLOCKS =
  /^(p|div|br|hr|li|[uod]l|d[td]|h[1-6]|blockquote|pre|t[rdh]|table|section|article|figure)$/;
const ASIDES = ["more-link", "read-more", "screen-reader-text", "footnote-ref", "footnotes", "anchor"];

/** A title such as `Vec<T> and <div>` has no end tags, and is text. */
export function isHtml({ value = "", type }: Marked): boolean {
  return type ? type === "html" : /<\/[a-z]\w*>|<(br|hr) ?\/>|<img\s[^<>]*src=|^<p>/i.test(value);
}

function wordsOf(node: HtmlNode): string {
  if (typeof node === "string") return node;
  if (node.name === "figcaption" || ASIDES.some((name) => hasClass(node, name))) return "";
  const inner = node.children.map(wordsOf).join("");
  return BLOCKS.test(node.name) ? ` ${inner} ` : inner;
}

export function plainText(marked: Marked | undefined): string {
  const value = marked?.value ?? "";
  return cleanText(marked && isHtml(marked) ? parseHtml(value).map(wordsOf).join("") : value);
}

/** On one line. Many generators escape a text twice, so entities that are left over are decoded too. */
export function cleanText(words: string): string {
  const decoded = words.replace(/&(amp;)?(#\d+|#x[\da-f]+|[a-z]\w+);/gi, (_, __, entity: string) =>
    parseHtml(`&${entity};`).map(textOf).join(""),
  );
  return safeLine(stripVTControlCharacters(decoded))
    .replace(/[^\S\u00a0]+/g, " ")
    .trim();
}

export function elementsIn(nodes: HtmlNode[], name: string): HtmlElement[] {
  return nodes.flatMap((node) =>
    typeof node === "string" ? [] : node.name === name ? node : elementsIn(node.children, name),
  );
}

/** Without emoji, icons and counting pixels. */
export function picturesIn(nodes: HtmlNode[]): Picture[] {
  return elementsIn(nodes, "img")
    .filter((image) => !["emoji", "wp-smiley", "avatar"].some((name) => hasClass(image, name)))
    .filter(({ attributes: { src, width } }) => src && !(Number(width || Number.NaN) <= 32))
    .map(({ attributes: { src = "", alt } }) => ({
      url: src,
      description: plainText({ value: alt, type: "text" }),
    }));
}

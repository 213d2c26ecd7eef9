// Divides a summary or a content into paragraphs and pictures, and leaves out the elements that are not running text.

import { type HtmlElement, type HtmlNode, parseHtml } from "../../../formats/html/tree.ts";
import { BLOCKS, cleanText, isHtml, type Marked, type Picture, picturesIn } from "./markup.ts";

/** A stretch of text, which is a link if it has an `href`. */
export interface Piece {
  text: string;
  href?: string;
}
export type Paragraph = Piece[];

export interface Prose {
  paragraphs: Paragraph[];
  pictures: Picture[];
}

const NOT_PROSE =
  /^(iframe|object|video|audio|canvas|svg|map|noscript|noembed|noframes|title|form|button|select|textarea|nav|aside|figcaption|r[tp]|annotation)$/;
/** The classes and ids by which themes and plugins mark what they add. */
const ADDED =
  /(^| )(more-link|read-more|screen-reader-text|sr-only|visually-hidden|footnotes?|footnote-ref|anchor|headerlink|toc|markdown-toc|TableOfContents|table-of-contents|gutter|line-numbers|lineno|wp-caption-text|sharedaddy|feedflare|blogger-post-footer)( |$)/;
/** In HTML all that follows such a tag is its raw content, up to an end tag that XML need not have. */
const RAW_TAG = /<(iframe|script|style|textarea|title|noembed|noframes|xmp)\b[^<>]*>/gi;
/** A generator that cuts a summary may do so inside a tag. */
const CUT_TAG = /<\/?[a-z]\w*(\s+[\w-]+=[^<>]*)?(?=(…|\.{3})?$)/i;
const SHORTCODE =
  /\[(caption|embed)\b.*?\[\/\1\]|\[[a-z][\w-]* [\w-]+=["'”][^[\]]*\]|\[\/[a-z][\w-]*\]|\[gallery\]/gs;

export function proseOf(marked: Marked | undefined): Prose {
  const html = htmlIn(marked);
  if (html === undefined) {
    const paragraphs = (marked?.value ?? "").split(/\n\s*\n/).flatMap((text) => tidy([{ text }]));
    return { paragraphs, pictures: [] };
  }
  const nodes = parseHtml(html);
  return { paragraphs: paragraphsIn(nodes), pictures: picturesIn(nodes) };
}

function paragraphsIn(nodes: HtmlNode[]): Paragraph[] {
  const paragraphs: Paragraph[] = [[]];
  const walk = (node: HtmlNode): void => {
    if (typeof node !== "string" && isAside(node)) return;
    if (typeof node === "string" || node.name === "a") {
      const href = typeof node === "string" ? undefined : node.attributes.href;
      paragraphs.at(-1)?.push({ text: textIn(node), href });
      return;
    }
    const isBlock =
      BLOCKS.test(node.name.replace(/^\w+:/, "")) || /^(header|footer|summary)$/.test(node.name);
    if (isBlock) paragraphs.push([]);
    node.children.forEach(walk);
    if (isBlock) paragraphs.push([]);
  };
  nodes.forEach(walk);
  return paragraphs.flatMap(tidy);
}

export function wordsOf(pieces: Piece[]): string {
  return cleanText(pieces.map(({ text }) => text).join("")).replace(/^[\s\u200b]+$/, "");
}

/** The text as HTML that is safe to parse, unless it is plain text. */
function htmlIn(marked: Marked | undefined): string | undefined {
  const { value = "", type } = marked ?? {};
  const isEscapedTwice = /^\s*&lt;(!--|(p|div|h\d|img|a)\b.*&lt;\/)/s.test(value);
  const html = isEscapedTwice ? cleanText(value) : value;
  const hasTags = type === "text" ? /^\s*<(p|div)\b.*<\/\1>\s*$/s : /<br>|<[a-z]\w* [\w-]+=["']/i;
  if (!isHtml({ value: html, type }) && !hasTags.test(html)) return undefined;
  const lowerCase = html.toLowerCase();
  return html
    .replace(RAW_TAG, (tag, name: string, at: number) =>
      tag.endsWith("/>") || !lowerCase.includes(`</${name.toLowerCase()}`, at) ? "" : tag,
    )
    .replace(CUT_TAG, "")
    .replace(SHORTCODE, "");
}

function tidy(pieces: Paragraph): Paragraph[] {
  const kept = pieces.map(({ text, href }) => ({ text: text.replace(SHORTCODE, ""), href }));
  return wordsOf(kept) === "" ? [] : [kept.filter(({ text }) => text !== "")];
}

function textIn(node: HtmlNode): string {
  if (typeof node === "string") return node;
  const inner = isAside(node) ? "" : node.children.map(textIn).join("");
  return BLOCKS.test(node.name) ? ` ${inner} ` : inner;
}

function isAside(element: HtmlElement): boolean {
  const { name, attributes, children } = element;
  const isHidden = "hidden" in attributes || /display: ?none/.test(attributes.style ?? "");
  if (isHidden || NOT_PROSE.test(name) || ADDED.test(attributes.class ?? "")) return true;
  // A heading's id is made from its words, and says nothing of its kind.
  if (!/^h\d$/.test(name) && ADDED.test(attributes.id ?? "")) return true;
  // The mark of a footnote, or the sign beside a heading that links to it.
  const isMark = name === "a" && /#./.test(attributes.href ?? "");
  return isMark && /^\s*(\[?\d{1,2}\]?|[#¶§↩🔗]\ufe0e?)\s*$/u.test(children.map(textIn).join(""));
}

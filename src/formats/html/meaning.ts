// `formats/html` turns the HTML of a post into plain text (`to-text`), Markdown (`to-markdown`) or HTML that
// is safe to publish (`to-safe-html`). `tree` parses it, and `layout` arranges paragraphs, lists and
// quotations for the first two.
//
// All three start from `readHtml` in this file. Servers allow far more elements than those outputs can
// express, so it reduces them to a few that keep the meaning: a picture becomes a link, a formula its source,
// and so on. Only `to-text` has a shortcut past it, for the posts that `usual-markup` can read.
import { isWebUrl } from "../../model/ids.ts";
import { type HtmlElement, type HtmlNode, hasClass, parseHtml, textOf } from "./tree.ts";

const SYNONYMS: ReadonlyMap<string, string> = new Map(
  Object.entries({
    i: "cite dfn var",
    del: "strike",
    code: "tt kbd samp",
    ul: "menu dir",
    abbr: "acronym",
    p: "address legend figcaption",
    div: "article aside center fieldset figure footer header hgroup main nav section",
  }).flatMap(([name, others]) => others.split(" ").map((other) => [other, name])),
);
const BLOCK =
  /^(p|div|h[1-6]|blockquote|pre|hr|[uod]l|li|d[td]|details|summary|table|caption|t(head|body|foot|[rhd]))$/;
const STYLE = /^(b|strong|i|em|del|s|u|ins|mark|small)$/;
const MEDIA = /^(img|video|audio|iframe|embed|object|area)$/;

export function readHtml(html: string): HtmlNode[] {
  return reduceAll(parseHtml(html));
}

function element(name: string, children: HtmlNode[], attributes: Record<string, string> = {}): HtmlElement {
  return { name, attributes, children };
}

function isNamed(node: HtmlNode | undefined, names: RegExp): node is HtmlElement {
  return typeof node === "object" && names.test(node.name);
}

function reduceAll(nodes: HtmlNode[]): HtmlNode[] {
  const joined: HtmlNode[] = [];
  const add = (node: HtmlNode): void => {
    const last = joined.at(-1);
    if (typeof node === "string" && typeof last === "string") {
      joined[joined.length - 1] = last + node;
    } else if (isNamed(node, STYLE) && isNamed(last, STYLE) && last.name === node.name) {
      // Neighbours with the same style are merged. In Markdown their marks would run together, as in
      // `**a****b**`.
      for (const child of node.children) last.children.push(child);
    } else {
      joined.push(node);
    }
  };
  for (const node of nodes) reduce(node).forEach(add);
  return joined.map((node, at) =>
    typeof node === "string" ? withoutSourceLayout(node, joined[at - 1], joined[at + 1]) : node,
  );
}

/**
 * Removes whitespace that only formats the HTML source. A newline counts as a line break, as on Mastodon,
 * except after a block or next to a `<br>`, which break the line already.
 */
function withoutSourceLayout(text: string, before?: HtmlNode, after?: HtmlNode): string {
  if (isNamed(before, BLOCK)) return text.replace(/^[ \t\r\n]+/, "");
  const rest = isNamed(before, /^br$/) ? text.replace(/^[ \t]*\r?\n/, "") : text;
  return isNamed(after, /^br$/) ? rest.replace(/\r?\n$/, "") : rest;
}

function reduce(node: HtmlNode): HtmlNode[] {
  if (typeof node === "string") return [node];
  const { attributes } = node;
  const name = SYNONYMS.get(node.name) ?? node.name;
  if (name === "pre" || name === "code") return [{ ...node, name }];
  if (name === "math") return [formulaOf(node)];
  if (MEDIA.test(name)) return reduceMedia(node);
  if (name === "input")
    return attributes.type === "checkbox" ? ["checked" in attributes ? "[x]" : "[ ]"] : [];
  if (name === "a") return reduceLink(node);
  const children = reduceAll(node.children);
  if (BLOCK.test(name)) return [reduceBlock(element(name, children, attributes))];
  if (hasClass(node, "quote-inline") || /^(br|su[bp]|ruby|r[tp])$/.test(name)) return [{ ...node, children }];
  if (STYLE.test(name)) return styled(name, children);
  if (name === "q") return ["“", ...children, "”"];
  return name === "abbr" && attributes.title ? [...children, ` (${attributes.title})`] : children;
}

function reduceBlock(block: HtmlElement): HtmlElement {
  const { name, attributes, children } = block;
  // Leading whitespace only formats the HTML source, and is dropped. The exception is spaces that open a
  // paragraph with no newline among them, which are the author's indent.
  if (typeof children[0] === "string") {
    children[0] = children[0].replace(name === "p" ? /^[ \t]*\r?\n[ \t\r\n]*/ : /^[ \t\r\n]+/, "");
  }
  const { cite = "" } = attributes;
  if (name === "blockquote" && isWebUrl(cite)) {
    children.push(element("p", ["— ", element("a", [cite], { href: cite })]));
  }
  return block;
}

/**
 * Applies a style such as bold. Misskey wraps whole quotations and code blocks in one, which Markdown cannot
 * express, so the style is moved inside each block. Code blocks lose it.
 */
function styled(name: string, children: HtmlNode[]): HtmlNode[] {
  if (!children.some((child) => isNamed(child, BLOCK))) {
    return children.length > 0 ? [element(name, children)] : [];
  }
  return children.flatMap((child) => {
    if (!isNamed(child, BLOCK)) return child === "" ? [] : styled(name, [child]);
    return child.name === "pre" ? child : { ...child, children: styled(name, child.children) };
  });
}

function sourceOf({ name, attributes, children }: HtmlElement): string | undefined {
  const { src, data, href, alt = "" } = attributes;
  // An emoji that is sent as an image gets no link, and is shown as its shortcode or character.
  if (name === "img" && /^:[\w+@.-]+:$|^\p{Extended_Pictographic}[^\p{L}]{0,12}$/u.test(alt))
    return undefined;
  const sources = children.map((child) => (isNamed(child, /^source$/) ? child.attributes.src : undefined));
  return [src, data, href, ...sources].find((url) => url !== undefined && isWebUrl(url));
}

/** Turns embedded media into a link. Loading an embedded file would tell its host who is reading. */
function reduceMedia(media: HtmlElement): HtmlNode[] {
  const href = sourceOf(media);
  const label = media.attributes.alt || media.attributes.title;
  if (href) return [element("a", [label || href], { href })];
  return label ? [label] : reduceAll(media.children);
}

/** Links do not nest, so the address of a picture inside a link follows the link. */
function reduceLink(link: HtmlElement): HtmlNode[] {
  const following: HtmlNode[] = [];
  const unlink = (node: HtmlNode): HtmlNode[] => {
    if (typeof node === "string") return [node];
    if (node.name !== "a") return [{ ...node, children: node.children.flatMap(unlink) }];
    const { href = "" } = node.attributes;
    if (href === "" || href === link.attributes.href) return node.children;
    following.push(" ", element("a", [href], { href }));
    return textOf(node) === href ? [] : node.children;
  };
  const children = reduceAll(link.children).flatMap(unlink);
  const label = children.length > 0 || following.length === 0 ? children : [link.attributes.href ?? ""];
  return [{ ...link, children: label }, ...following];
}

/** The TeX source where MathML carries it, as Mastodon shows it; else the formula on one line. */
function formulaOf(node: HtmlNode): string {
  if (typeof node === "string") return node.trim();
  const parts = node.children.filter((child) => typeof child !== "string" || child.trim() !== "");
  const tex = parts.find(
    (part) => isNamed(part, /^annotation$/) && /tex$/.test(part.attributes.encoding ?? ""),
  );
  if (tex) return `$${textOf(tex)}$`;
  if (node.name.startsWith("annotation")) return "";
  const terms = parts.map(formulaOf);
  const [first = "", second = "", third = ""] = terms.slice(0, 3).map(bracketed);
  if (node.name === "msup") return `${first}^${second}`;
  if (node.name === "msub") return `${first}_${second}`;
  if (node.name === "msubsup") return `${first}_${second}^${third}`;
  if (node.name === "mfrac") return `${first}/${second}`;
  if (node.name === "mroot") return `${first}^(1/${second})`;
  return node.name === "msqrt" ? `√${bracketed(terms.join(""))}` : terms.join("");
}

function bracketed(term: string): string {
  return /^(\d+|.)$/u.test(term) ? term : `(${term})`;
}

const LEVEL = "0123456789+-−=()";
const SHIFTED = { sup: "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁼⁽⁾", sub: "₀₁₂₃₄₅₆₇₈₉₊₋₋₌₍₎" };

/** A superscript or subscript without markup: `10³` where Unicode has the characters, else `x^(n+1)`. */
export function shiftedText(
  node: HtmlElement,
  inner: () => string,
  escaped: (text: string) => string,
): string {
  const kind = node.name === "sup" ? "sup" : "sub";
  const plain = node.children.every((child) => typeof child === "string") ? [...textOf(node)] : undefined;
  if (plain?.every((character) => LEVEL.includes(character))) {
    return plain.map((character) => SHIFTED[kind][LEVEL.indexOf(character)]).join("");
  }
  return `${escaped(kind === "sup" ? "^" : "_")}(${inner()})`;
}

/**
 * Exports link only to web pages. For an address with another known scheme, such as Gemini, this is the text
 * to put after the link's label.
 */
export function unlinkedTarget(link: HtmlElement): string {
  const { href = "" } = link.attributes;
  const isKnown = /^(dat|dweb|ipfs|ipns|ssb|gopher|gemini|xmpp|magnet|mailto|tel|ftp|ircs?|matrix):/i.test(
    href,
  );
  return isKnown && textOf(link) !== href ? ` (${href})` : "";
}

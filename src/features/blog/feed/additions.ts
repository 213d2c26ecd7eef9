// Takes out of an entry's text what the generator has added for the page: "The post … appeared first on …",
// "Read more", tags, buttons. They come in every language, so they are known by what they link to and repeat.

import { escapeRegExp } from "../../../formats/text/text.ts";
import { type Paragraph, type Piece, wordsOf } from "./prose.ts";

export interface Page {
  link?: string;
  title: string;
  home?: string;
  blogTitle: string;
  /** The paragraphs that most entries of the feed begin or end with, as `shapeOf` gives them. */
  refrains: Set<string>;
}

/** The most characters outside its links that an added sentence has. */
const MOST_WORDS = 80;
const SENTENCE_START = /^.*(?:[.!?…][\])"”»]*(?=\s|$)|[。！？])/s;

/** Without what a generator fills in for each entry: its title, and the counts and dates beside links. */
function shapeOf(paragraph: Paragraph, title: string): string {
  const words = title ? wordsOf(paragraph).replaceAll(title, "\n") : wordsOf(paragraph);
  return paragraph.some(({ href }) => href) ? words.replace(/\d+/g, "0") : words;
}

export function refrainsOf(texts: { title: string; paragraphs: Paragraph[] }[]): Set<string> {
  const counts = new Map<string, number>();
  for (const { title, paragraphs } of texts) {
    const edges = [...paragraphs.slice(0, 1), ...paragraphs.slice(-3)];
    for (const shape of new Set(edges.map((paragraph) => shapeOf(paragraph, title)))) {
      counts.set(shape, (counts.get(shape) ?? 0) + 1);
    }
  }
  return new Set(
    [...counts].flatMap(([shape, count]) => (count > Math.max(2, texts.length / 2) ? shape : [])),
  );
}

export function authorsText(paragraphs: Paragraph[], page: Page): string {
  const isRefrain = (paragraph: Paragraph): boolean => page.refrains.has(shapeOf(paragraph, page.title));
  // A log whose entries all read alike has no other text than that.
  const hasOwnText = !paragraphs.every((paragraph) => isRefrain(paragraph) || isSignature(paragraph, page));
  const isAdded = (paragraph: Paragraph): boolean => hasOwnText && isRefrain(paragraph);
  const kept = paragraphs.filter((paragraph) => !isSignature(paragraph, page));
  while (kept[0] && (isAdded(kept[0]) || wordsOf(kept[0]) === page.title)) kept.shift();
  for (let last = kept.pop(); last; last = kept.pop()) {
    const isAlone = kept.length === 0;
    const rest = isAdded(last) || isRowOfLinks(last, page) ? [] : withoutPointer(last, page, isAlone);
    if (wordsOf(rest) !== "") kept.push(rest);
    if (rest === last) break;
  }
  const text = kept.map(wordsOf).join(" ");
  const hasLinks = paragraphs.flat().some(({ href }) => href);
  return (hasLinks ? text : withoutUnlinked(text, page)).replace(/\s*[[(](…|\.\.\.)[\])]$/, "…");
}

/** Tracking parameters, the scheme and the last slash differ between a feed's links and those in its text. */
function placeOf(address: string | undefined, base?: string): string | undefined {
  if (address === undefined || !URL.canParse(address, base)) return undefined;
  const { host, pathname, search, hash } = new URL(address, base);
  const query = search.replace(/[?&](utm_|pk_|mtm_|ref=|source=)[^&]*/g, "");
  const part = /^#(more|comment|respond|disqus|utm_)/.test(hash) ? "" : hash;
  return host.replace(/^www\./, "") + pathname.replace(/\/(index\.\w+)?$/, "") + query + part;
}

function leadsTo(target: string | undefined, { href }: Piece, page: Page): boolean {
  return target !== undefined && placeOf(href, page.link) === placeOf(target);
}

function wordsOutsideLinks(pieces: Piece[]): string {
  return wordsOf(pieces.filter(({ href }) => href === undefined));
}

/** One short sentence that links to both the entry and the blog. */
function isSignature(paragraph: Paragraph, page: Page): boolean {
  const entry = paragraph.findIndex((piece) => leadsTo(page.link, piece, page));
  return (
    entry >= 0 &&
    paragraph.some((piece, index) => index !== entry && leadsTo(page.home, piece, page)) &&
    !SENTENCE_START.test(wordsOutsideLinks(paragraph.slice(0, entry))) &&
    wordsOutsideLinks(paragraph).length <= MOST_WORDS
  );
}

/** "Tags: a, b" or "Share | Mail": links into the blog or about the entry, with at most a label. */
function isRowOfLinks(paragraph: Paragraph, { link = "" }: Page): boolean {
  const addresses = paragraph.flatMap(({ href }) => href ?? []);
  const words = wordsOutsideLinks(paragraph);
  const isOwn = (href: string): boolean =>
    URL.canParse(href, link) &&
    (new URL(href, link).host === new URL(link).host ||
      [link, encodeURIComponent(link)].some((form) => href.includes(form)));
  const isRow = addresses.length > 1 || /[:：]/.test(words);
  return (
    isRow && addresses.length > 0 && addresses.every(isOwn) && /^([^:：.]{1,25}[:：])?\P{L}*$/u.test(words)
  );
}

/** Without a last sentence that only points to the entry itself, or to the blog by its name. */
function withoutPointer(paragraph: Paragraph, page: Page, isAlone: boolean): Paragraph {
  const isPointer = (piece: Piece): boolean =>
    leadsTo(page.link, piece, page) ||
    (!isAlone && leadsTo(page.home, piece, page) && wordsOf([piece]) === page.blogTitle);
  const at = paragraph.findLastIndex(isPointer);
  const following = wordsOutsideLinks(paragraph.slice(at + 1));
  if (at < 0 || following.length > MOST_WORDS / 2 || /[.!?]\s+\p{L}/u.test(following)) return paragraph;
  const before = paragraph.slice(0, at);
  const ending = before.findLastIndex(({ text }) => SENTENCE_START.test(text));
  const [sentences = ""] = SENTENCE_START.exec(before[ending]?.text ?? "") ?? [];
  const lead = wordsOf(before.slice(Math.max(ending, 0))).slice(sentences.trim().length);
  // In a blog of links, the author's own sentences lead to the entry's link too.
  const isNamed = [page.title, page.blogTitle].includes(wordsOf(paragraph.slice(at, at + 1)));
  if (ending >= 0 && lead !== "" && /[.!?]/.test(following) && !isNamed) return paragraph;
  if (lead.length <= MOST_WORDS / 2 && (ending >= 0 || !isAlone)) {
    return ending < 0 ? [] : [...before.slice(0, ending), { ...before[ending], text: sentences }];
  }
  // The text was cut in mid-sentence to make room for the link. A sentence that ends after it is the author's.
  return /[\p{L}.!?]/u.test(following) ? paragraph : before;
}

/** Where a generator has stripped the tags, its sentences still show by the titles in them. */
function withoutUnlinked(text: string, { title, blogTitle }: Page): string {
  const english = text.replace(/\s*The post .{1,300} (appeared first|first appeared) on .{1,200}$/, "");
  if (!title) return english;
  const [entry, blog, words] = [escapeRegExp(title), escapeRegExp(blogTitle), "[^.!?…。]"];
  const signature = `(?<=[.!?…。\\]]) ${words}{0,20}${entry}${words}{12,40}${blog}[.。]?$`;
  const readMore = `(?<=…|…\\]|\\.{3}) ${words}{3,30}${entry}\\P{L}{0,4}$`;
  return english.replace(new RegExp(blogTitle ? `${signature}|${readMore}` : readMore, "u"), "");
}

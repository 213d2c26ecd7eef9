import { escapeMarkdown } from "../../../formats/html/to-markdown.ts";
import { escapeHtml } from "../../../formats/html/to-safe-html.ts";
import type { EmojiView } from "./post-view.ts";

type Draw = (emoji: EmojiView) => string;

/** An emoji's height in pixels, for pages that do not use our style sheet. */
const SIZE = 20;
/**
 * Two Unicode noncharacters, which are reserved for a program's internal use and so are not needed in any
 * text.
 */
const [MARK_START, MARK_END] = ["\ufdd0", "\ufdd1"];

/** Replaces each `:shortcode:` with its picture. The HTML has to come from `sanitizeHtml` or `escapeHtml`. */
export function emojifyHtml(safeHtml: string, emojis: EmojiView[]): string {
  return replaceInHtml(safeHtml, emojis, ({ shortcode, url }) => {
    const name = escapeHtml(`:${shortcode}:`);
    return `<img class="emoji" src="${escapeHtml(url ?? "")}" alt="${name}" title="${name}" height="${SIZE}">`;
  });
}

/**
 * Converts plain text or safe HTML to Markdown, with its custom emoji as pictures. Each shortcode is replaced
 * by a numbered mark before `convert` runs, and each mark by a picture afterwards. Pictures put in before
 * would be escaped by `convert`. Shortcodes cannot be looked for afterwards either, since those inside code
 * have to stay, and in Markdown code is hard to tell from text.
 */
export function emojifyMarkdown(
  source: string,
  emojis: EmojiView[],
  options: { isHtml: boolean; forObsidian: boolean; convert(source: string): string },
): string {
  if (emojis.length === 0) return options.convert(source);
  const clean = source.replaceAll(MARK_START, "").replaceAll(MARK_END, "");
  // How Markdown emphasis has to be written depends on whether punctuation is next to it. A picture starts
  // and ends with punctuation, so the mark keeps its colons to be treated the same way.
  const mark: Draw = (emoji) => `:${MARK_START}${emojis.indexOf(emoji)}${MARK_END}:`;
  const marked = options.isHtml
    ? replaceInHtml(clean, emojis, mark)
    : replaceInText(clean, byCode(emojis, String), mark);
  return options.convert(marked).replace(new RegExp(`:${MARK_START}(\\d+)${MARK_END}:`, "g"), (_, index) => {
    const { shortcode, url } = emojis[Number(index)] as EmojiView;
    return `![${escapeMarkdown(`:${shortcode}:`)}${options.forObsidian ? `|${SIZE}` : ""}](${url})`;
  });
}

/** The emoji that have a picture to show, by their `:shortcode:` as the text spells it. */
function byCode(emojis: EmojiView[], spell: (code: string) => string): Map<string, EmojiView> {
  return new Map(emojis.filter(({ url }) => url).map((emoji) => [spell(`:${emoji.shortcode}:`), emoji]));
}

function replaceInHtml(safeHtml: string, emojis: EmojiView[], draw: Draw): string {
  const known = byCode(emojis, escapeHtml);
  if (known.size === 0) return safeHtml;
  let codeDepth = 0;
  let link = "";
  return safeHtml.replace(/<(\/?)(\w+)[^>]*>|[^<]+/g, (piece: string, slash: string, name?: string) => {
    if (name === "a") link = slash ? "" : piece;
    if (/^(code|pre|kbd|samp)$/.test(name ?? "")) codeDepth += slash ? -1 : 1;
    if (name !== undefined || codeDepth > 0) return piece;
    // If the link's address contains the shortcode too, the link's text is showing that address, and has to
    // stay as it is.
    return replaceInText(piece, known, (emoji) => {
      const code = escapeHtml(`:${emoji.shortcode}:`);
      return link.includes(code) ? code : draw(emoji);
    });
  });
}

function replaceInText(text: string, known: Map<string, EmojiView>, draw: Draw): string {
  // The closing colon is matched by a lookahead, so that it can also open the next candidate. In `at
  // 9:30:wave:`, the colon that ends `:30:` starts the real shortcode. URLs are matched only to skip them.
  const candidates = /https?:\/\/\S+|:(?=([^\s:]+:))/g;
  let result = "";
  let copiedUpTo = 0;
  for (const { index, 1: rest } of text.matchAll(candidates)) {
    const emoji = rest && index >= copiedUpTo && known.get(`:${rest}`);
    if (!emoji) continue;
    result += text.slice(copiedUpTo, index) + draw(emoji);
    copiedUpTo = index + 1 + rest.length;
  }
  return result + text.slice(copiedUpTo);
}

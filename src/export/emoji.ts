import { escapeMarkdown } from "../formats/html/to-markdown.ts";
import { escapeHtml } from "../formats/html/to-safe-html.ts";
import type { EmojiView } from "./post-view.ts";

type Draw = (emoji: EmojiView) => string;

/** In pixels, where no style sheet of ours applies. */
const SIZE = 20;
/** Unicode keeps these two for a program's own use, so no text needs them. */
const [MARK_START, MARK_END] = ["\ufdd0", "\ufdd1"];

/** Shows the emoji in HTML that `sanitizeHtml` or `escapeHtml` wrote. */
export function emojifyHtml(safeHtml: string, emojis: EmojiView[]): string {
  return replaceInHtml(safeHtml, emojis, ({ shortcode, url }) => {
    const name = escapeHtml(`:${shortcode}:`);
    return `<img class="emoji" src="${escapeHtml(url ?? "")}" alt="${name}" title="${name}" height="${SIZE}">`;
  });
}

/**
 * Converts plain text or safe HTML to Markdown with its emoji as pictures. They pass through `convert` as
 * numbered marks, since it would escape a picture, and afterwards code is hard to tell from text.
 */
export function emojifyMarkdown(
  source: string,
  emojis: EmojiView[],
  options: { isHtml: boolean; forObsidian: boolean; convert(source: string): string },
): string {
  if (emojis.length === 0) return options.convert(source);
  const clean = source.replaceAll(MARK_START, "").replaceAll(MARK_END, "");
  // The colons stay, so that emphasis beside the mark is written as beside the picture's punctuation.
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
    // A label that has the shortcode in common with its link is showing the address.
    return replaceInText(piece, known, (emoji) => {
      const code = escapeHtml(`:${emoji.shortcode}:`);
      return link.includes(code) ? code : draw(emoji);
    });
  });
}

function replaceInText(text: string, known: Map<string, EmojiView>, draw: Draw): string {
  // Only looks ahead for the second colon, which in `at 9:30:wave:` also starts the real shortcode.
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

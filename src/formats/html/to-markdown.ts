import { safeText } from "../text/text.ts";
import { layOut } from "./layout.ts";
import { readHtml, shiftedText, unlinkedTarget } from "./meaning.ts";
import { safeUrl } from "./to-safe-html.ts";
import { type HtmlElement, type HtmlNode, textOf } from "./tree.ts";

const EMPHASIS: ReadonlyMap<string, string> = new Map(
  Object.entries({ b: "**", strong: "**", i: "*", em: "*", del: "~~", s: "~~" }),
);
const ENTITIES: Record<string, string> = { "<": "&lt;", "{": "&#123;", "&": "&amp;" };

// Placeholders that are put around emphasis, so that `settleEmphasis` can find it once the text on both sides
// is known. They cannot occur in a post, since `safeText` removes control characters.
const [OPENS, CLOSES] = ["\u0001", "\u0002"];
const SIGN = String.raw`[\p{P}\p{S}]`;
const NEIGHBOUR = String.raw`[^\s\p{P}!-/:-@\[-\x60{-~${OPENS}${CLOSES}]`;
const BLOCKING_NEIGHBOUR = new RegExp(
  `${NEIGHBOUR}(?=${OPENS}(?:[*${OPENS}]+(?![*])|~~${OPENS}?)${SIGN})|` +
    `(?<=${SIGN}(?:(?<![*])[*${CLOSES}]+|${CLOSES}?~~)${CLOSES})${NEIGHBOUR}`,
  "gu",
);

/**
 * CommonMark ignores an emphasis mark that has punctuation on its inner side and a letter on its outer side,
 * as in `**「a」**です`. This writes that letter as an entity, which looks the same to a reader but counts as
 * punctuation.
 */
function settleEmphasis(lines: string): string {
  if (!lines.includes(OPENS)) return lines;
  return lines
    .replace(BLOCKING_NEIGHBOUR, (letter) => `&#${letter.codePointAt(0)};`)
    .replaceAll(OPENS, "")
    .replaceAll(CLOSES, "");
}

/**
 * Writes indents as non-breaking spaces, since Markdown would drop them or make a code block. Where the
 * author's own Markdown is left to take effect, list items keep their real indent, which nests them.
 */
function keepIndents(lines: string, escaped: boolean): string {
  return lines.replace(escaped ? /^[ \t]+/gm : /^[ \t]+(?![ \t]|[-*+] |\d+[.)] )/gm, (indent) =>
    "&nbsp;".repeat(indent.replaceAll("\t", "    ").length),
  );
}

/**
 * Escapes only what could start an HTML tag, a link, a code fence or a template tag, and lets other Markdown
 * take effect.
 */
function escapeActive(text: string): string {
  return safeText(text)
    .replace(/[\\[\]]|^(?=[ \t]*(?:```|~~~))/gm, "\\$&")
    .replace(/[<{]|&(?=#?\w+;)/g, (character) => ENTITIES[character] ?? "");
}

export function escapeMarkdown(text: string): string {
  const inline = safeText(text)
    .replace(/[\\[\]*_`~|$]|!$/g, "\\$&")
    .replace(/[<{]|&(?=#?\w+;)/g, (character) => ENTITIES[character] ?? "");
  // Obsidian reads %% as a comment and == as a highlight.
  const unpaired = inline.replace(/([%=])(?=\1)/g, (character) => `&#${character.charCodeAt(0)};`);
  return unpaired.replace(/^[ \t]*(?=[#>+=-])/gm, "$&\\").replace(/^([ \t]*\d+)(?=[.)](\s|$))/gm, "$1\\");
}

/**
 * Hugo and Liquid act on `{{` and `{%` even inside code, where entities cannot be used to escape them. So an
 * invisible word joiner is put after the first brace.
 */
function defuseCode(code: string): string {
  return safeText(code).replace(/\{(?=[{%])/g, "{\u2060");
}

function fenceFor(code: string, shortest: number): string {
  return "`".repeat(
    (code.match(/`+/g) ?? []).reduce((longest, run) => Math.max(longest, run.length + 1), shortest),
  );
}

/** With `escaped` off, Markdown that the author typed, such as *stress*, is left to take effect. */
export function htmlToMarkdown(html: string, { escaped }: { escaped: boolean }): string {
  const text = escaped ? escapeMarkdown : escapeActive;
  return layOut(readHtml(html), {
    lineBreak: "  \n",
    text,
    finish: (lines) => keepIndents(settleEmphasis(lines), escaped),
    fixedNumber: (number) => `${number}\\. `,
    codeBlock: (code) => `${fenceFor(code, 3)}\n${defuseCode(code)}\n${fenceFor(code, 3)}`,
    inline: renderInline,
  });
}

function renderInline(element: HtmlElement, inner: () => string): string {
  const { name, attributes } = element;
  if (name === "sup" || name === "sub") return shiftedText(element, inner, escapeMarkdown);
  if (name === "code" || name === "pre") {
    const code = textOf(element).replace(/\s+/g, " ").trim();
    // A backtick in the neighbouring text can break a code span and expose its content. So code that would be
    // unsafe outside a span is written as escaped text instead.
    return /[`<[{\\]|^$/.test(code) ? escapeMarkdown(code) : `\`${safeText(code)}\``;
  }
  const href = name === "a" ? safeUrl(attributes.href) : undefined;
  if (href) return `[${escapeMarkdown(labelOf(element).replace(/\s+/g, " ")) || href}](${href})`;
  if (name === "a") return inner() + escapeMarkdown(unlinkedTarget(element));
  const mark = EMPHASIS.get(name);
  return mark ? inner().replace(/^(\s*)(\S.*?)(\s*)$/gm, `$1${OPENS}${mark}$2${mark}${CLOSES}$3`) : inner();
}

function labelOf(node: HtmlNode): string {
  if (typeof node === "string" || node.name === "br") return textOf(node);
  const inner = (): string => node.children.map(labelOf).join("");
  return node.name === "sup" || node.name === "sub" ? shiftedText(node, inner, (text) => text) : inner();
}

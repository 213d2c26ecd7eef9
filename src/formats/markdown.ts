import { layOut } from "./html-layout.ts";
import { safeUrl } from "./html-safe.ts";
import { type HtmlElement, parseHtml, textOf } from "./html-tree.ts";
import { safeText } from "./text.ts";

const EMPHASIS: ReadonlyMap<string, string> = new Map(
  Object.entries({ b: "**", strong: "**", i: "*", em: "*", del: "~~", s: "~~" }),
);
const ENTITIES: Record<string, string> = { "<": "&lt;", "{": "&#123;", "&": "&amp;" };

/** What could start a tag, a link or a template tag. It is escaped whatever else is left to Markdown. */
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

/** Entities mean nothing inside code, so an invisible joiner parts the braces that Hugo or Liquid would act on. */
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
  return layOut(parseHtml(html), {
    lineBreak: "  \n",
    text,
    codeBlock: (code) => `${fenceFor(code, 3)}\n${defuseCode(code)}\n${fenceFor(code, 3)}`,
    inline: (element, inner) => renderInline(element, inner, text),
  });
}

function renderInline(element: HtmlElement, inner: () => string, text: (text: string) => string): string {
  const { name, attributes } = element;
  if (name === "img") return text(attributes.alt ?? "");
  if (name === "code" || name === "pre") {
    const code = textOf(element).replace(/\s+/g, " ").trim();
    // A neighbouring backtick can undo a code span, so only what is harmless outside one goes inside.
    return /[`<[{\\]|^$/.test(code) ? escapeMarkdown(code) : `\`${safeText(code)}\``;
  }
  const href = name === "a" ? safeUrl(attributes.href) : undefined;
  if (href) return `[${escapeMarkdown(textOf(element).replace(/\s+/g, " ")) || href}](${href})`;
  const mark = EMPHASIS.get(name);
  return mark ? inner().replace(/^(\s*)(\S.*?)(\s*)$/gm, `$1${mark}$2${mark}$3`) : inner();
}

import { type HtmlElement, type HtmlNode, hasClass, textOf } from "./tree.ts";

/** What differs between plain text and Markdown. Paragraphs, lists and quotations are laid out alike. */
export interface Dialect {
  lineBreak: string;
  text(text: string): string;
  codeBlock(code: string): string;
  /** `inner` gives the element's children, rendered. */
  inline(element: HtmlElement, inner: () => string): string;
  /** Rewrites a finished run of lines. */
  finish?(lines: string): string;
  /**
   * Markdown renumbers lists, which breaks one that counts down or skips numbers. If this is given, such a
   * list gets bullets, and each item starts with its number as this writes it.
   */
  fixedNumber?(number: number): string;
  /** Set where the quote itself is shown, which makes the server's "RE: link" line redundant. */
  hideQuoteLink?: boolean;
}

const PARAGRAPHS = /^(p|div|h[1-6]|caption|dl|dt|dd|details|summary)$/;

export function layOut(nodes: HtmlNode[], dialect: Dialect, gap: string = "\n\n"): string {
  const blocks: string[] = [];
  let run = "";
  const endRun = (): void => {
    const lines = run.split("\n").map((line) => line.trimEnd());
    const text = lines.join("\n").trimEnd().replace(/^\n+/, "");
    blocks.push(
      (dialect.finish?.(text) ?? text)
        .split(/\n{2,}/)
        .map((part) => part.replaceAll("\n", dialect.lineBreak))
        .join("\n\n"),
    );
    run = "";
  };
  for (const node of nodes) {
    const block = typeof node === "string" ? undefined : renderBlock(node, dialect);
    if (block === undefined) {
      run += renderInline(node, dialect);
    } else {
      endRun();
      blocks.push(block);
    }
  }
  endRun();
  return blocks.filter(Boolean).join(gap);
}

function isHidden(element: HtmlElement, dialect: Dialect): boolean {
  return dialect.hideQuoteLink === true && hasClass(element, "quote-inline");
}

function renderBlock(element: HtmlElement, dialect: Dialect): string | undefined {
  const { name, children } = element;
  if (isHidden(element, dialect)) return undefined;
  if (PARAGRAPHS.test(name)) return layOut(children, dialect);
  if (name === "ul" || name === "ol") return renderList(element, dialect);
  if (name === "pre") return dialect.codeBlock(textOf(element).replace(/^\n+/, "").trimEnd());
  if (/^t(able|head|body|foot)$/.test(name)) return layOut(children, dialect, dialect.lineBreak);
  if (name === "tr") return renderRow(element, dialect);
  if (name === "hr") return "* * *";
  if (name !== "blockquote") return undefined;
  const lines = layOut(children, dialect).split("\n");
  return lines.map((line) => (line ? `> ${line}` : ">")).join("\n");
}

function renderInline(node: HtmlNode, dialect: Dialect): string {
  if (typeof node === "string") return dialect.text(node);
  if (isHidden(node, dialect) || node.name === "rp") return "";
  if (node.name === "br") return "\n";
  const inner = (): string => node.children.map((child) => renderInline(child, dialect)).join("");
  if (node.name === "rt") return `(${inner()})`;
  if (PARAGRAPHS.test(node.name) || /^(li|tr|blockquote)$/.test(node.name)) return `${inner()}\n`;
  return /^t[dh]$/.test(node.name) ? `${inner()} ` : dialect.inline(node, inner);
}

function renderRow(row: HtmlElement, dialect: Dialect): string {
  const cells = row.children.filter((child) => typeof child !== "string" || child.trim() !== "");
  return cells
    .map((cell) => layOut(typeof cell === "string" ? [cell] : cell.children, dialect).replace(/\n+/g, " "))
    .join(dialect.text(" | "));
}

function renderList(list: HtmlElement, dialect: Dialect): string {
  const items = list.children.filter((child) => typeof child !== "string" || child.trim() !== "");
  const step = "reversed" in list.attributes ? -1 : 1;
  let number = wholeNumber(list.attributes.start) ?? (step < 0 ? items.length : 1);
  const isCounted =
    step > 0 && number >= 0 && items.every((item) => typeof item === "string" || !item.attributes.value);
  const rendered = items.map((item) => {
    const isItem = typeof item !== "string" && item.name === "li";
    number = (isItem ? wholeNumber(item.attributes.value) : undefined) ?? number;
    const fixed = list.name === "ol" && !isCounted ? dialect.fixedNumber?.(number) : undefined;
    const marker = list.name === "ol" && !fixed ? `${number}. ` : "- ";
    number += step;
    const text = layOut(isItem ? item.children : [item], dialect, "\n");
    return marker + (fixed ?? "") + text.replace(/\n(?!\n)/g, `\n${" ".repeat(marker.length)}`);
  });
  return rendered.join("\n");
}

function wholeNumber(text: string | undefined): number | undefined {
  return text !== undefined && /^-?\d{1,9}$/.test(text) ? Number(text) : undefined;
}

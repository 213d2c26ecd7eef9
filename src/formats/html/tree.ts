import { Parser } from "htmlparser2";
import { MsyncError } from "../../model/errors.ts";

export interface HtmlElement {
  name: string;
  attributes: Record<string, string>;
  children: HtmlNode[];
}
export type HtmlNode = HtmlElement | string;

export const MAX_HTML_DEPTH = 100;
const NOT_CONTENT = new Set(["script", "style", "template", "head"]);

/** Entities are decoded here, once. Throws on absurd nesting, before it costs time or stack. */
export function parseHtml(html: string): HtmlNode[] {
  const root: HtmlElement = { name: "", attributes: {}, children: [] };
  const open = [root];
  const parser = new Parser({
    onopentag(name, attributes) {
      if (open.length > MAX_HTML_DEPTH) {
        throw new MsyncError(`its HTML is nested over ${MAX_HTML_DEPTH} levels deep`);
      }
      const element: HtmlElement = { name, attributes, children: [] };
      if (!NOT_CONTENT.has(name)) open.at(-1)?.children.push(element);
      open.push(element);
    },
    ontext(text) {
      const siblings = (open.at(-1) ?? root).children;
      if (typeof siblings.at(-1) === "string") {
        siblings[siblings.length - 1] += text;
      } else {
        siblings.push(text);
      }
    },
    onclosetag() {
      if (open.length > 1) open.pop();
    },
  });
  parser.end(html);
  return root.children;
}

export function hasClass(element: HtmlElement, name: string): boolean {
  return element.attributes.class?.split(/\s+/).includes(name) ?? false;
}

export function textOf(node: HtmlNode): string {
  if (typeof node === "string") return node;
  return node.name === "br" ? "\n" : node.children.map(textOf).join("");
}

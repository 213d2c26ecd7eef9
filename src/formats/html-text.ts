import type { Mention, Status } from "../model/status.ts";
import { layOut } from "./html-layout.ts";
import { type HtmlElement, hasClass, parseHtml } from "./html-tree.ts";

const MARKS: ReadonlyMap<string, string> = new Map([
  ["code", "`"],
  ["del", "~~"],
  ["s", "~~"],
]);

/** A post's text, with mentions expanded and links whole. It is not yet safe for a terminal. */
export function statusText(status: Status): string {
  return layOut(parseHtml(status.html), {
    lineBreak: "\n",
    hideQuoteLink: status.quote?.status !== undefined,
    text: (text) => text,
    codeBlock: (code) => `\`\`\`\n${code}\n\`\`\``,
    inline(element, inner) {
      if (element.name === "a") return linkText(element, inner(), status.mentions);
      if (element.name === "img") return element.attributes.alt || element.attributes.src || "";
      const mark = MARKS.get(element.name) ?? "";
      return mark + inner() + mark;
    },
  });
}

function linkText(link: HtmlElement, label: string, mentions: Mention[]): string {
  const { href = "", rel = "" } = link.attributes;
  if (
    label.startsWith("#") &&
    (hasClass(link, "hashtag") || rel.includes("tag") || /\/tags?\/|[?&]t=/.test(href))
  ) {
    return label;
  }
  const mention = mentions.find(({ url }) => url === href);
  if (mention && (label.startsWith("@") || hasClass(link, "mention"))) return `@${mention.acct}`;
  if (label.startsWith("@") && hasClass(link, "mention")) return fullMention(label, href, mentions);
  if (href === "" || href === label) return label;
  // A shortened address gives way to the whole one; any other label could hide where the link leads.
  const shown = label.replace(/^https?:\/\/|(…|\.\.\.)$/g, "");
  const target = href.replace(/^https?:\/\//, "");
  const isShortened =
    shown.includes(".") && [target, target.replace(/^www\./, "")].some((whole) => whole.startsWith(shown));
  return isShortened || label.trim() === "" ? href : `${label} (${href})`;
}

function fullMention(label: string, href: string, mentions: Mention[]): string {
  if (label.includes("@", 1)) return label;
  const named = mentions.filter(({ acct }) => `@${acct.split("@")[0]}`.toLowerCase() === label.toLowerCase());
  if (named.length === 1) return `@${named[0]?.acct}`;
  return URL.canParse(href) ? `${label}@${new URL(href).host}` : label;
}

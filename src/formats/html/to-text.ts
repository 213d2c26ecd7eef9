import type { Markup } from "../../model/status.ts";
import { layOut } from "./layout.ts";
import { linkText } from "./link-text.ts";
import { readHtml, shiftedText } from "./meaning.ts";
import { readUsualMarkup } from "./usual-markup.ts";

const MARKS: ReadonlyMap<string, string> = new Map([
  ["code", "`"],
  ["del", "~~"],
  ["s", "~~"],
]);

/** A post's text, with mentions expanded and links whole. It is not yet safe for a terminal. */
export function statusText(status: Markup): string {
  return layOut(readUsualMarkup(status.html) ?? readHtml(status.html), {
    lineBreak: "\n",
    hideQuoteLink: status.quote?.status !== undefined,
    text: (text) => text,
    codeBlock: (code) => `\`\`\`\n${code}\n\`\`\``,
    inline(element, inner) {
      if (element.name === "a") return linkText(element, inner(), status);
      if (/^su[bp]$/.test(element.name)) return shiftedText(element, inner, (text) => text);
      const mark = MARKS.get(element.name) ?? "";
      return mark + inner() + mark;
    },
  });
}

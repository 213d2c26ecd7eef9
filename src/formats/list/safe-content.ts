import type { Status } from "../../model/status.ts";
import { escapeHtml, sanitizeHtml } from "../html/to-safe-html.ts";
import { readableText } from "./render.ts";

/** A post's text as HTML that is safe to embed in a page. */
export function safeContent(post: Status, hideQuoteLink: boolean): string {
  try {
    const html = sanitizeHtml(post.html, { hideQuoteLink });
    // snac does not wrap a post in `<p>`. Add it, or the posts of a thread would run together when they are
    // joined.
    return html === "" || /^<(p|pre|ul|ol|blockquote)>/.test(html)
      ? html
      : `<p>${html.replace(/(<br>)+$/, "")}</p>`;
  } catch {
    return `<p>${escapeHtml(readableText(post))}</p>`;
  }
}

// Keeps a blog's text from being read as anything but text, by a server or by msync's own post files. A space
// of no width does that without changing what a reader sees.

import { setsAudience } from "../../../formats/post/header.ts";
import { formatPostFile, parsePostFile } from "../../../formats/post/post-file.ts";
import type { Draft } from "../../../model/post.ts";

const BREAK = "\u200b";
const LINK = /https?:\/\/[^\s<>"]+/gi;
const MENTION = /[@＠][\p{L}\p{N}\p{M}_.@-]*[\p{L}\p{N}\p{M}_]/gu;

/** The mentions that stand in a template itself, which its author means. */
export function mentionsIn(template: string): Set<string> {
  return new Set(template.match(MENTION));
}

/**
 * Servers disagree on what may stand before a mention, and snac takes one from the middle of an e-mail address
 * or a link, so no `@` is left as it is. A server that reads Markdown would also turn `&#64;` into one.
 */
export function withoutMentions(text: string, meant: ReadonlySet<string> = new Set()): string {
  return text
    .replace(LINK, (link) => link.replace(/@(?!\u200b)/g, "%40"))
    .replace(new RegExp(`${MENTION.source}|[@＠]`, "gu"), (found, at: number, whole: string) =>
      meant.has(found) || /^[\s\u200b]?$/.test(whole.charAt(at + 1))
        ? found
        : found.replace(/[@＠]/g, `$&${BREAK}`),
    )
    .replace(/&(?=#0*64\b|#x0*40\b|commat;)/gi, `&${BREAK}`);
}

function readsBack(draft: Draft): boolean {
  try {
    return parsePostFile(formatPostFile(draft), "").draft.body === draft.body;
  } catch {
    return false;
  }
}

/** A post file is refused if its text looks like a misplaced header, as in an article about msync. */
function withoutHeaders(text: string): string {
  const broken = text
    .replace(new RegExp(`${LINK.source}|=`, "gi"), (found) =>
      found === "=" ? `${BREAK}=` : found.replace(/^[^?#]*/, (start) => start.replaceAll("=", "%3D")),
    )
    .replace(/(post)(?=\s+body)|(msync)(?=\|)/gi, `$&${BREAK}`);
  return BREAK + broken.replace(/(?<=\n).+/g, (line) => (setsAudience(line) ? BREAK + line : line));
}

export function asBody(text: string): string {
  return readsBack({ body: text }) ? text : withoutHeaders(text);
}

export function asDescription(text: string): string {
  return readsBack({ body: "", descriptions: [text] }) ? text : withoutHeaders(text);
}

// The hash by which a change to an entry is noticed. It is stored, so its inputs are fixed: if they followed each
// improvement of the wording, an upgrade would edit every old post.

import { hashOf } from "../../../formats/account/file-name.ts";
import { parseHtml } from "../../../formats/html/tree.ts";
import { excerpt } from "../../../formats/text/text.ts";
import type { RawEntry } from "./dialects.ts";
import { isHtml, type Marked, type Picture, picturesIn, plainText } from "./markup.ts";

function roughText(marked: Marked | undefined): string {
  return plainText(marked)
    .replace(/\s*The post .{1,300} (appeared first|first appeared) on .{1,200}$/, "")
    .replace(/\s*\[(…|\.\.\.)\]$/, "…");
}

export function versionOf(
  raw: RawEntry,
  { title, link, tags }: { title: string; link?: string; tags: string[] },
  resolve: (pictures: Partial<Picture>[]) => Picture[],
): string {
  const summary = roughText(raw.summary) || excerpt(roughText(raw.content), 400);
  const shown = [raw.content, raw.summary].flatMap((marked) =>
    marked && isHtml(marked) ? picturesIn(parseHtml(marked.value ?? "")) : [],
  );
  const pictures = resolve([...raw.pictures, ...shown]);
  return hashOf(JSON.stringify([title, summary === title ? "" : summary, link, tags, pictures]));
}

import type { Zone } from "luxon";
import { percentEscape } from "../formats/text/text.ts";
import { UsageError } from "../model/errors.ts";
import { compileTemplate } from "./liquid.ts";
import type { PostView } from "./post-view.ts";

const MAX_NAME_BYTES = 200;

export interface FileName {
  /** Relative to the export's folder, with `/` between its parts. */
  stem: string;
  extension: string;
}

/** Folders and the extension come from the template alone, never from what a post says. */
export function fileNamer(
  template: string,
  defaultExtension: string,
  zone: Zone | undefined,
): { extension: string; nameOf(post: PostView): FileName } {
  if (/^[/\\]|^[a-z]:|(^|[/\\])\.\.([/\\]|$)/i.test(template)) {
    throw new UsageError("--filename has to stay inside the export's folder.");
  }
  const [, stemTemplate = template, extension = defaultExtension] =
    /^(.+?)(\.[a-z]\w{0,9})$/is.exec(template) ?? [];
  const render = compileTemplate(stemTemplate, "--filename", { escapesHtml: false, zone });
  return {
    extension,
    nameOf(post) {
      const parts = render({ post: withoutSlashes(post) })
        .split("/")
        .map(cleanPart)
        .filter(Boolean);
      return { stem: parts.join("/") || cleanPart(post.id), extension };
    },
  };
}

/** Lazily, since a template reads only a few of a post's many values. */
function withoutSlashes<Value>(value: Value): Value {
  if (typeof value === "string") return value.replace(/[/\\]/g, "-") as Value;
  if (typeof value !== "object" || value === null) return value;
  return new Proxy(value, { get: (target, key) => withoutSlashes(Reflect.get(target, key)) });
}

/** Also what Windows and Obsidian's links forbid. No part starts with a dot, so none is `..` or hidden. */
function cleanPart(part: string): string {
  const characters = [
    ...part
      .replace(/[\p{Cc}/\\:*?"<>|#^[\]{}%]/gu, " ")
      .replace(/\s+/g, " ")
      .slice(0, MAX_NAME_BYTES),
  ];
  while (Buffer.byteLength(characters.join("")) > MAX_NAME_BYTES) characters.pop();
  return characters
    .join("")
    .replace(/^[. ]+|[. ]+$/g, "")
    .replace(/^(con|prn|aux|nul|com\d|lpt\d)$/i, "$1_");
}

export function toHref(relativePath: string): string {
  return relativePath
    .split("/")
    .map((part) => encodeURIComponent(part.replace(/\p{Cs}/gu, "\ufffd")).replace(/[()'!*]/g, percentEscape))
    .join("/");
}

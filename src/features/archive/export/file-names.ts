import type { Zone } from "luxon";
import { percentEscape } from "../../../formats/text/text.ts";
import { UsageError } from "../../../model/errors.ts";
import { compileTemplate } from "./liquid.ts";
import type { PostView } from "./post-view.ts";
import type { Naming } from "./unique-names.ts";

const MAX_NAME_BYTES = 200;

/**
 * Names each post's file by the `--filename` template. Folders and the extension come from the template
 * alone, so that nothing in a post can choose where its file goes or what type it has.
 */
export function fileNamer(
  template: string,
  defaultExtension: string,
  { zone, isBundle }: { zone?: Zone; isBundle: boolean },
): { extension: string; namingOf(post: PostView): Naming } {
  if (/^[/\\]|^[a-z]:|(^|[/\\])\.\.([/\\]|$)/i.test(template)) {
    throw new UsageError("--filename has to stay inside the export's folder.");
  }
  const [, stemTemplate = template, extension = defaultExtension] =
    /^(.+?)(\.[a-z]\w{0,9})$/is.exec(template) ?? [];
  const render = compileTemplate(stemTemplate, "--filename", { escapesHtml: false, zone });
  return {
    extension,
    namingOf(post) {
      const parts = render({ post: withoutSlashes(post) })
        .split("/")
        .map(cleanPart)
        .filter(Boolean);
      const stem = (parts.join("/") || cleanPart(post.id)) + (isBundle ? "/index" : "");
      // A site generator knows a bundle by the name `index`, so there the folder gets the mark.
      return (mark) => stem.replace(/(\/index)?$/, `${mark}$1`) + extension;
    },
  };
}

/**
 * A view of `value` in which all strings have their slashes replaced, so that a post's text cannot make
 * folders. It is a proxy rather than a copy, since a template reads only a few of a post's many values.
 */
function withoutSlashes<Value>(value: Value): Value {
  if (typeof value === "string") return value.replace(/[/\\]/g, "-") as Value;
  if (typeof value !== "object" || value === null) return value;
  return new Proxy(value, { get: (target, key) => withoutSlashes(Reflect.get(target, key)) });
}

/**
 * Makes one file or folder name safe, also for Windows and for Obsidian's links, which forbid more
 * characters. Leading dots are removed, so that the name is neither `..` nor hidden.
 */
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

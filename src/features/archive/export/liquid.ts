import { Liquid } from "liquidjs";
import type { Zone } from "luxon";
import { escapeMarkdown, htmlToMarkdown } from "../../../formats/html/to-markdown.ts";
import { escapeHtml } from "../../../formats/html/to-safe-html.ts";
import { unicodeEscape } from "../../../formats/text/text.ts";
import { MsyncError, messageOf } from "../../../model/errors.ts";
import { readUserText } from "../../../store/disk/files.ts";
import { withDirection } from "./direction.ts";
import { emojifyHtml, emojifyMarkdown } from "./emoji.ts";
import type { EmojiView } from "./post-view.ts";
import { timeWithZone } from "./times.ts";

export type Render = (variables: object) => string;

/**
 * Writes a value for front matter, as JSON, which is valid YAML. It also escapes the characters that a site
 * generator could take for an HTML, Hugo or Liquid tag, and those that YAML forbids or reads as a line break.
 */
function toYaml(value: unknown): string {
  return JSON.stringify(value ?? null).replace(
    /\{(?=[{%])|[<\u007f-\u009f\u2028\u2029\ufeff\ufffe\uffff]/g,
    unicodeEscape,
  );
}

export function readTemplate(file: string): string {
  const text = readUserText(file);
  if (text === undefined) throw new MsyncError(`The template ${file} does not exist.`);
  if (text.trim() === "") throw new MsyncError(`The template ${file} is empty.`);
  return text;
}

/** `name` is for error messages. With `escapesHtml`, every output is escaped unless it goes through `raw`. */
export function compileTemplate(
  source: string,
  name: string,
  { escapesHtml, zone, forObsidian = false }: { escapesHtml: boolean; zone?: Zone; forObsidian?: boolean },
): Render {
  const text = (value: unknown): string => String(value ?? "");
  const engine = new Liquid({
    strictFilters: true,
    strictVariables: true,
    lenientIf: true,
    jsTruthy: true,
    greedy: false,
    // Liquid takes either a zone's name, or the number of minutes by which the zone is behind UTC.
    timezoneOffset: zone?.isUniversal ? -zone.offset(0) : (zone?.name ?? 0),
    // With an empty set of templates, `include` and `render` cannot read files from disk.
    templates: {},
    outputEscape: escapesHtml ? (value) => escapeHtml(text(value)) : undefined,
  });
  const listed = (emojis: unknown): EmojiView[] => (Array.isArray(emojis) ? emojis : []);
  const markdownFilter = (filter: string, isHtml: boolean, convert: (source: string) => string): void =>
    engine.registerFilter(filter, (value, emojis) =>
      emojifyMarkdown(text(value), listed(emojis), { isHtml, forObsidian, convert }),
    );
  markdownFilter("to_markdown", true, (html) => htmlToMarkdown(html, { escaped: false }));
  markdownFilter("to_markdown_escaped", true, (html) => htmlToMarkdown(html, { escaped: true }));
  markdownFilter("escape_markdown", false, escapeMarkdown);
  engine.registerFilter("to_html", (value, emojis) => emojifyHtml(escapeHtml(text(value)), listed(emojis)));
  engine.registerFilter("with_emoji", (html, emojis) => emojifyHtml(text(html), listed(emojis)));
  engine.registerFilter("with_direction", (html) => withDirection(text(html)));
  engine.registerFilter("time_with_zone", (date) => timeWithZone(text(date)));
  engine.registerFilter("link_to", (label, url) => (url ? `[${text(label)}](${text(url)})` : text(label)));
  engine.registerFilter("blockquote", (value) => text(value).replace(/^/gm, "> ").replace(/^> $/gm, ">"));
  engine.registerFilter("yaml", toYaml);
  const explained = <Result>(work: () => Result): Result => {
    try {
      return work();
    } catch (cause) {
      throw new MsyncError(`${name}: ${messageOf(cause)}`, { cause });
    }
  };
  const template = explained(() => engine.parse(source));
  return (variables) => explained(() => engine.renderSync(template, variables));
}

import { Liquid } from "liquidjs";
import { escapeHtml } from "../formats/html-safe.ts";
import { escapeMarkdown, htmlToMarkdown } from "../formats/markdown.ts";
import { unicodeEscape } from "../formats/text.ts";
import { MsyncError, messageOf } from "../model/errors.ts";

export type Render = (variables: object) => string;

/** JSON is valid YAML. Escaping these as well keeps a value from reading as a tag or a line break. */
function toYaml(value: unknown): string {
  return JSON.stringify(value ?? null).replace(
    /\{(?=[{%])|[<\u007f-\u009f\u2028\u2029\ufeff\ufffe\uffff]/g,
    unicodeEscape,
  );
}

/** `name` is for error messages. With `escapesHtml`, every output is escaped unless it goes through `raw`. */
export function compileTemplate(
  source: string,
  name: string,
  { escapesHtml }: { escapesHtml: boolean },
): Render {
  const text = (value: unknown): string => String(value ?? "");
  const engine = new Liquid({
    strictFilters: true,
    strictVariables: true,
    lenientIf: true,
    jsTruthy: true,
    greedy: false,
    timezoneOffset: 0,
    // No include can read a file.
    templates: {},
    outputEscape: escapesHtml ? (value) => escapeHtml(text(value)) : undefined,
  });
  engine.registerFilter("to_markdown", (html) => htmlToMarkdown(text(html), { escaped: false }));
  engine.registerFilter("to_markdown_escaped", (html) => htmlToMarkdown(text(html), { escaped: true }));
  engine.registerFilter("escape_markdown", (value) => escapeMarkdown(text(value)));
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

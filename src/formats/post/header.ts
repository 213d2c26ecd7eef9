import { VISIBILITY_NAMES } from "../../model/post.ts";
import { closestWord } from "../text/suggest.ts";
import { unquote } from "../text/text.ts";
import { parseYesNo } from "../values/quantities.ts";

export const HEADER_KEYS = [
  "cw",
  "reply_to",
  "reply_id",
  "attach",
  "description",
  "language",
  "format",
  "sensitive",
  "quote",
  "poll",
  "poll_expires",
  "poll_multiple",
  "at",
  "local_only",
  "encrypt",
  "visibility",
] as const;
export type HeaderKey = (typeof HEADER_KEYS)[number];

export const BODY_SEPARATOR = "--- post body below this line ---";
// Editors turn hyphens into dashes.
const GENERATED_SEPARATOR = /^\s*[-–—]+\s*post\s+body\s+below\s+this\s+line\s*[-–—]*\s*$/i;
export const SHORT_SEPARATOR = /^\s*(---|[–—]-*\s*$)/;

/** Names that people may write for a key, having seen them in a flag, the API or another client. */
const OTHER_NAMES: ReadonlyMap<string, HeaderKey> = new Map([
  ["privacy", "visibility"],
  ["vis", "visibility"],
  ["visible", "visibility"],
  ["scope", "visibility"],
  ["audience", "visibility"],
  ["do_not_federate", "local_only"],
  ["unfederated", "local_only"],
  ["encrypted", "encrypt"],
  ["encryption", "encrypt"],
  ["e2e", "encrypt"],
  ["e2ee", "encrypt"],
  ["content_warning", "cw"],
  ["spoiler", "cw"],
  ["spoiler_text", "cw"],
  ["in_reply_to", "reply_to"],
  ["in_reply_to_id", "reply_to"],
  ["attachment", "attach"],
  ["alt", "description"],
  ["content_type", "format"],
  ["lang", "language"],
  ["scheduled_at", "at"],
]);

/** Keys that are also everyday words, with which a sentence may well begin. */
const EVERYDAY_KEYS: readonly HeaderKey[] = ["at", "language", "quote", "description", "sensitive", "poll"];

export interface HeaderLine {
  typedKey: string;
  sign: string;
  value: string;
  /** The key, when it is spelt right. */
  key?: HeaderKey;
  /** The key that was probably meant. */
  meant?: HeaderKey;
}

export function splitHeaderLine(line: string): HeaderLine | undefined {
  const [, typedKey, sign = "", value = ""] =
    /^([a-z][\w -]{0,30}?)\s*([=:＝])\s*(.*)$/is.exec(line.trim()) ?? [];
  if (typedKey === undefined) return undefined;
  const key = HEADER_KEYS.find((known) => known === typedKey.toLowerCase());
  const word = typedKey.toLowerCase().replace(/[ -]/g, "_");
  // Short words get no typo correction, since too many ordinary ones are a single letter away from a key.
  const near = word.length > 3 ? closestWord(word, [...HEADER_KEYS, ...OTHER_NAMES.keys()]) : word;
  const meant = key ?? HEADER_KEYS.find((known) => known === near) ?? OTHER_NAMES.get(near ?? "");
  return { typedKey, sign, value, key, meant };
}

export function visibilityWord(value: string): string {
  return unquote(value)
    .toLowerCase()
    .replace(/[\s_-]/g, "");
}

/** Whether a line, wherever it stands, tries to set the audience. */
export function setsAudience(line: string): boolean {
  const header = splitHeaderLine(line.replace(/^\s*(visibility|local_only|encrypt)\s+(?=\w+\s*$)/i, "$1="));
  if (header?.meant === "local_only" || header?.typedKey.toLowerCase() === "local") {
    // "Local: yes" may well be a line of a questionnaire.
    return (
      (header.meant !== undefined || header.sign !== ":") && parseYesNo(unquote(header.value)) !== undefined
    );
  }
  if (header?.meant === "encrypt") {
    // After "=", a mistyped or missing value is no reason to publish the line, and with it the text.
    return (
      parseYesNo(unquote(header.value)) !== undefined || (header.sign !== ":" && !/\s/.test(header.value))
    );
  }
  if (header?.meant !== "visibility") return false;
  const word = visibilityWord(header.value);
  return closestWord(word, [...VISIBILITY_NAMES.keys(), "followers"]) !== undefined;
}

/**
 * Whether this line was probably meant as a header, and is not prose that happens to start with a key's name.
 */
export function opensHeader(line: string): boolean {
  const header = splitHeaderLine(line);
  if (!header?.meant) return false;
  if (header.meant === "format")
    return header.sign !== ":" && /^(text\/)?(markdown|md|plain)$/i.test(header.value);
  const isEveryday = EVERYDAY_KEYS.includes(header.meant);
  if (header.sign === ":") return header.key !== undefined && !isEveryday && header.key !== "visibility";
  return !isEveryday || header.key === "poll" || /^(\S*|[\d+].*)$/.test(header.value);
}

export function isGeneratedSeparator(line: string): boolean {
  return GENERATED_SEPARATOR.test(line);
}

/** The index of the line that ends the header, or -1 where the text has no header. */
export function findSeparator(lines: string[]): number {
  const generated = lines.findIndex(isGeneratedSeparator);
  if (generated >= 0) return generated;
  const rule = lines.findIndex((line) => SHORT_SEPARATOR.test(line));
  const above = lines.slice(0, Math.max(rule, 0)).filter((line) => line.trim() !== "");
  const namesKey = (line: string): boolean => {
    const header = splitHeaderLine(line);
    return opensHeader(line) || (header?.sign === "=" && header.meant !== undefined);
  };
  const allSettings = above.length > 0 && above.every((line) => /^\s*[a-z_]{3,}\s*=/i.test(line));
  return allSettings || above.some(namesKey) ? rule : -1;
}

// `formats/post` is about the posts that the user writes. A post file has optional `key=value` headers, a
// separator line, and the text. This file turns one into a `Draft` and back.
//
// - `header` and `misplaced` recognise headers, even mistyped or misplaced ones. A `visibility=private` that
//   was taken for text would be published, along with the post that it was meant to protect.
// - `checks`, `length` and `mastodon-links` measure a draft against a server's limits, and `split` cuts a
//   long one into a thread.
// - `notes` are lines for the writer's eyes only, and `revision` turns a new wording into an edit.
// - `likeness` recognises a sent text in what the server shows, and `poll-choices` reads a vote.

import { MsyncError } from "../../model/errors.ts";
import { isWebUrl, looksLikeId } from "../../model/ids.ts";
import {
  CONTENT_TYPES,
  type Draft,
  type PostFormat,
  VISIBILITIES,
  VISIBILITY_NAMES,
} from "../../model/post.ts";
import { suggestion } from "../text/suggest.ts";
import { excerpt, unquote } from "../text/text.ts";
import { withoutFieldName } from "../values/address.ts";
import { parseDuration, parseYesNo } from "../values/quantities.ts";
import {
  BODY_SEPARATOR,
  findSeparator,
  HEADER_KEYS,
  type HeaderKey,
  setsAudience,
  splitHeaderLine,
  visibilityWord,
} from "./header.ts";
import { findMisplaced, misplacedInValue } from "./misplaced.ts";
import { findMisplacedNote, isNote } from "./notes.ts";

export interface ParsedPost {
  draft: Draft;
  /** Where a header stands, as `file:line`, for later checks to point at. */
  placeOf(key: HeaderKey): string;
  warnings: string[];
  /** Why it would have been refused without `force`. */
  strayHeader?: string;
}

/**
 * Stands for a line break inside a description, so that the original C++ msync still reads the header as one
 * line.
 */
const LINE_SEPARATOR = "\u2028";
const REPEATABLE: readonly HeaderKey[] = ["attach", "description", "poll"];

/**
 * Parses a post file. Anything that may be a mistyped header is an error, so that it is not published as
 * text. With `force`, the text may begin or end with what looks like a header for its audience.
 */
export function parsePostFile(text: string, name: string, { force = false } = {}): ParsedPost {
  const lines = text.split("\n");
  const separator = findSeparator(lines);
  const values = new Map<HeaderKey, string[]>();
  const lineNumbers = new Map<HeaderKey, number>();
  const refusal = (index: number, problem: string): MsyncError =>
    new MsyncError(`${name}:${index + 1}: ${problem}`);

  const strayNote = findMisplacedNote(lines, separator);
  if (strayNote) throw refusal(strayNote.index, strayNote.problem);

  let lastKey: HeaderKey | undefined;
  lines.slice(0, Math.max(separator, 0)).forEach((line, index) => {
    // What follows a note may be the rest of it, and must not pass for more of a description.
    if (isNote(line)) lastKey = undefined;
    if (line.trim() === "" || isNote(line)) return;
    if (lastKey === "description" && continuesValue(line)) {
      const descriptions = values.get(lastKey) ?? [];
      descriptions.push(`${descriptions.pop()}\n${line.trim()}`.trim());
      return;
    }
    const header = readHeader(line);
    if (typeof header === "string") throw refusal(index, header);
    const { key, value } = header;
    lastKey = key;
    const earlier = values.get(key) ?? [];
    if (!REPEATABLE.includes(key) && earlier.some((other) => other !== value)) {
      throw refusal(
        index,
        `${key}=${value} conflicts with ${key}=${earlier[0]} on line ${lineNumbers.get(key)}; keep one of them.`,
      );
    }
    values.set(key, [...earlier, value]);
    if (!lineNumbers.has(key)) lineNumbers.set(key, index + 1);
  });

  const misplaced = findMisplaced(lines, separator);
  const stray = misplaced[0] && refusal(misplaced[0].index, misplaced[0].problem);
  if (misplaced.some(({ isForceable }) => !(force && isForceable))) throw stray;
  const body = lines
    .slice(separator + 1)
    .join("\n")
    .replace(/^\s*\n/, "")
    .trimEnd();
  const extra = (values.get("description")?.length ?? 0) - (values.get("attach")?.length ?? 0);
  return {
    draft: toDraft(values, body),
    placeOf: (key) => (lineNumbers.has(key) ? `${name}:${lineNumbers.get(key)}` : name),
    warnings:
      extra > 0
        ? [`${name} has more descriptions than attachments; the last ${extra} will not be sent.`]
        : [],
    strayHeader: stray?.message,
  };
}

/** `isParentCertain`: the header is not cut off, and has no two `reply_to` lines that differ. */
export type Salvaged = Draft & { isParentCertain?: boolean };

/**
 * What can still be read in a file that does not parse: its label, its parent, and whatever narrows its audience.
 */
export function salvageHeaders(text: string): Salvaged {
  const lines = text.split("\n");
  const separator = findSeparator(lines);
  const values = new Map<HeaderKey, string[]>();
  for (const header of (separator < 0 ? lines : lines.slice(0, separator)).map(readHeader)) {
    if (typeof header === "object") values.set(header.key, [...(values.get(header.key) ?? []), header.value]);
  }
  const { replyId, replyTo } = toDraft(values, "");
  const has = (key: HeaderKey, value: string): true | undefined =>
    values.get(key)?.includes(value) || undefined;
  return {
    body: "",
    replyId,
    replyTo,
    isParentCertain: separator >= 0 && new Set(values.get("reply_to")).size === 1,
    widest: VISIBILITIES.findLast((visibility) => has("visibility", visibility)),
    encrypt: has("encrypt", "true"),
    localOnly: has("local_only", "true"),
  };
}

/**
 * Whether a line continues the description above it: it is indented, and cannot be a header, even a misspelt
 * one.
 */
function continuesValue(line: string): boolean {
  const header = splitHeaderLine(line);
  return /^[ \t]/.test(line) && !line.includes("=") && !header?.meant && !setsAudience(line);
}

/** The header, or what is wrong with the line. */
function readHeader(line: string): { key: HeaderKey; value: string } | string {
  const header = splitHeaderLine(line);
  if (!header || (!header.meant && (header.sign === ":" || header.typedKey.includes(" ")))) {
    return `"${excerpt(line, 40)}" stands above the separator but is no header; move it below the --- line.`;
  }
  const { typedKey, sign, key, meant } = header;
  if (!meant) return `"${typedKey}" is no header; ${suggestion(typedKey, HEADER_KEYS)}`;
  if (!key) return `"${typedKey}" is no header; did you mean ${meant}=${header.value}?`;
  if (sign !== "=") return `headers take "=", not "${sign}"; write ${key}=${header.value}`;
  try {
    const value = cleanHeaderValue(key, header.value);
    return misplacedInValue(value) ?? { key, value };
  } catch (error) {
    return (error as Error).message;
  }
}

/** A header's value in its standard spelling. Throws if the value is not valid for that key. */
export function cleanHeaderValue(key: HeaderKey, typed: string): string {
  if (key === "description") return typed.trim().replaceAll(LINE_SEPARATOR, "\n");
  if (key === "cw" || key === "poll") return typed.trim();
  const value = unquote(typed.trim());
  const refuse = (advice: string): never => {
    throw new MsyncError(`${key}=${typed} is not understood; ${advice}`);
  };
  if (key === "visibility") {
    return (
      VISIBILITY_NAMES.get(visibilityWord(value)) ?? refuse(suggestion(value, [...VISIBILITY_NAMES.keys()]))
    );
  }
  // An empty `encrypt=` may be a lost "true".
  if (value === "" && key !== "encrypt") return value;
  if (key === "encrypt" || key === "sensitive" || key === "local_only" || key === "poll_multiple") {
    return String(parseYesNo(value) ?? refuse("write true or false."));
  }
  if (key === "format") {
    const format = value
      .toLowerCase()
      .replace(/^text\//, "")
      .replace(/^md$/, "markdown");
    return Object.hasOwn(CONTENT_TYPES, format) ? format : refuse("write markdown or plain.");
  }
  if (key === "poll_expires" && !parseDuration(value)) {
    refuse("write a length of time such as 30m, 12h or 3d.");
  }
  if (key === "language") {
    const [, code, region] =
      /^([a-z]{2,3})(?:[-_]([a-z]{2}))?$/i.exec(value) ?? refuse("write an ISO 639 code such as en.");
    // Mastodon knows regions only for Chinese, and ignores any other code that has one.
    return code?.toLowerCase() === "zh" && region ? `zh-${region.toUpperCase()}` : String(code).toLowerCase();
  }
  if (key !== "quote" && key !== "reply_to") return value;
  const reference = withoutFieldName(value);
  return key === "reply_to" || looksLikeId(reference) || isWebUrl(reference)
    ? reference
    : refuse("write a status id or a post's URL.");
}

function toDraft(values: Map<HeaderKey, string[]>, body: string): Draft {
  const one = (key: HeaderKey): string | undefined => values.get(key)?.[0];
  const flag = (key: HeaderKey): boolean | undefined => (one(key) ? one(key) === "true" : undefined);
  const visibility = VISIBILITY_NAMES.get(one("visibility") ?? "");
  const descriptions = values.get("description") ?? [];
  return {
    body,
    warning: one("cw"),
    replyTo: one("reply_to") || undefined,
    replyId: one("reply_id") || undefined,
    attachments: values
      .get("attach")
      ?.map((path, index) => ({ path, description: descriptions[index] ?? "" }))
      .filter(({ path }) => path !== ""),
    descriptions: !values.has("attach") && descriptions.some(Boolean) ? descriptions : undefined,
    format: (one("format") || undefined) as PostFormat | undefined,
    visibility: visibility === "default" ? undefined : visibility,
    localOnly: flag("local_only"),
    encrypt: flag("encrypt"),
    language: one("language") || undefined,
    sensitive: flag("sensitive"),
    quote: one("quote") || undefined,
    poll: values.get("poll")?.filter(Boolean),
    pollExpires: one("poll_expires") || undefined,
    pollMultiple: flag("poll_multiple"),
    at: one("at") || undefined,
  };
}

export function formatPostFile(draft: Draft): string {
  const lastDescribed = draft.attachments?.findLastIndex(({ description }) => description !== "") ?? -1;
  const mentionedEmpty = (key: HeaderKey, list: unknown[] | undefined): [HeaderKey, string][] =>
    list?.length === 0 ? [[key, ""]] : [];
  const headers: [HeaderKey, string | boolean | undefined][] = [
    ["cw", draft.warning],
    ["reply_to", draft.replyTo],
    ["reply_id", draft.replyId],
    ...mentionedEmpty("attach", draft.attachments),
    // The nth description belongs to the nth attachment, so an empty one holds its place.
    ...(draft.attachments ?? []).flatMap(
      ({ path, description }, index): [HeaderKey, string | undefined][] => [
        ["attach", path],
        ["description", index <= lastDescribed ? description : undefined],
      ],
    ),
    ...(draft.descriptions ?? []).map((text): [HeaderKey, string] => ["description", text]),
    ["language", draft.language],
    ["format", draft.format],
    ["sensitive", draft.sensitive],
    ["quote", draft.quote],
    ...mentionedEmpty("poll", draft.poll),
    ...(draft.poll ?? []).map((option): [HeaderKey, string] => ["poll", option]),
    ["poll_expires", draft.pollExpires],
    ["poll_multiple", draft.pollMultiple],
    ["at", draft.at],
    ["local_only", draft.localOnly],
    ["encrypt", draft.encrypt],
    ["visibility", draft.visibility ?? "default"],
  ];
  const lines = headers.flatMap(([key, value]) =>
    value === undefined ? [] : `${key}=${onOneLine(key, String(value))}\n`,
  );
  return `${lines.join("")}${BODY_SEPARATOR}\n${draft.body}`;
}

function onOneLine(key: HeaderKey, value: string): string {
  return key === "description" ? value.replace(/\r\n?|\n/g, LINE_SEPARATOR) : value.replace(/[\r\n]+/g, " ");
}

import { UsageError } from "../../model/errors.ts";
import {
  MENTIONS,
  TIMELINE_KINDS,
  type Timeline,
  type TimelineKind,
  timelineOf,
} from "../../model/timeline.ts";
import { escapeFileName } from "../account/file-name.ts";
import { suggestion } from "../text/suggest.ts";
import { parseAccountReference, parseTag } from "../values/address.ts";

const OTHER_SPELLINGS: Partial<Record<TimelineKind, RegExp>> = {
  notifications: /^notification$/,
  dms: /^(dm|direct)$/,
  bookmarks: /^bookmark$/,
  favourites: /^fav(e|ou?rite)?s?$/,
};

export const TIMELINE_PATTERNS: string[] = TIMELINE_KINDS.map((kind) => {
  const { row } = timelineOf(kind);
  return row.subject ? `${kind}:${row.subject}` : kind;
}).concat(MENTIONS);

export function parseTimelineName(text: string): Timeline {
  const [, word = "", typed] = /^([^:]*)(?::(.*))?$/s.exec(text.trim()) ?? [];
  const lower = word.toLowerCase();
  if (/^mentions?$/i.test(text.trim())) return { ...timelineOf("notifications"), isMentionsOnly: true };
  const kind = TIMELINE_KINDS.find((known) => known === lower || OTHER_SPELLINGS[known]?.test(lower));
  if (!kind) throw new UsageError(`There is no timeline "${text}"; ${suggestion(text, TIMELINE_PATTERNS)}`);
  const { subject } = timelineOf(kind).row;
  if (!subject && typed === undefined) return timelineOf(kind);
  const cleaned = subject && cleanSubject(kind, typed?.trim() ?? "");
  if (!cleaned) throw new UsageError(`"${text}" should read ${subject ? `${kind}:${subject}` : kind}.`);
  return timelineOf(kind, cleaned);
}

function cleanSubject(kind: TimelineKind, typed: string): string {
  if (typed === "" || /\p{Cc}/u.test(typed)) return "";
  if (kind === "user") return parseAccountReference(typed, false).toLowerCase();
  if (kind === "list") return typed;
  return parseTag(typed)?.toLowerCase() ?? "";
}

/** Relative to the account folder. */
export function listFileOf({ row, subject }: Timeline): string {
  return subject === undefined ? row.file : `${row.file}/${escapeFileName(subject)}.list`;
}

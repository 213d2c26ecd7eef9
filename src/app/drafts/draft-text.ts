// Reads and annotates the file that is in the user's editor.
import { isUtf8 } from "node:buffer";
import fs from "node:fs";
import { BODY_SEPARATOR, findSeparator } from "../../formats/post/header.ts";
import { isNote, isRefusalNote, noteLines } from "../../formats/post/notes.ts";
import { parsePostFile } from "../../formats/post/post-file.ts";
import { decodeText } from "../../formats/text/decode.ts";
import { escapeRegExp } from "../../formats/text/text.ts";
import { type Draft, isEmptyDraft } from "../../model/post.ts";
import type { Account } from "../../store/account/account.ts";
import { ifPresent, replaceFile, stampOf } from "../../store/disk/files.ts";
import type { Origin } from "../../store/drafts/draft-files.ts";

export { discardDraft } from "../../store/drafts/draft-files.ts";

export interface OpenDraft {
  account: Account;
  /** What the editor opens. */
  file: string;
  /**
   * `new` and `asked for` are new posts. `copy` is a copy of a queued or published post, and `kept copy` of a
   * text in `unsent/`. `resumed` is a draft from an earlier run, and so the only copy of its text.
   */
  kind: "new" | "asked for" | "copy" | "kept copy" | "resumed";
  /** The mentions that were filled in. */
  prefilled: string;
  origin?: Origin;
  /** The notes that msync has written into the file. */
  notes: string[];
  /** What the user should be told along with the result. */
  notices: string[];
}

export interface Snapshot {
  text: string;
  /** Changes when the file is saved, even with the same text. */
  stamp: string;
}

export function bytesOf(file: string): Buffer {
  return ifPresent(() => fs.readFileSync(file)) ?? Buffer.alloc(0);
}

/** For looking at the file. If it cannot be decoded, queueing it will say so. */
export function textOf(file: string): string {
  const bytes = bytesOf(file);
  try {
    return decodeText(bytes, file).text;
  } catch {
    return bytes.toString("latin1");
  }
}

export function snapshotOf({ file }: OpenDraft): Snapshot {
  return { text: textOf(file).trimEnd(), stamp: stampOf(file) };
}

function draftIn(text: string): Draft | undefined {
  try {
    return parsePostFile(text, "").draft;
  } catch {
    return undefined;
  }
}

/** A reply that holds only the mentions that were filled in is as good as empty. */
export function isBlank({ file, prefilled, origin }: OpenDraft): boolean {
  const lines = textOf(file).split("\n");
  const draft = draftIn(lines.filter((line) => !isNote(line)).join("\n"));
  if (!draft) return false;
  // An edit without a text can still change the warning or a description.
  if (origin?.edits && !origin.before?.body && findSeparator(lines) >= 0) return false;
  return isEmptyDraft({ ...draft, body: draft.body === prefilled ? "" : draft.body });
}

/** Whether the user has typed into a note, whose words would be thrown away with a blank draft. */
export function hasChangedNotes({ file, notes }: OpenDraft): boolean {
  const lines = textOf(file).split("\n");
  return lines.some((line) => isNote(line) && !notes.includes(line.trim()));
}

/**
 * Where typing should go on: after the text, counted from 1. For an editor that cannot start at the end of a
 * line, the mentions of a reply get an empty line below them.
 */
export function placeCursor(
  { file, prefilled }: OpenDraft,
  takesColumn: boolean,
): { line: number; column: number } {
  if (!takesColumn && prefilled && textOf(file).endsWith(`\n${prefilled} `)) {
    replaceFile(file, `${textOf(file).trimEnd()}\n\n`);
  }
  if (textOf(file).endsWith(`${BODY_SEPARATOR}\n`) && isUtf8(bytesOf(file)))
    replaceFile(file, `${textOf(file)}\n`);
  const lines = textOf(file).replace(/\n$/, "").split("\n");
  return { line: lines.length, column: [...(lines.at(-1) ?? "")].length + 1 };
}

/** Puts notes at the top in place of an earlier refusal. The user's own bytes stay as they are. */
export function addNotes(file: string, notes: string[]): void {
  if (notes.length === 0) return;
  const bytes = bytesOf(file);
  const isUtf16 = bytes.includes(0) && !textOf(file).includes("\0");
  const isUnicode = isUtf16 || isUtf8(bytes);
  const own = (isUtf16 ? textOf(file) : bytes.toString(isUnicode ? "utf8" : "latin1")).replace(/^\ufeff/, "");
  const lines = own.split("\n").filter((line) => !isRefusalNote(line));
  const head = [...notes, ...(lacksSeparator(file) ? [BODY_SEPARATOR] : [])].map((line) =>
    isUnicode ? line : line.replace(/[^ -~]/g, "?"),
  );
  const lineEnd = own.includes("\r\n") ? "\r\n" : "\n";
  replaceFile(
    file,
    Buffer.from(head.join(lineEnd) + lineEnd + lines.join("\n"), isUnicode ? "utf8" : "latin1"),
  );
}

/** Whether the file is all text. One with a faulty header gets no separator, which would make text of that. */
function lacksSeparator(file: string): boolean {
  const text = textOf(file);
  return findSeparator(text.split("\n")) < 0 && draftIn(text) !== undefined;
}

/** Writes the reason into the file, and returns it with the line numbers that the file then has. */
export function noteRefusal(opened: OpenDraft, reason: string): string {
  const { file } = opened;
  const place = new RegExp(`${escapeRegExp(file)}(?::(\\d+))?`, "g");
  const shifted = (by: number): string =>
    reason.replace(
      new RegExp(`(${escapeRegExp(file)}:| on line )(\\d+)`, "g"),
      (_, lead, line) => lead + (Number(line) + by),
    );
  const notesFor = (text: string): string[] =>
    noteLines(
      "refusal",
      `Not queued: ${text.replace(/\s*Nothing was queued\.$/, "").replace(place, (_, line) => (line ? `line ${line}` : "this draft"))}`,
    );
  const removed = textOf(file).split("\n").filter(isRefusalNote).length - Number(lacksSeparator(file));
  let count = notesFor(reason).length;
  // A longer number can take a further line, which moves the lines again.
  while (notesFor(shifted(count - removed)).length > count) count++;
  const told = shifted(count - removed);
  const notes = notesFor(told);
  while (notes.length < count) notes.push(...noteLines("refusal", ""));
  addNotes(file, notes);
  opened.notes.push(...textOf(file).split("\n").slice(0, count));
  return told;
}

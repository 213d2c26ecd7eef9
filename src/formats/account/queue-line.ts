// `formats/account` has the syntax of an account folder's own files: this file for the lines of `sync.queue`,
// such as `FAV 123` or `POST new_post`, and `config-file` for `user.config`. The original C++ msync uses both
// files too. `file-name` makes safe file names from ids and titles.

import { isWebUrl, looksLikeId } from "../../model/ids.ts";
import {
  ENCRYPT_VERB,
  kindRow,
  QUEUE_KIND_NAMES,
  type QueueEntry,
  type QueueKind,
} from "../../model/queue.ts";
import { unquote } from "../text/text.ts";
import { withoutFieldName } from "../values/address.ts";
import { parseDuration } from "../values/quantities.ts";
import { domainIn, memberIn, memberTarget } from "./targets.ts";

const VERBS = new Map<string, Pick<QueueEntry, "kind" | "undo" | "isEncrypted">>([
  [ENCRYPT_VERB, { kind: "post", undo: false, isEncrypted: true }],
]);
for (const kind of QUEUE_KIND_NAMES) {
  const { verb, undo } = kindRow(kind);
  VERBS.set(verb, { kind, undo: false });
  if (undo) VERBS.set(undo, { kind, undo: true });
}

export function makeEntry(parts: Omit<QueueEntry, "line">): QueueEntry {
  const row = kindRow(parts.kind);
  const { kind, undo, target, file, choices, duration, isEncrypted } = parts;
  const spaced = (word: string | undefined): string => (word ? ` ${word}` : "");
  const line =
    (isEncrypted ? ENCRYPT_VERB : undo ? row.undo : row.verb) +
    spaced(target) +
    spaced(file) +
    spaced(choices && JSON.stringify(choices)) +
    spaced(duration);
  return { line, kind, undo, target, file, choices, duration, isEncrypted };
}

export function isQueueComment(line: string): boolean {
  return /^\s*(#|$)/.test(line);
}

/** Undefined for a comment, an unknown verb or an argument of the wrong shape. */
export function parseQueueLine(line: string): QueueEntry | undefined {
  const [, word = "", typed = ""] = /^(\S+)\s+(.+)$/s.exec(line.trim()) ?? [];
  const verb = VERBS.get(word.toUpperCase());
  if (!verb) return undefined;
  const parts = parseArgument(verb.kind, verb.undo, typed);
  return parts && makeEntry({ ...verb, ...parts });
}

function parseArgument(
  kind: QueueKind,
  undo: boolean,
  typed: string,
): Pick<QueueEntry, "target" | "file" | "choices" | "duration"> | undefined {
  const { takes } = kindRow(kind);
  // Text that is pasted from a web page may have no-break spaces, at which a server would not split the words.
  if (kind === "search") return { target: typed.replaceAll("\u00a0", " ") };
  if (takes === "text") return { target: typed };
  if (takes === "domain" || takes === "member") {
    const member = takes === "member" ? memberIn(typed) : undefined;
    const target = takes === "domain" ? domainIn(unquote(typed)) : member && memberTarget(member);
    return target ? { target } : undefined;
  }
  const [, muted, duration = ""] = (kind === "mute" && !undo && /^@?(\S+)\s+(\S+)$/.exec(typed)) || [];
  if (muted && parseDuration(duration)) return { target: unquote(muted), duration };
  if (takes === "account") {
    return /^\S+$/.test(typed) ? { target: unquote(typed).replace(/^@/, "") } : undefined;
  }
  if (takes === "file" && !undo) {
    return isPlainName(unquote(typed)) ? { target: "", file: unquote(typed) } : undefined;
  }
  const [, quotedTarget = "", rest = ""] = /^(\S+)\s*(.*)$/s.exec(withoutFieldName(typed)) ?? [];
  const target = unquote(quotedTarget);
  if (!looksLikeId(target) && !isWebUrl(target)) return undefined;
  if (takes === "edit") return isPlainName(rest) ? { target, file: rest } : undefined;
  if (takes !== "vote") return isQueueComment(rest) ? { target } : undefined;
  const choices = parseChoices(rest);
  return choices && { target, choices };
}

/** A queue line must not reach a file outside `queuedposts/`. */
function isPlainName(name: string): boolean {
  return !/^\.{0,2}$|[/\0]/.test(name) && (process.platform !== "win32" || !name.includes("\\"));
}

function parseChoices(text: string): string[] | undefined {
  if (!text.startsWith("[")) return /^\d+(\s+\d+)*$/.test(text) ? text.split(/\s+/) : undefined;
  try {
    const choices: unknown[] = JSON.parse(text);
    return choices.length > 0 ? choices.map(String) : undefined;
  } catch {
    return undefined;
  }
}

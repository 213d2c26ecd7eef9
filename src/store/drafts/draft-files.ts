// The files that an editor works on. Each has a folder of its own in the account's `drafts/`, so that a refused
// draft outlives a reboot.

import fs from "node:fs";
import path from "node:path";
import type { Intent } from "../../model/intent.ts";
import type { Draft } from "../../model/post.ts";
import type { Account } from "../account/account.ts";
import {
  makeFolder,
  modifiedAt,
  namesIn,
  readVersionedJson,
  replaceFile,
  versionedJson,
} from "../disk/files.ts";
import { intentAfter } from "../outbox/intents.ts";
import { readPostAt, textsInFolder } from "../outbox/post-files.ts";

const FOLDER = "drafts";
const ORIGIN_FILE = ".origin.json";
const INTENT_FILE = ".intent.json";
const FORMAT_VERSION = 1;

/** What a draft is a new wording of. It is saved beside the draft, so that it never becomes a second post. */
export interface Origin {
  /** The id of the delivery of a queued or kept text. */
  delivery?: string;
  /** The hash of the queued file that the draft may replace. */
  fingerprint?: string;
  /** The text's file, relative to the account's folder, if the user knows that it is not in the queue. */
  kept?: string;
  /** The published post that the text is an edit of. */
  edits?: string;
  /** The post before the changes. */
  before?: Draft;
}

export function createDraft(
  account: Account,
  name: string,
  content: string | Buffer,
  origin?: Origin,
): string {
  makeFolder(account.path(FOLDER));
  const file = path.join(fs.mkdtempSync(account.path(FOLDER, "draft-")), path.basename(name));
  if (origin) saveOrigin(file, origin);
  replaceFile(file, content);
  return file;
}

export function saveOrigin(file: string, origin: Origin): void {
  replaceFile(originFile(file), JSON.stringify({ format_version: FORMAT_VERSION, ...origin }));
}

export function originOf(file: string): Origin | undefined {
  return readVersionedJson<Origin>(originFile(file), FORMAT_VERSION);
}

function originFile(file: string): string {
  return path.join(path.dirname(file), ORIGIN_FILE);
}

/**
 * Records beside the draft what it says of its audience now, and returns its intent. `first` is for a new copy of a
 * text that has an intent already.
 */
export function noteDraftIntent(file: string, first?: Intent): Intent {
  const record = path.join(path.dirname(realPath(file)), INTENT_FILE);
  const before: Intent | undefined = fs.existsSync(record)
    ? (readVersionedJson<Intent>(record, FORMAT_VERSION) ?? { visibility: "unknown" })
    : first;
  const intent = intentAfter(readPostAt(file), before);
  replaceFile(record, versionedJson(FORMAT_VERSION, intent));
  return intent;
}

function isRecord(name: string): boolean {
  return name === ORIGIN_FILE || name === INTENT_FILE;
}

export function discardDraft(file: string): void {
  fs.rmSync(path.dirname(file), { recursive: true, force: true });
}

/** Oldest first. */
export function draftFiles(account: Account): string[] {
  const savedAt = (file: string): number => modifiedAt(file) ?? 0;
  return namesIn(account.path(FOLDER))
    .filter((name) => name.startsWith("draft-"))
    .map((name) => account.path(FOLDER, name))
    .flatMap((folder) => textsInFolder(folder).map((name) => path.join(folder, name)))
    .filter((file) => !isRecord(path.basename(file)))
    .sort((one, other) => savedAt(one) - savedAt(other));
}

/** Those of the paths that lead to one of the account's drafts. */
export function draftsAmong(account: Account, paths: string[]): string[] {
  const drafts = new Set(draftFiles(account).map(realPath));
  return drafts.size === 0 ? [] : paths.filter((file) => drafts.has(realPath(file)));
}

export function realPath(file: string): string {
  try {
    return fs.realpathSync.native(file);
  } catch {
    return path.resolve(file);
  }
}

/** Whatever else the user has saved beside the draft stays. */
export function removeQueuedDraft(file: string): void {
  const real = realPath(file);
  fs.rmSync(real, { force: true });
  if (textsInFolder(path.dirname(real)).every(isRecord)) discardDraft(real);
}

// The files of queued posts: the text in `queuedposts/`, copies of attachments in `queuedmedia/`, and both
// in `unsent/` once they have left the queue without being sent.

import fs from "node:fs";
import path from "node:path";
import { hashOf } from "../../formats/account/file-name.ts";
import { parsePostFile, type Salvaged, salvageHeaders } from "../../formats/post/post-file.ts";
import { messageOf } from "../../model/errors.ts";
import type { Draft } from "../../model/post.ts";
import type { Account } from "../account/account.ts";
import { ifPresent, makeFolder, namesIn, rename, syncFolder } from "../disk/files.ts";
import { decodePost, expandHome, readPostBytes } from "../drafts/source.ts";

/** A file in `queuedposts/`, as it is now: the user may edit it until it is sent. */
export type QueuedPost = { fingerprint: string; text: string } & (
  | { draft: Draft; notice?: string; strayHeader?: string; problem?: undefined }
  /**
   * The file cannot be parsed. With what is `salvaged`, the post keeps its place in its thread and its audience
   * until the user fixes the file.
   */
  | { draft?: undefined; problem: string; salvaged: Salvaged }
);

/** The fingerprint of a file that cannot be read. */
export const MISSING = "missing";
export const KEPT_MEDIA = ".attachments";
/** Backup, swap and temporary files that editors and msync leave beside a post. Vim creates `4913`. */
const LEFTOVER = /\.bak$|^\..*\.(tmp|sw.)$|~$|^\.?#|^\.DS_Store$|^4913$/;

export function queuedPostPath(account: Account, name: string): string {
  return account.path("queuedposts", name);
}

export function keptPostPath(account: Account, name: string): string {
  return account.path("unsent", name);
}

export function mediaCopiesFolder(account: Account, name: string): string {
  return account.path("queuedmedia", name);
}

export function textsIn(account: Account, folder: "queuedposts" | "unsent"): string[] {
  return textsInFolder(account.path(folder));
}

export function textsInFolder(folder: string): string[] {
  return namesIn(folder).filter(
    (name) => !LEFTOVER.test(name) && ifPresent(() => fs.statSync(path.join(folder, name)))?.isFile(),
  );
}

export function readQueuedPost(account: Account, name: string): QueuedPost {
  return readPostAt(queuedPostPath(account, name));
}

export function readPostAt(file: string): QueuedPost {
  try {
    return postIn(readPostBytes(file, file), file);
  } catch (error) {
    return { fingerprint: MISSING, text: "", problem: messageOf(error), salvaged: { body: "" } };
  }
}

export function postIn(bytes: Buffer, name: string, encoding?: string): QueuedPost {
  const fingerprint = hashOf(bytes);
  let text: string | undefined;
  try {
    const decoded = decodePost(bytes, name, encoding);
    text = decoded.text;
    const { draft, strayHeader } = parsePostFile(text, name, { force: true });
    return { fingerprint, text, draft, notice: decoded.notice, strayHeader };
  } catch (error) {
    text ??= String(bytes);
    return { fingerprint, text, problem: messageOf(error), salvaged: salvageHeaders(text) };
  }
}

/** The label that the file gives its post, if it gives one. */
export function replyIdOf(post: QueuedPost): string | undefined {
  return (post.draft ?? post.salvaged).replyId;
}

/**
 * The name of an attachment's copy. It is derived from the path in the post file, so if the user edits that
 * path, the old copy is no longer used.
 */
export function mediaCopyName(attachmentPath: string): string {
  return hashOf(attachmentPath) + path.extname(attachmentPath).slice(0, 10);
}

/** The copy made when the post was queued, or else the file that the post names. */
export function attachmentFile(account: Account, name: string, attachmentPath: string): string {
  const copy = path.join(mediaCopiesFolder(account, name), mediaCopyName(attachmentPath));
  return fs.existsSync(copy) ? copy : path.resolve(account.path("queuedposts"), expandHome(attachmentPath));
}

/** The copy of an attachment that is kept beside a post file in `unsent/`, if there is one. */
export function keptAttachment(postFile: string, attachmentPath: string): string | undefined {
  const copy = path.join(postFile + KEPT_MEDIA, mediaCopyName(attachmentPath));
  return fs.existsSync(copy) ? copy : undefined;
}

/** Gives out `name`, then `name.1`, `name.2` and so on, each once. */
export function nameGiver(): (name: string, isTaken: (candidate: string) => boolean) => string {
  const given = new Set<string>();
  const nextSuffixes = new Map<string, number>();
  return (name, isTaken) => {
    for (let suffix = nextSuffixes.get(name) ?? 0; ; suffix++) {
      const candidate = suffix === 0 ? name : `${name}.${suffix}`;
      if (given.has(candidate) || isTaken(candidate)) continue;
      nextSuffixes.set(name, suffix + 1);
      given.add(candidate);
      return candidate;
    }
  };
}

export function deleteQueuedPost(account: Account, name: string): void {
  fs.rmSync(mediaCopiesFolder(account, name), { recursive: true, force: true });
  fs.rmSync(queuedPostPath(account, name), { force: true });
}

export function deleteKeptPost(account: Account, keptName: string): void {
  fs.rmSync(keptPostPath(account, keptName), { force: true });
  fs.rmSync(keptPostPath(account, keptName) + KEPT_MEDIA, { recursive: true, force: true });
}

/** Moves a post's files to `unsent/`. Safe to run again after a kill. */
export function keepPost(account: Account, name: string, keptName: string): void {
  const kept = keptPostPath(account, keptName);
  moveIfPresent(mediaCopiesFolder(account, name), kept + KEPT_MEDIA);
  moveIfPresent(queuedPostPath(account, name), kept);
}

/** The reverse of `keepPost`. A text that is in `queuedposts/` already is the newer one, and stays. */
export function bringBackPost(account: Account, keptName: string, name: string): void {
  const kept = keptPostPath(account, keptName);
  moveIfPresent(kept + KEPT_MEDIA, mediaCopiesFolder(account, name));
  if (!fs.existsSync(queuedPostPath(account, name))) moveIfPresent(kept, queuedPostPath(account, name));
}

export function moveIfPresent(from: string, to: string): void {
  if (!fs.existsSync(from)) return;
  makeFolder(path.dirname(to));
  // A folder cannot be renamed onto another. One that is in the way is left over from an earlier post.
  if (fs.statSync(from).isDirectory()) fs.rmSync(to, { recursive: true, force: true });
  rename(from, to);
  syncFolder(path.dirname(to));
}

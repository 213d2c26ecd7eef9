import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { type Decoded, decodeText } from "../formats/decode.ts";
import { hashOf } from "../formats/file-name.ts";
import { parsePostFile } from "../formats/post-file.ts";
import { MsyncError, messageOf } from "../model/errors.ts";
import type { Draft } from "../model/post.ts";
import type { Account } from "./account.ts";
import { ifPresent, makeFolder, withFile } from "./files.ts";

export const MAX_POST_FILE_BYTES = 1024 * 1024;

/** Reads a post from a path or a descriptor, and no more of it than the limit. */
export function readPostBytes(source: string | number, name: string): Buffer {
  if (typeof source === "string") return withFile(source, "r", (fd) => readPostBytes(fd, name));
  const bytes = Buffer.allocUnsafe(MAX_POST_FILE_BYTES + 1);
  let length = 0;
  for (let read = 1; read > 0 && length < bytes.length; length += read) {
    read = fs.readSync(source, bytes, length, bytes.length - length, null);
  }
  return Buffer.from(bytes.subarray(0, length));
}

export function decodePost(bytes: Buffer, name: string, encoding?: string): Decoded {
  if (bytes.length > MAX_POST_FILE_BYTES) {
    throw new MsyncError(`${name} is over 1 MB, the limit for a post file.`);
  }
  return decodeText(bytes, name, encoding);
}

/** A file in `queuedposts/`, as it is now: the user may edit it until it is sent. */
export type QueuedPost = { fingerprint: string } & (
  | { draft: Draft; notice?: string; problem?: undefined }
  /** `replyId` is read even so, so that replies keep waiting for this post. */
  | { draft?: undefined; problem: string; replyId?: string }
);

export function queuedPostPath(account: Account, name: string): string {
  return account.path("queuedposts", name);
}

export function readQueuedPost(account: Account, name: string): QueuedPost {
  const file = queuedPostPath(account, name);
  let bytes: Buffer | undefined;
  try {
    bytes = readPostBytes(file, file);
    const { text, notice } = decodePost(bytes, file);
    return { fingerprint: hashOf(bytes), draft: parsePostFile(text, file).draft, notice };
  } catch (error) {
    const replyId = /^\s*reply_id\s*=\s*(.*?)\s*$/im.exec(bytes?.toString() ?? "")?.[1];
    return { fingerprint: bytes ? hashOf(bytes) : MISSING, problem: messageOf(error), replyId };
  }
}

export const MISSING = "missing";

export function replyIdOf(post: QueuedPost, name: string): string {
  return (post.draft ? post.draft.replyId : post.replyId) ?? name;
}

export function expandHome(typed: string): string {
  return typed.replace(/^~(?=$|[/\\])/, () => os.homedir());
}

export function mediaCopiesFolder(account: Account, name: string): string {
  return account.path("queuedmedia", name);
}

/** Named after the path in the post, so that a path changed by hand no longer finds the old copy. */
export function mediaCopyName(attachmentPath: string): string {
  return hashOf(attachmentPath) + path.extname(attachmentPath).slice(0, 10);
}

/** The copy made when the post was queued, or else the file that the post names. */
export function attachmentFile(account: Account, name: string, attachmentPath: string): string {
  const copy = path.join(mediaCopiesFolder(account, name), mediaCopyName(attachmentPath));
  return fs.existsSync(copy) ? copy : path.resolve(account.path("queuedposts"), expandHome(attachmentPath));
}

/** `name`, or `name.1`, `name.2` and so on. */
export function freeName(name: string, isTaken: (candidate: string) => boolean): string {
  for (let suffix = 0; ; suffix++) {
    const candidate = suffix === 0 ? name : `${name}.${suffix}`;
    if (!isTaken(candidate)) return candidate;
  }
}

export function deleteQueuedPost(account: Account, name: string): void {
  fs.rmSync(queuedPostPath(account, name), { force: true });
  fs.rmSync(mediaCopiesFolder(account, name), { recursive: true, force: true });
}

/** Moves text that was written but will not be sent out of the queue's way. Returns where it is. */
export function keepUnsent(account: Account, name: string): string | undefined {
  makeFolder(account.path("unsent"));
  const kept = account.path(
    "unsent",
    freeName(name, (candidate) => fs.existsSync(account.path("unsent", candidate))),
  );
  return ifPresent(() => {
    fs.renameSync(queuedPostPath(account, name), kept);
    return kept;
  });
}

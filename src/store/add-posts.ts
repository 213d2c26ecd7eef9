import fs from "node:fs";
import path from "node:path";
import { formatPostFile } from "../formats/post-file.ts";
import { makeEntry } from "../formats/queue-line.ts";
import { safeLine, unquote } from "../formats/text.ts";
import type { Draft } from "../model/post.ts";
import type { QueueEntry } from "../model/queue.ts";
import { FILE_MODE, makeFolder, replaceFile, syncFolder, withFile } from "./files.ts";
import { log } from "./log.ts";
import { QueueFile } from "./queue-file.ts";
import {
  deleteQueuedPost,
  freeName,
  mediaCopiesFolder,
  mediaCopyName,
  queuedPostPath,
} from "./queued-posts.ts";
import type { StateFile } from "./state-file.ts";

export interface NewPost {
  /** The file that it came from. */
  source: string;
  draft: Draft;
  /** The published post that it replaces, for an edit. */
  edits?: string;
  /** A reply to the post before it: a further part of a split text. */
  continues?: boolean;
}

export interface StoredPost extends NewPost {
  name: string;
  entry: QueueEntry;
}

/**
 * Queues all the posts or none: one write of the queue makes them count. `finish` runs under the lock,
 * for what depends on the rest of the queue.
 */
export function addPosts(store: StateFile, posts: NewPost[], finish: (post: NewPost) => Draft): StoredPost[] {
  const { account } = store;
  makeFolder(account.path("queuedmedia"));
  const staging = fs.mkdtempSync(account.path("queuedmedia", ".staging-"));
  try {
    // Copying can take a while, so it happens before the lock is taken.
    posts.forEach(({ draft }, index) => {
      copyAttachments(draft, path.join(staging, String(index)));
    });
    return account.locked(() => storeAll(store, posts, staging, finish));
  } finally {
    fs.rmSync(staging, { recursive: true, force: true });
  }
}

function copyAttachments(draft: Draft, folder: string): void {
  if (!draft.attachments?.length) return;
  makeFolder(folder);
  for (const attachment of draft.attachments) {
    const copy = path.join(folder, mediaCopyName(attachment.path));
    fs.copyFileSync(attachment.path, copy, fs.constants.COPYFILE_FICLONE);
    fs.chmodSync(copy, FILE_MODE);
    withFile(copy, "r+", fs.fsyncSync);
  }
  syncFolder(folder);
}

function storeAll(
  store: StateFile,
  posts: NewPost[],
  staging: string,
  finish: (post: NewPost) => Draft,
): StoredPost[] {
  const { account } = store;
  const queue = new QueueFile(account);
  const { attempts } = store.current;
  const queuedNames = new Set(queue.entries.map(({ file }) => file));
  const isTaken = (name: string): boolean =>
    queuedNames.has(name) || `POST ${name}` in attempts || fs.existsSync(queuedPostPath(account, name));
  const stored: StoredPost[] = [];
  try {
    posts.forEach((post, index) => {
      const name = freeName(storedName(post.source), isTaken);
      const draft = { ...finish(post) };
      if (post.continues) draft.replyTo = stored.at(-1)?.draft.replyId;
      if (!post.edits) draft.replyId ??= name;
      const entry = makeEntry({
        kind: post.edits ? "edit" : "post",
        undo: false,
        target: post.edits ?? "",
        file: name,
      });
      stored.push({ ...post, draft, name, entry });
      deleteQueuedPost(account, name);
      if (draft.attachments?.length) {
        fs.renameSync(path.join(staging, String(index)), mediaCopiesFolder(account, name));
        syncFolder(account.path("queuedmedia"));
      }
      replaceFile(queuedPostPath(account, name), formatPostFile(draft));
      queue.append(entry);
    });
    // What is known of an earlier entry of the same name, taken out by hand, is not about these.
    store.update((state) => {
      for (const { entry } of stored) delete state.entries[entry.line];
    });
    queue.save();
  } catch (error) {
    const saved = new QueueFile(account);
    for (const { name, entry } of stored) if (!saved.has(entry.line)) deleteQueuedPost(account, name);
    throw error;
  }
  log(account, ...stored.map(({ entry }) => ({ kind: "queued" as const, entry: entry.line })));
  return stored;
}

/** A name that survives a line of `sync.queue` and leaves room for a suffix. */
function storedName(source: string): string {
  let name = safeLine(path.basename(source))
    .replace(/\.bak$/, "")
    .trim();
  while (unquote(name) !== name) name = unquote(name).trim();
  while (Buffer.byteLength(name) > 200) name = [...name].slice(0, -1).join("").trim();
  return /^(\.*|-)$/.test(name) ? "new_post" : name;
}

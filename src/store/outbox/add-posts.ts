import fs from "node:fs";
import path from "node:path";
import { hashOf } from "../../formats/account/file-name.ts";
import { makeEntry } from "../../formats/account/queue-line.ts";
import { formatPostFile } from "../../formats/post/post-file.ts";
import { safeLine, unquote } from "../../formats/text/text.ts";
import type { Delivery } from "../../model/delivery.ts";
import { messageOf } from "../../model/errors.ts";
import { intentOf } from "../../model/intent.ts";
import type { Draft } from "../../model/post.ts";
import type { FileEntry } from "../../model/queue.ts";
import {
  copyContent,
  ifPresent,
  makeFolder,
  modifiedAt,
  rename,
  swapInFile,
  syncFolder,
} from "../disk/files.ts";
import { returnOf } from "./departure.ts";
import { latestFirst } from "./history.ts";
import { forcedAs } from "./intents.ts";
import type { Outbox } from "./outbox.ts";
import { bindToEarlierPosts } from "./parents.ts";
import {
  deleteKeptPost,
  deleteQueuedPost,
  keptAttachment,
  keptPostPath,
  mediaCopiesFolder,
  mediaCopyName,
  nameGiver,
  queuedPostPath,
  readQueuedPost,
} from "./post-files.ts";
import { deliveryMaker, forgetIntended, refreshOwn } from "./refresh.ts";
import { bindLooseReplies, refresh } from "./threads.ts";
import { moveOf } from "./transitions.ts";
import { namesInUse } from "./view.ts";

export interface NewPost {
  /** The path of the file that the draft was read from. */
  source: string;
  /** The file in `unsent/` that this is a new wording of, if that is not `source` itself. */
  replaces?: string;
  draft: Draft;
  /** For an edit: the published post that it replaces. */
  edits?: string;
  /** Set on every part of a split text but the first. Such a part replies to the part before it. */
  continues?: boolean;
  /** By an attachment's path, what its copy holds in place of the file's own bytes. */
  contents?: Map<string, (() => Iterable<Buffer>) | undefined>;
}

export interface StoredPost extends NewPost {
  name: string;
  entry: FileEntry;
}

/**
 * Queues all the posts or none, since their lines reach `sync.queue` in a single write. `finish` completes
 * each draft while the lock is held, for choices that depend on the rest of the queue, such as a free time
 * slot.
 */
export function addPosts(outbox: Outbox, posts: NewPost[], finish: (post: NewPost) => Draft): StoredPost[] {
  const { account } = outbox;
  // Replies that are queued already get their parents first, before a new post can offer the same label.
  refresh(outbox);
  makeFolder(account.path("queuedmedia"));
  const staging = fs.mkdtempSync(account.path("queuedmedia", ".staging-"));
  let stored: StoredPost[] | undefined;
  try {
    // Copying can take a while, so it happens before the lock is taken.
    posts.forEach((post, index) => {
      copyAttachments(post, path.join(staging, String(index)));
    });
    account.locked(() => {
      // The queue may have changed while the attachments were being copied.
      refreshOwn(outbox);
      stored = storeAll(outbox, posts, staging, finish);
      giveIdentities(outbox, stored);
      bindToEarlierPosts(outbox);
    });
    bindLooseReplies(outbox);
  } catch (error) {
    if (!stored) throw error;
    // The posts are in `sync.queue`, so the next command will record them in the state. Throwing here would
    // lead the user to queue them a second time.
    outbox.notify(`The state could not be saved: ${messageOf(error)}.`);
  } finally {
    fs.rmSync(staging, { recursive: true, force: true });
  }
  return stored ?? [];
}

export function copyAttachments({ draft, source, contents }: NewPost, folder: string): void {
  if (!draft.attachments?.length) return;
  makeFolder(folder);
  for (const attachment of draft.attachments) {
    const copy = path.join(folder, mediaCopyName(attachment.path));
    const content = contents?.get(attachment.path);
    if (content) swapInFile(copy, content());
    else copyContent(keptAttachment(source, attachment.path) ?? attachment.path, copy, { durable: true });
  }
  syncFolder(folder);
}

function storeAll(
  outbox: Outbox,
  posts: NewPost[],
  staging: string,
  finish: (post: NewPost) => Draft,
): StoredPost[] {
  const { account } = outbox;
  const inUse = namesInUse(outbox);
  const freeName = nameGiver();
  const stored: StoredPost[] = [];
  try {
    posts.forEach((post, index) => {
      const finished = { ...finish(post) };
      if (post.continues) finished.replyTo = stored.at(-1)?.draft.replyId;
      const draftNamed = (name: string): Draft =>
        post.edits ? finished : { ...finished, replyId: finished.replyId ?? name };
      // A file with exactly this text and no line in the queue was left by an earlier run that was killed.
      // Its name can be used again.
      const holdsOtherText = (name: string): boolean =>
        fs.existsSync(queuedPostPath(account, name)) &&
        readQueuedPost(account, name).fingerprint !== hashOf(formatPostFile(draftNamed(name)));
      const name = freeName(
        storedName(post.source),
        (candidate) => inUse.has(candidate) || holdsOtherText(candidate),
      );
      const draft = draftNamed(name);
      const kind = post.edits ? "edit" : "post";
      const entry = makeEntry({
        kind,
        undo: false,
        target: post.edits ?? "",
        file: name,
        isEncrypted: draft.encrypt,
      }) as FileEntry;
      stored.push({ ...post, draft, name, entry });
      deleteQueuedPost(account, name);
      if (draft.attachments?.length) {
        rename(path.join(staging, String(index)), mediaCopiesFolder(account, name));
        syncFolder(account.path("queuedmedia"));
      }
      swapInFile(queuedPostPath(account, name), formatPostFile(draft));
    });
    syncFolder(account.path("queuedposts"));
    noteIntended(outbox, stored);
    const { queue } = outbox;
    for (const { entry } of stored) queue.append(entry);
    queue.save();
  } catch (error) {
    const saved = outbox.queue;
    for (const { name, entry } of stored) if (!saved.has(entry.line)) deleteQueuedPost(account, name);
    throw error;
  }
  return stored;
}

/** A limit that is not in a post's file has to be on disk before the post's line is. */
function noteIntended({ store }: Outbox, stored: StoredPost[]): void {
  const limited = stored.filter(
    ({ draft }) => !draft.visibility && draft.widest && draft.widest !== "public",
  );
  if (limited.length === 0) return;
  store.update(({ outbox }) => {
    outbox.intended = Object.fromEntries(limited.map(({ entry, draft }) => [entry.line, intentOf(draft)]));
  });
}

/**
 * Records a delivery for each new post. A text that is queued again from `unsent/` gets its old delivery
 * back, so the replies that were waiting for it are still tied to it.
 */
function giveIdentities(outbox: Outbox, stored: StoredPost[]): void {
  const { account } = outbox;
  const make = deliveryMaker(outbox);
  const realPath = (file: string): string | undefined => ifPresent(() => fs.realpathSync.native(file));
  const kept = new Map<string | undefined, Delivery>();
  for (const delivery of latestFirst(outbox.deliveries).toReversed()) {
    if (delivery.keptAs && delivery.label)
      kept.set(realPath(keptPostPath(account, delivery.keptAs)), delivery);
  }
  kept.delete(undefined);
  const returned: string[] = [];
  const moves = stored.map(({ entry, draft, source, replaces = source, edits, continues }, index) => {
    const { id, stage, ...facts } = make(entry, Date.now(), () => intentOf(draft));
    facts.forced = forcedAs(formatPostFile(draft));
    facts.writtenAt = modifiedAt(queuedPostPath(account, entry.file));
    // When a text is split, its last part has the label, so that part takes over the old delivery.
    const origin = kept.size === 0 || edits ? undefined : realPath(replaces);
    const file = stored[index + 1]?.continues ? undefined : origin;
    // The first part keeps the parent, whose label may have come to mean another post.
    facts.parent = continues ? undefined : kept.get(origin)?.parent;
    const before = kept.get(file);
    const move = before && returnOf(before, facts);
    kept.delete(file);
    if (move && before.keptAs) returned.push(before.keptAs);
    return move ?? moveOf({ id, stage, ...facts }, "queue", {});
  });
  outbox.move(moves, forgetIntended);
  for (const name of returned) deleteKeptPost(account, name);
}

/**
 * A file name that reads back unchanged from a line of `sync.queue`, and is short enough to take a suffix.
 */
function storedName(source: string): string {
  let name = safeLine(path.basename(source))
    .replace(/\.bak$/, "")
    .trim();
  while (unquote(name) !== name) name = unquote(name).trim();
  while (Buffer.byteLength(name) > 200) name = [...name].slice(0, -1).join("").trim();
  return /^(\.*|-)$/.test(name) ? "new_post" : name;
}

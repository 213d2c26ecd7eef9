// Queues an editor's buffer that stays open, and so may be saved many times. All the saves make one post.

import { parsePostFile } from "../../formats/post/post-file.ts";
import { messageOf } from "../../model/errors.ts";
import { type Intent, withIntent } from "../../model/intent.ts";
import type { Account } from "../../store/account/account.ts";
import { createDraft, discardDraft, type Origin } from "../../store/drafts/draft-files.ts";
import { decodePost, readPostBytes } from "../../store/drafts/source.ts";
import { intentAfter } from "../../store/outbox/intents.ts";
import { openOutbox } from "../../store/outbox/outbox.ts";
import { postIn, readQueuedPost } from "../../store/outbox/post-files.ts";
import { type QueuedPost, type QueueingOptions, queuePosts } from "../queue/posts.ts";
import { DEFAULT_POST_NAME } from "./post-files.ts";
import { submit } from "./submit.ts";

/** All that msync remembers of a buffer. The editor hands it back with each save. */
export interface Receipt extends Origin {
  account?: string;
  intent?: Intent;
}

export interface SavedBuffer {
  posts: QueuedPost[];
  refusal?: string;
  /** For the next save. There is none once the buffer has become a thread or an edit, which it no longer matches. */
  receipt?: Receipt;
}

/** Takes the text from standard input. A post's name would not do as a receipt, since names are used again. */
export async function saveBuffer(
  account: Account,
  earlier: Receipt | undefined,
  options: QueueingOptions,
): Promise<SavedBuffer> {
  const name = DEFAULT_POST_NAME;
  const receipt = { ...earlier };
  let text: string;
  let posts: QueuedPost[];
  let file: string | undefined;
  try {
    const bytes = readPostBytes(0, name);
    receipt.intent = intentAfter(postIn(bytes, name, options.encoding), receipt.intent);
    text = decodePost(bytes, name, options.encoding).text;
    const decoded = { ...options, encoding: undefined, intent: receipt.intent };
    file = receipt.delivery ? createDraft(account, name, text, receipt) : undefined;
    posts = file
      ? await submit({ account, file, origin: receipt }, decoded)
      : await queuePosts(account, [{ name, text }], decoded);
  } catch (error) {
    // A refusal that only asks for another save has noted so in the receipt.
    return { posts: [], refusal: messageOf(error).replaceAll(file ?? name, name), receipt };
  } finally {
    if (file) discardDraft(file);
  }
  const [post, ...more] = posts;
  if (!post) return { posts, receipt };
  const delivery = more.length > 0 || post.edits ? undefined : openOutbox(account).onLine(post.line);
  if (!delivery) return { posts };
  const { fingerprint } = readQueuedPost(account, post.name);
  const { id, intent } = delivery;
  const before = withIntent(parsePostFile(text, name, options).draft, intent);
  return { posts, receipt: { account: account.name, intent, delivery: id, fingerprint, before } };
}

import { isNewPost } from "../model/queue.ts";
import type { Account } from "./account.ts";
import { QueueFile } from "./queue-file.ts";
import { readQueuedPost, replyIdOf } from "./queued-posts.ts";

export interface LabelledPost {
  line: string;
  label: string;
  replyTo?: string;
  at?: string;
}

/** The queued posts in order, with the labels by which replies name them. */
export function queuedLabels(account: Account): LabelledPost[] {
  return new QueueFile(account).entries.filter(isNewPost).map(({ line, file }) => {
    const post = readQueuedPost(account, file);
    const { replyTo, at } = post.draft ?? {};
    return { line, label: replyIdOf(post, file), replyTo, at };
  });
}

// Queues what the editor has left. A sync may have sent the post meanwhile, so what a new wording turns into is
// decided only now.

import path from "node:path";
import { formatPostFile, parsePostFile } from "../../formats/post/post-file.ts";
import { editBetween } from "../../formats/post/revision.ts";
import { type Delivery, mayHaveArrived, ownsName } from "../../model/delivery.ts";
import { MsyncError } from "../../model/errors.ts";
import { narrowerIntent } from "../../model/intent.ts";
import type { Draft } from "../../model/post.ts";
import { type Origin, saveOrigin } from "../../store/drafts/draft-files.ts";
import { decodePost, readPostBytes } from "../../store/drafts/source.ts";
import { withdraw } from "../../store/outbox/changes.ts";
import { recordedIntent } from "../../store/outbox/intents.ts";
import type { Outbox } from "../../store/outbox/outbox.ts";
import { openOutbox } from "../../store/outbox/outbox.ts";
import { keptPostPath, readQueuedPost } from "../../store/outbox/post-files.ts";
import { deleteSuperseded, replaceQueuedText } from "../../store/outbox/revisions.ts";
import { refresh } from "../../store/outbox/threads.ts";
import {
  checkPosts,
  describeQueued,
  type QueuedPost,
  type QueueingOptions,
  queuePosts,
  slotFiller,
} from "../queue/posts.ts";
import type { OpenDraft } from "./draft-text.ts";

export type Submitted = Pick<OpenDraft, "account" | "file" | "origin">;
type Revision = Submitted & { origin: Origin };

/** A refusal that needs no change to the draft, only that the user saves it once more. */
export class ConfirmationNeeded extends MsyncError {}

/** Throws the reason if the draft is refused. No posts means that it changes nothing. */
export async function submit(opened: Submitted, options: QueueingOptions): Promise<QueuedPost[]> {
  const { account, file, origin } = opened;
  if (!origin) return queuePosts(account, [file], options);
  const revision = { ...opened, origin };
  const outbox = openOutbox(account);
  refresh(outbox);
  const delivery = outbox.find(origin.delivery ?? "");
  if (delivery && ownsName(delivery.stage)) {
    // It starts over if a sync got in between.
    return (await replaceInQueue(outbox, revision, delivery, options)) ?? submit(opened, options);
  }
  const posts = await queueAnew(revision, delivery, options);
  if (origin.kept && posts.length > 0) deleteSuperseded(openOutbox(account), account.path(origin.kept));
  return posts;
}

async function replaceInQueue(
  outbox: Outbox,
  revision: Revision,
  delivery: Delivery,
  options: QueueingOptions,
): Promise<QueuedPost[] | undefined> {
  const { id, file: name = "", label } = delivery;
  const { file, origin } = revision;
  const queued = readQueuedPost(outbox.account, name);
  if (queued.fingerprint !== origin.fingerprint) {
    askAgain(
      revision,
      { fingerprint: queued.fingerprint },
      `${name} was changed by something else meanwhile`,
      "replace that",
    );
  }
  const { edits, fingerprint } = origin;
  const intent = narrowerIntent(options.intent, recordedIntent(delivery, fingerprint));
  const [post, ...more] = await checkPosts(outbox, [file], {
    ...options,
    edits,
    intent,
    keptTime: queued.draft?.at,
  });
  if (!post || more.length > 0) {
    if (!canBeSplit(delivery)) {
      throw new MsyncError(
        `A post that has gone to the server cannot be split. Shorten it, or first run: msync queue remove post ${name}`,
      );
    }
    const kept = takeOutForSplitting(outbox, revision, id);
    const asBefore = { ...options, intent, keptTime: queued.draft?.at };
    return kept && queueAnew(revision, kept, asBefore);
  }
  const labelled = { ...post, draft: { ...post.draft, replyId: post.draft.replyId ?? label } };
  const draft = replaceQueuedText(outbox, { id, fingerprint }, labelled, slotFiller(outbox));
  if (!draft) return undefined;
  refresh(outbox);
  const replaced = outbox.find(id);
  const { line = "", stage } = replaced ?? {};
  if (stage?.is === "scheduled")
    options.notify(`${name} is scheduled on the server. Sync before its time to change it there.`);
  if (!edits && replaced && mayHaveArrived(replaced)) {
    options.notify(`The earlier wording of ${name} may have arrived. If so, this one is kept in unsent/.`);
  }
  return [{ ...describeQueued(outbox, { name, line, draft, edits }), isReplacement: true }];
}

/** Only a post of which the server can have nothing, or the thread could come on top of it. */
export function canBeSplit({ stage, sealed }: Delivery): boolean {
  return (stage.is === "queued" || stage.is === "held") && !sealed;
}

/**
 * Makes the post a kept text, whose replies the thread then takes over. Undefined if something got in between.
 * After a kill, the old wording is in `unsent/` and the new one in `drafts/`.
 */
function takeOutForSplitting(outbox: Outbox, { file, origin }: Revision, id: string): Delivery | undefined {
  const { account } = outbox;
  return account.locked(() => {
    const delivery = outbox.find(id);
    if (!delivery || !canBeSplit(delivery)) return undefined;
    if (readQueuedPost(account, delivery.file ?? "").fingerprint !== origin.fingerprint) return undefined;
    const [{ kept = "" } = {}] = withdraw(outbox, ({ line }) => line === delivery.line);
    saveOrigin(file, Object.assign(origin, { kept: kept && path.relative(account.folder, kept) }));
    return outbox.find(id);
  });
}

function queueAnew(
  revision: Revision,
  delivery: Delivery | undefined,
  options: QueueingOptions,
): Promise<QueuedPost[]> {
  const { account, file, origin } = revision;
  const { text } = decodePost(readPostBytes(file, file), file, options.encoding);
  const { draft } = parsePostFile(text, file, options);
  const queueEdit = async (edits: string, edit: Draft): Promise<QueuedPost[]> => {
    if (formatPostFile(edit) === formatPostFile({ body: "" })) return [];
    const source = { name: file, text: formatPostFile(edit) };
    return queuePosts(account, [source], { ...options, encoding: undefined, split: false, edits });
  };
  const stage = delivery?.stage;
  if (stage?.is === "published") {
    const edit = editBetween(origin.before, draft);
    options.notify(`An earlier wording is published as ${stage.post.url}, so this is an edit of that post.`);
    return queueEdit(stage.post.id, edit);
  }
  if (origin.edits) return queueEdit(origin.edits, origin.before ? editBetween(origin.before, draft) : draft);
  if (stage?.is === "retracting") {
    throw new MsyncError(`The post is being deleted: ${stage.fault}. Sync, and then save this draft again.`);
  }
  const kept = delivery?.keptAs && keptPostPath(account, delivery.keptAs);
  if (origin.kept === undefined) {
    const what = delivery
      ? "was taken out of the queue meanwhile"
      : "has left the queue, and may be published";
    askAgain(revision, { kept: "" }, `The post ${what}`, "queue it all the same");
  }
  // The text gets the delivery of its kept file back, and with it the replies that wait for it.
  const source = { name: file, text, replaces: kept };
  return queuePosts(account, [source], { ...options, encoding: undefined });
}

/** Refuses once, so that the user decides with the news in view. */
function askAgain({ file, origin }: Revision, known: Origin, news: string, action: string): never {
  saveOrigin(file, Object.assign(origin, known));
  throw new ConfirmationNeeded(`${news}. Save this draft again to ${action}.`);
}

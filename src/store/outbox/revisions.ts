// Finds a queued or kept text for the user to reword, and puts the new wording in its place.
import fs from "node:fs";
import path from "node:path";
import { formatPostFile } from "../../formats/post/post-file.ts";
import { type Delivery, ownsName } from "../../model/delivery.ts";
import { intentOf, narrowerIntent, withIntent } from "../../model/intent.ts";
import type { Draft } from "../../model/post.ts";
import { References } from "../account/references.ts";
import { copyContent, makeFolder, rename, replaceFile, syncFolder } from "../disk/files.ts";
import { copyAttachments, type NewPost } from "./add-posts.ts";
import { latestFirst } from "./history.ts";
import { forcedAs, recordedIntent } from "./intents.ts";
import { type Outbox, ticketOf } from "./outbox.ts";
import {
  attachmentFile,
  deleteKeptPost,
  deleteQueuedPost,
  KEPT_MEDIA,
  keptAttachment,
  keptPostPath,
  mediaCopiesFolder,
  mediaCopyName,
  queuedPostPath,
  readPostAt,
  readQueuedPost,
} from "./post-files.ts";
import { refresh } from "./threads.ts";
import { keptDeliveries, viewUnsent } from "./view.ts";

export interface StoredText {
  file: string;
  isQueued: boolean;
  delivery?: Delivery;
}

/** The queued, scheduled and kept texts. The queued ones come first, and of each kind the latest. */
export function storedTexts(outbox: Outbox): StoredText[] {
  const { account } = outbox;
  refresh(outbox);
  const keptIn = keptDeliveries(outbox);
  return [
    ...latestFirst(outbox.deliveries).flatMap((delivery) =>
      delivery.file && ownsName(delivery.stage)
        ? { file: queuedPostPath(account, delivery.file), isQueued: true, delivery }
        : [],
    ),
    ...viewUnsent(outbox).map(({ file }) => ({ file, isQueued: false, delivery: keptIn.get(file) })),
  ];
}

/** The published post that this delivery is an edit of. */
export function editedBy(delivery: Delivery | undefined): string | undefined {
  return (delivery && ticketOf(delivery).target) || undefined;
}

export function isEditOf({ account }: Outbox, { delivery }: StoredText, reference: string): boolean {
  const [edited, { postKey }] = [editedBy(delivery), new References(account)];
  return edited !== undefined && postKey(edited) === postKey(reference);
}

/** The id of the latest published post that had this name or label. */
export function publishedAs(outbox: Outbox, name: string): string | undefined {
  const stage = latestFirst(outbox.deliveries).find(
    (one) => one.stage.is === "published" && [one.file, one.label].includes(name),
  )?.stage;
  return stage?.is === "published" ? stage.post.id : undefined;
}

/** Gives a draft its own copies of a text's attachments, since a sync deletes those of a post that it sends. */
export function copyAttachmentsBeside(
  { account }: Outbox,
  { file, isQueued }: StoredText,
  draftFile: string,
): void {
  for (const attachment of readPostAt(file).draft?.attachments ?? []) {
    const copy = isQueued
      ? attachmentFile(account, path.basename(file), attachment.path)
      : keptAttachment(file, attachment.path);
    if (!copy || !fs.existsSync(copy)) continue;
    makeFolder(draftFile + KEPT_MEDIA);
    copyContent(copy, path.join(draftFile + KEPT_MEDIA, mediaCopyName(attachment.path)), { durable: false });
  }
}

/**
 * Replaces the file of a queued or scheduled post, which keeps its line and its delivery, and so its place and
 * its replies. Undefined, with nothing changed, if the post has left the queue or its file has another hash.
 */
export function replaceQueuedText(
  outbox: Outbox,
  { id, fingerprint }: { id: string; fingerprint?: string },
  post: NewPost,
  finish: (post: NewPost) => Draft,
): Draft | undefined {
  const { account } = outbox;
  makeFolder(account.path("queuedmedia"));
  const staging = fs.mkdtempSync(account.path("queuedmedia", ".staging-"));
  try {
    copyAttachments(post, staging);
    return account.locked(() => {
      const delivery = outbox.find(id);
      const name = delivery && ownsName(delivery.stage) ? delivery.file : undefined;
      if (!delivery || !name || readQueuedPost(account, name).fingerprint !== fingerprint) return undefined;
      const { visibility } = recordedIntent(delivery, fingerprint);
      const draft = post.edits ? finish(post) : withIntent(finish(post), { visibility });
      const text = formatPostFile(draft);
      const intent = post.edits ? undefined : intentOf(draft);
      // The old copies stay, since a sync may be uploading them. They go when the post leaves the queue.
      for (const copy of fs.readdirSync(staging)) {
        makeFolder(mediaCopiesFolder(account, name));
        rename(path.join(staging, copy), path.join(mediaCopiesFolder(account, name), copy));
        syncFolder(mediaCopiesFolder(account, name));
      }
      // Whichever text a kill leaves in the file, the intent must not be wider than that text's.
      outbox.amend([[delivery, { intent: intent && narrowerIntent(delivery.intent, intent) }]]);
      replaceFile(queuedPostPath(account, name), text);
      outbox.amend([[delivery, { intent, forced: forcedAs(text) }]]);
      return draft;
    });
  } finally {
    fs.rmSync(staging, { recursive: true, force: true });
  }
}

/** Deletes a text that no sync would send, once a new wording of it is queued. */
export function deleteSuperseded(outbox: Outbox, file: string): void {
  const { account } = outbox;
  const name = path.basename(file);
  account.locked(() => {
    if (!viewUnsent(outbox).some((kept) => kept.file === file)) return;
    (file === keptPostPath(account, name) ? deleteKeptPost : deleteQueuedPost)(account, name);
  });
}

import fs from "node:fs";
import path from "node:path";
import { hashOf } from "../../formats/account/file-name.ts";
import { isApiRefusal } from "../../mastodon/api.ts";
import { type MediaFile, mediaProgress, uploadMedia } from "../../mastodon/media.ts";
import type { Delivery, DeliveryNotes, Upload } from "../../model/delivery.ts";
import { messageOf, TryLaterError } from "../../model/errors.ts";
import type { DraftAttachment } from "../../model/post.ts";
import { HOUR, isOlderThan, SECOND } from "../../model/time.ts";
import { LinkError } from "../../net/errors.ts";
import { inspectAttachment } from "../../store/drafts/attachments.ts";
import { attachmentFile } from "../../store/outbox/post-files.ts";
import type { Session } from "../session.ts";
import { HoldError, reasonOfRefusal } from "./failures.ts";

/** Mastodon purges unattached uploads after 24 hours. */
const UPLOAD_LIFETIME = 20 * HOUR;
const MAX_UPLOAD_FAILURES = 3;
const FIRST_POLL_MS = 500;
const MAX_POLL_MS = 5 * SECOND;
/** A sync waits this many times `--timeout` for the server to process a file. */
const TIMEOUTS_FOR_PROCESSING = 2;

/**
 * Uploads what the server does not have yet. Whenever there is something that a kill must not lose, it yields
 * that, with the media ids so far, and goes on once the caller has recorded it.
 */
export async function* uploadAll(
  session: Session,
  { file: name = "", uploads = [], uploadFailures = 0, stuckUploads = 0 }: Delivery,
  attachments: DraftAttachment[],
): AsyncGenerator<{ notes: DeliveryNotes; mediaIds: string[] }> {
  if (attachments.length === 0) return;
  const mediaIds: string[] = [];
  // The try counts as failed beforehand, since the process may not outlive it.
  yield { notes: { stuckUploads: stuckUploads + 1 }, mediaIds };
  for (const [index, attachment] of attachments.entries()) {
    // Mastodon answers 500 to a file that it cannot process, however often it is sent. A gateway's 502 or 503
    // says nothing about the file.
    const countFailure = (error: unknown): void => {
      if (!(error instanceof LinkError && error.status === 500) || ++uploadFailures < MAX_UPLOAD_FAILURES)
        return;
      throw new HoldError(
        `the server failed ${uploadFailures} times on the attachment ${attachment.path}: ${error.reason || "it answered 500"}`,
      );
    };
    try {
      const { media, bytes, fingerprint } = await inspect(session, name, attachment, index);
      let upload = uploads.find((one) => one.fingerprint === fingerprint);
      if (!upload || !(await isStillUsable(session, upload, attachment))) {
        session.link.checkBudget(bytes);
        const { id, isReady } = await session.meter.uploading(path.basename(attachment.path), bytes, () =>
          uploadMedia(session.api, media, countFailure),
        );
        upload = { id, fingerprint, at: Date.now() };
        uploads = [...uploads.filter((other) => other.fingerprint !== fingerprint), upload];
        uploadFailures = 0;
        yield { notes: { uploads, uploadFailures: undefined }, mediaIds };
        if (!isReady && (await progressInTime(session, upload, attachment)) === "gone") {
          throw new TryLaterError(
            `the server has lost the upload of ${attachment.path}; the next sync uploads it again.`,
          );
        }
      }
      mediaIds.push(upload.id);
    } catch (error) {
      const notes = { uploadFailures: uploadFailures % MAX_UPLOAD_FAILURES || undefined };
      yield { notes: isApiRefusal(error) ? { ...notes, uploads: undefined } : notes, mediaIds };
      if (!isApiRefusal(error)) throw error;
      const advice = error.status === 413 ? '. "queue post --photo-size 1600" makes a photo smaller' : "";
      throw new HoldError(
        `the attachment ${attachment.path} was refused: ${reasonOfRefusal(error)}${advice}`,
      );
    }
  }
  yield { notes: { stuckUploads: undefined }, mediaIds };
}

async function inspect(
  { account }: Session,
  postFile: string,
  { path: written, description }: DraftAttachment,
  index: number,
): Promise<{ media: MediaFile; bytes: number; fingerprint: string }> {
  const file = attachmentFile(account, postFile, written);
  const { mimeType, extension, bytes } = await inspectAttachment(file, written).catch((error) => {
    throw new HoldError(messageOf(error));
  });
  const name = `attachment${extension ? `.${extension}` : path.extname(written)}`;
  const fingerprint = hashOf([index, written, description, bytes, fs.statSync(file).mtimeMs].join("\n"));
  return { media: { path: file, name, mimeType, description }, bytes, fingerprint };
}

/** Some servers drop an unknown media id without a word, so it is checked before it is used again. */
async function isStillUsable(
  session: Session,
  upload: Upload,
  attachment: DraftAttachment,
): Promise<boolean> {
  return (
    !isOlderThan(upload.at, UPLOAD_LIFETIME) &&
    (await progressInTime(session, upload, attachment)) === "ready"
  );
}

async function progressInTime(
  session: Session,
  upload: Upload,
  attachment: DraftAttachment,
): Promise<"ready" | "gone" | "hidden"> {
  if (!session.quirks.showsUploads) return "ready";
  let patience = TIMEOUTS_FOR_PROCESSING * session.options.timeoutSeconds * SECOND;
  for (let pause = FIRST_POLL_MS; ; pause = Math.min(pause * 1.5, MAX_POLL_MS)) {
    const progress = await mediaProgress(session.api, upload.id);
    if (progress !== "processing") return progress;
    if (patience <= 0) {
      throw new TryLaterError(`the server is still processing ${attachment.path}; the post stays queued.`);
    }
    session.progress(`waiting for the server to process ${path.basename(attachment.path)}`);
    await session.link.sleep(pause);
    patience -= pause;
  }
}

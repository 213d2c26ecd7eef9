import fs from "node:fs";
import path from "node:path";
import { hashOf } from "../../formats/account/file-name.ts";
import { isApiRefusal } from "../../mastodon/api.ts";
import { mediaProgress, uploadMedia } from "../../mastodon/media.ts";
import type { Upload } from "../../model/delivery.ts";
import { messageOf, TryLaterError } from "../../model/errors.ts";
import type { DraftAttachment } from "../../model/post.ts";
import { HOUR, isOlderThan, SECOND } from "../../model/time.ts";
import { LinkError } from "../../net/errors.ts";
import { inspectAttachment } from "../../store/drafts/attachments.ts";
import type { FileTicket } from "../../store/outbox/outbox.ts";
import { attachmentFile } from "../../store/outbox/post-files.ts";
import { takeNote } from "../../store/outbox/progress.ts";
import type { Session } from "../session.ts";
import { HoldError } from "./outcome.ts";
import { holdReasonFor } from "./refusals.ts";

/** Mastodon purges unattached uploads after 24 hours. */
const UPLOAD_LIFETIME = 20 * HOUR;
const MAX_UPLOAD_FAILURES = 3;
const FIRST_POLL_MS = 500;
const MAX_POLL_MS = 5 * SECOND;
/** A sync waits this many times `--timeout` for the server to process a file. */
const TIMEOUTS_FOR_PROCESSING = 2;

/** The media ids for a post, uploading only what the server does not have yet. */
export async function uploadAttachments(
  session: Session,
  ticket: FileTicket,
  attachments: DraftAttachment[],
): Promise<string[]> {
  const ids: string[] = [];
  for (const [index, attachment] of attachments.entries()) {
    try {
      ids.push(await provide(session, ticket, attachment, index));
    } catch (error) {
      if (!isApiRefusal(error)) throw error;
      forgetUploads(session, ticket);
      const advice = error.status === 413 ? '. "queue post --photo-size 1600" makes a photo smaller' : "";
      throw new HoldError(`the attachment ${attachment.path} was refused: ${holdReasonFor(error)}${advice}`);
    }
  }
  return ids;
}

export function forgetUploads({ outbox }: Session, ticket: FileTicket): void {
  takeNote(outbox, ticket, () => ({ uploads: undefined }));
}

async function provide(
  session: Session,
  ticket: FileTicket,
  attachment: DraftAttachment,
  index: number,
): Promise<string> {
  const { api, outbox, quirks } = session;
  const file = attachmentFile(session.account, ticket.file, attachment.path);
  const { mimeType, extension, bytes } = await inspectAttachment(file, attachment.path).catch((error) => {
    throw new HoldError(messageOf(error));
  });
  const fingerprint = hashOf(
    [index, attachment.path, attachment.description, bytes, fs.statSync(file).mtimeMs].join("\n"),
  );
  const earlier = outbox.find(ticket.id)?.uploads?.find((upload) => upload.fingerprint === fingerprint);
  if (earlier && !isOlderThan(earlier.at, UPLOAD_LIFETIME)) {
    // Some servers drop an unknown media id without a word, so it is checked before it is used.
    if (!quirks.showsUploads || (await progressInTime(session, earlier, attachment)) === "ready")
      return earlier.id;
  }

  session.link.checkBudget(bytes);
  const name = `attachment${extension ? `.${extension}` : path.extname(attachment.path)}`;
  const media = { path: file, name, mimeType, description: attachment.description };
  const { id, isReady } = await session.meter.uploading(path.basename(attachment.path), bytes, () =>
    uploadMedia(api, media, (error) => countFailure(session, ticket, attachment, error)),
  );
  const upload: Upload = { id, fingerprint, at: Date.now() };
  takeNote(outbox, ticket, ({ uploads = [] }) => ({
    uploadFailures: undefined,
    uploads: [...uploads.filter((other) => other.fingerprint !== fingerprint), upload],
  }));
  if (isReady || !quirks.showsUploads || (await progressInTime(session, upload, attachment)) !== "gone")
    return id;
  throw new TryLaterError(
    `the server has lost the upload of ${attachment.path}; the next sync uploads it again.`,
  );
}

/**
 * Counts the 500s that an upload gets, and holds the post after a few. Mastodon answers 500 to a file that it
 * cannot process, however often it is sent. A gateway's 502 or 503 says nothing about the file, and is not
 * counted.
 */
function countFailure(
  { outbox }: Session,
  ticket: FileTicket,
  attachment: DraftAttachment,
  error: unknown,
): void {
  if (!(error instanceof LinkError && error.status === 500)) return;
  const failures = (outbox.find(ticket.id)?.uploadFailures ?? 0) + 1;
  takeNote(outbox, ticket, () => ({ uploadFailures: failures % MAX_UPLOAD_FAILURES || undefined }));
  if (failures < MAX_UPLOAD_FAILURES) return;
  throw new HoldError(
    `the server failed ${failures} times on the attachment ${attachment.path}: ${error.reason || "it answered 500"}`,
  );
}

async function progressInTime(
  session: Session,
  upload: Upload,
  attachment: DraftAttachment,
): Promise<"ready" | "gone" | "hidden"> {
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

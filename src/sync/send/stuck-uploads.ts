// An attachment may be too large for any window that the link gives. Its post must not block the queue for ever.
import fs from "node:fs";
import type { QueueEntry } from "../../model/queue.ts";
import { References } from "../../store/account/references.ts";
import type { Outbox } from "../../store/outbox/outbox.ts";
import { attachmentFile, readQueuedPost } from "../../store/outbox/post-files.ts";
import { subjectOf } from "./order.ts";

export interface Batch {
  /** The size of the failed upload that these entries need or wait for, and in how many syncs it has failed. */
  bytes: number;
  failures: number;
  entries: QueueEntry[];
}

/**
 * Splits the queue into batches that go one after the other: all that is not stuck, and then the failed uploads,
 * smallest first. A post takes its replies with it, and the later posts, edits and deletions that concern the same
 * post as it does.
 */
export function batchesOf(outbox: Outbox, entries: QueueEntry[]): Batch[] {
  const free: Batch = { bytes: 0, failures: 0, entries: [] };
  if (!outbox.deliveries.some(({ stuckUploads }) => stuckUploads)) return [{ ...free, entries }];
  const batches = [free];
  const references = new References(outbox.account);
  const batchOf = new Map<string | undefined, Batch>();
  for (const entry of entries) {
    let batch = free;
    if (entry.kind === "post" || entry.kind === "edit") {
      const { id, parent, stuckUploads } = outbox.onLine(entry.line) ?? {};
      const subject = `about ${subjectOf(outbox, references, entry)}`;
      for (const earlier of [batchOf.get(subject), parent?.is === "delivery" && batchOf.get(parent.id)]) {
        if (earlier && earlier.bytes > batch.bytes) batch = earlier;
      }
      const bytes = stuckUploads ? nextUploadBytes(outbox, [entry]) : 0;
      if (stuckUploads && bytes > batch.bytes) {
        batch = { bytes, failures: stuckUploads, entries: [] };
        batches.push(batch);
      }
      batchOf.set(subject, batch).set(id, batch);
    }
    batch.entries.push(entry);
  }
  return batches.sort((one, other) => one.bytes - other.bytes);
}

/** The size of the first attachments that these entries have to send, or 0 if they have none. */
export function nextUploadBytes({ account }: Outbox, entries: QueueEntry[]): number {
  for (const { file } of entries) {
    if (!file) continue;
    const attachments = readQueuedPost(account, file).draft?.attachments ?? [];
    const bytes = attachments.reduce(
      (sum, { path }) => sum + sizeOf(() => attachmentFile(account, file, path)),
      0,
    );
    if (bytes > 0) return bytes;
  }
  return 0;
}

/** A file that cannot be read is reported when its post has its turn. */
function sizeOf(file: () => string): number {
  try {
    return fs.statSync(file()).size;
  } catch {
    return 0;
  }
}

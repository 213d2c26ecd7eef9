// Keeps proposals, each in a folder `proposals/ID/` with `proposal.json` and the copies of its attachments.
//
// Approving takes two writes that cannot be one: the line enters `sync.queue`, and the folder goes. So the folder
// is first marked with the time. A marked proposal whose line is in the queue, or in the log since that time, counts
// as approved, whether a kill has left its folder behind or another process is about to remove it.

import fs from "node:fs";
import path from "node:path";
import { parseQueueLine } from "../../../formats/account/queue-line.ts";
import { MsyncError } from "../../../model/errors.ts";
import { isProposalId } from "../../../model/ids.ts";
import { DAY, isOlderThan, isoTime } from "../../../model/time.ts";
import type { Account } from "../../../store/account/account.ts";
import { log, readLog } from "../../../store/account/log.ts";
import {
  ifPresent,
  makeFolder,
  modifiedAt,
  namesIn,
  readJson,
  readVersionedJson,
  rename,
  replaceFile,
  stampOf,
  syncFolder,
  versionedJson,
} from "../../../store/disk/files.ts";
import { readQueue } from "../../../store/outbox/add-actions.ts";
import { KEPT_MEDIA } from "../../../store/outbox/post-files.ts";
import type { Proposal } from "./proposal.ts";

const FORMAT_VERSION = 1;
const RECORD = "proposal.json";
const MARK = "approving";

const inFolder = (account: Account, ...parts: string[]): string => account.path("proposals", ...parts);

/** The post file that a proposal stands for. It does not exist, but the attachments' copies lie beside it. */
export function sourceOf(account: Account, id: string): string {
  return inFolder(account, id, id);
}

/** Changes whenever a proposal comes or goes. */
export function proposalsStamp(account: Account): string {
  return stampOf(inFolder(account));
}

/** Whether the proposal waits for the user. */
export function isPending(account: Account, id: string): boolean {
  return isProposalId(id) && fs.existsSync(inFolder(account, id, RECORD)) && !isApproved(account, id);
}

export function pendingIds(account: Account): string[] {
  return namesIn(inFolder(account)).filter((id) => isPending(account, id));
}

/** A damaged proposal cannot be approved, so whatever can still be read of it is enough. */
export function proposedSubjects(account: Account): string[] {
  return pendingIds(account).flatMap((id) => {
    const { subjects, draft, line } = (readJson(inFolder(account, id, RECORD)) ?? {}) as Partial<Proposal>;
    const named = Array.isArray(subjects) ? subjects.map((subject) => subject?.reference) : [];
    return [...named, draft?.replyTo, draft?.quote, parseQueueLine(String(line))?.target].filter(
      (reference) => typeof reference === "string",
    );
  });
}

function isApproved(account: Account, id: string): boolean {
  const mark = readJson(inFolder(account, id, MARK)) as { at: string; line?: string } | undefined;
  if (!mark) return false;
  // A post may get a suffix to its name, if a kill has left a file of that name behind.
  const isIt = (line: string): boolean =>
    mark.line ? line === mark.line : parseQueueLine(line)?.file?.split(".")[0] === id;
  return (
    readQueue(account).lines.some(isIt) ||
    readLog(account).some(({ entry, time }) => isIt(entry) && (!mark.line || time >= mark.at))
  );
}

export function readProposal(account: Account, id: string): Proposal {
  const file = inFolder(account, id, RECORD);
  const stored = readVersionedJson<Proposal>(file, FORMAT_VERSION);
  const hasContent = typeof stored?.draft?.body === "string" || parseQueueLine(String(stored?.line));
  if (stored?.id !== id || !hasContent || !Array.isArray(stored.subjects) || !stored.proposedAt) {
    throw new MsyncError(`${file} is damaged.`);
  }
  return stored;
}

/** `copyAttachments` fills the folder that it is given. The proposal appears whole, or not at all. */
export function saveProposal(
  account: Account,
  proposal: Proposal,
  copyAttachments?: (folder: string) => void,
): void {
  makeFolder(inFolder(account));
  const staging = fs.mkdtempSync(inFolder(account, ".staging-"));
  try {
    copyAttachments?.(path.join(staging, proposal.id + KEPT_MEDIA));
    replaceFile(path.join(staging, RECORD), versionedJson(FORMAT_VERSION, proposal));
    account.locked(() => {
      sweepProposals(account);
      rename(staging, inFolder(account, proposal.id));
      syncFolder(inFolder(account));
      log(account, [{ kind: "proposed", entry: proposal.id, reason: proposal.line }]);
    });
  } finally {
    fs.rmSync(staging, { recursive: true, force: true });
  }
}

/** Call it under the same lock as the write to `sync.queue`. It throws unless the proposal still waits. */
export function claimForQueue(account: Account, { id, line }: Proposal): void {
  if (!isPending(account, id)) throw noLongerPending(id);
  replaceFile(inFolder(account, id, MARK), JSON.stringify({ at: isoTime(Date.now()), line }));
}

export function noLongerPending(id: string): MsyncError {
  return new MsyncError(`${id} has been approved, discarded or withdrawn meanwhile. Nothing was queued now.`);
}

/** False if no such proposal waits. */
export function dropProposal(account: Account, id: string, reason: string): boolean {
  return account.locked(() => {
    if (!isPending(account, id)) return false;
    deleteFolder(account, id);
    log(account, [{ kind: "discarded", entry: id, reason }]);
    return true;
  });
}

/** Removes the folders of approved proposals, and what kills have left behind. */
export function sweepProposals(account: Account): void {
  account.locked(() => {
    for (const name of namesIn(inFolder(account))) {
      const folder = inFolder(account, name);
      if (isProposalId(name) && !isPending(account, name)) {
        if (deleteFolder(account, name)) log(account, [{ kind: "approved", entry: name }]);
      } else if (name.startsWith(".staging-") && isOlderThan(modifiedAt(folder) ?? 0, DAY)) {
        fs.rmSync(folder, { recursive: true, force: true });
      }
    }
  });
}

/** The record has to be gone for good before the mark goes. Gives whether there was one. */
function deleteFolder(account: Account, id: string): boolean {
  const hadRecord = ifPresent(() => {
    fs.unlinkSync(inFolder(account, id, RECORD));
    syncFolder(inFolder(account, id));
    return true;
  });
  fs.rmSync(inFolder(account, id), { recursive: true, force: true });
  return hadRecord === true;
}

// `store/lists` looks after the `.list` files, the plain-text timelines that the user reads and is free to
// edit, move or delete. Their syntax is in `formats/list`.
//
// - This file appends to them, and `mention-records` saves who was really mentioned in each post.
//   `stale-saves` puts back what an editor's old buffer has overwritten.
// - `timeline-choice`, `timeline-position` and `listed-ids` tell a sync what to fetch, and what it has
//   already.
// - `list-files`, `search`, `rotated` and `read-marks` read them for the offline commands.

import fs from "node:fs";
import path from "node:path";
import { hashOf } from "../../formats/account/file-name.ts";
import { SEPARATOR } from "../../formats/list/syntax.ts";
import type { AccountState, PendingAppend } from "../../model/state.ts";
import type { Account } from "../account/account.ts";
import type { StateFile } from "../account/state-file.ts";
import {
  FILE_MODE,
  ifPresent,
  makeFolder,
  missingNewline,
  namesIn,
  readRange,
  readTail,
  rename,
  syncFolder,
  withFile,
} from "../disk/files.ts";
import { bootId } from "../disk/process-owner.ts";

const WRITTEN = ".written";
const WITNESS_PREFIX = "append-";

/**
 * Appends to a list file exactly once, even across a crash. The text is first saved in the state, in the same
 * write as `commit`, which moves the cursor. It is then appended, and cleared from the state.
 *
 * After a crash, the next sync has to tell whether the append happened, although the user may have changed
 * the list. For that there is a "witness", a hard link to the list in `spool/`. It still leads to the content
 * if the list was moved or deleted. It is renamed straight after the write, which shows that the write
 * happened even if the list was emptied.
 */
export function appendToList(
  store: StateFile,
  file: string,
  text: string,
  commit: (state: AccountState) => void,
): void {
  finishAppend(store, file);
  if (text === "") {
    store.update(commit);
  } else {
    announceAndWrite(store, file, text, commit);
  }
}

function announceAndWrite(
  store: StateFile,
  file: string,
  text: string,
  commit: (state: AccountState) => void,
): void {
  const list = store.account.path(file);
  makeFolder(path.dirname(list));
  withFile(list, "a+", (fd) => {
    const offset = fs.fstatSync(fd).size;
    const pending: PendingAppend = {
      file,
      offset,
      text: missingNewline(fd) + text,
      witness: makeWitness(store.account, file),
    };
    const witness = store.account.path("spool", pending.witness);
    store.update((state) => {
      commit(state);
      state.appends[file] = pending;
    });
    try {
      fs.writeFileSync(fd, pending.text);
      rename(witness, witness + WRITTEN);
      fs.fsyncSync(fd);
    } catch (error) {
      // The text is still in the state for the next try. Remove the partial entry, and also the hard link,
      // which would keep the space in use if the user deleted the list to make room.
      if (fs.fstatSync(fd).size > offset) fs.ftruncateSync(fd, offset);
      removeWitnesses(store.account, file);
      throw error;
    }
    if (offset === 0) syncFolder(path.dirname(list));
  });
  clearAnnouncement(store, file);
}

function clearAnnouncement(store: StateFile, file: string): void {
  store.update((state) => {
    delete state.appends[file];
  });
  removeWitnesses(store.account, file);
}

let witnessCount = 0;

function makeWitness(account: Account, file: string): string {
  const name = `${WITNESS_PREFIX}${hashOf(file)}-${bootId()}-${Date.now()}-${process.pid}-${witnessCount++}`;
  makeFolder(account.path("spool"));
  try {
    fs.linkSync(fs.realpathSync.native(account.path(file)), account.path("spool", name));
  } catch {
    // Without hard links, as on FAT, an empty file stands in. Its renaming still shows that the write
    // happened.
    fs.writeFileSync(account.path("spool", name), "", { mode: FILE_MODE });
  }
  return name;
}

export function removeWitnesses(account: Account, file: string): void {
  const own = namesIn(account.path("spool")).filter((name) => name.startsWith(WITNESS_PREFIX + hashOf(file)));
  for (const name of own) fs.rmSync(account.path("spool", name), { force: true });
}

/** Completes the appends that a kill or a full disk interrupted. Returns the files that still fail. */
export function finishAppends(store: StateFile): Map<string, unknown> {
  const failures = new Map<string, unknown>();
  for (const file of Object.keys(store.current.appends)) {
    try {
      finishAppend(store, file);
    } catch (error) {
      failures.set(file, error);
    }
  }
  return failures;
}

function finishAppend(store: StateFile, file: string): void {
  const pending = store.current.appends[file];
  if (!pending) return;
  const missing = unwrittenPart(store.account, pending);
  if (missing === "") {
    clearAnnouncement(store, file);
  } else {
    announceAndWrite(store, file, missing, () => {});
  }
}

function unwrittenPart(account: Account, pending: PendingAppend): string {
  const text = Buffer.from(pending.text);
  const witness = account.path("spool", pending.witness);
  const places = [account.path(pending.file), witness, witness + WRITTEN];
  if (places.some((place) => readTail(place, text.length + 1_000_000)?.includes(text))) return "";
  // If the state came from a backup, the list may have grown so much since that the text is no longer near
  // its end.
  if (places.some((place) => bytesAt(place, pending.offset, text.length)?.equals(text))) return "";

  const sizeWhenWritten = ifPresent(() => fs.statSync(witness + WRITTEN).size);
  // A renamed witness shows that the text was written, unless a power cut saved the rename and lost the text.
  // So it is believed if the machine has not restarted, or if the file has shrunk, which only the user can
  // have done.
  const isSameBoot = bootId() !== "" && pending.witness.includes(bootId());
  if (sizeWhenWritten !== undefined && (isSameBoot || sizeWhenWritten < pending.offset)) return "";

  const wholeEntries = places.map((place) => dropTornEntry(place, pending.offset, text));
  return text.subarray(Math.max(...wholeEntries)).toString();
}

function bytesAt(file: string, offset: number, length: number): Buffer | undefined {
  return ifPresent(() => withFile(file, "r", (fd) => readRange(fd, offset, length)));
}

/**
 * If the file ends with only the start of the text, removes the incomplete entry from it. Returns how many
 * bytes of the text remain in the file.
 */
function dropTornEntry(file: string, offset: number, text: Buffer): number {
  const written = bytesAt(file, offset, text.length);
  if (!written?.length || !written.equals(text.subarray(0, written.length))) return 0;
  const ending = `\n${SEPARATOR}\n`;
  const whole = written.includes(ending) ? written.lastIndexOf(ending) + ending.length : 0;
  if (fs.statSync(file).isFile()) fs.truncateSync(file, offset + whole);
  return whole;
}

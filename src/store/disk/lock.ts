import fs from "node:fs";
import path from "node:path";
import lockfile from "proper-lockfile";
import { systemCode, TryLaterError } from "../../model/errors.ts";
import { SECOND } from "../../model/time.ts";
import { FILE_MODE, ifPresent, modifiedAt, namesIn } from "./files.ts";
import { forgetSightings, watchLock } from "./lock-watch.ts";
import { ownerLiveness, ownerName, ownerPid } from "./process-owner.ts";

export type Release = () => void;

const HEARTBEAT = 10 * SECOND;
/** For an owner on another machine, which cannot be asked whether it lives: silent this long, it is gone. */
const SILENCE_LIMIT = 60 * SECOND;
/** If the lock's date is already older than that limit, we wait only for one heartbeat to be missed. */
const MISSED_HEARTBEAT = 1.5 * HEARTBEAT;
const PATIENCE = 20 * SECOND;
/** The error of renaming a folder onto one that holds a file. */
const OCCUPIED = process.platform === "win32" ? "EPERM" : "ENOTEMPTY";

/**
 * A lock is a folder with one file, named after its owner. It is renamed into place with that file inside,
 * so it is never seen without an owner. Breaking or releasing it removes one owner's file by name and
 * then only an empty folder, so neither can take away a rival's lock.
 */
const ownedFs = {
  // Not `...fs`, whose getters would load Node's streams and promises at every start.
  statSync: fs.statSync,
  utimesSync: fs.utimesSync,
  mkdirSync(lock: string): void {
    // The threads of a program that uses the library share a process id, so that alone is not unique.
    const staged = `${lock}.${process.pid}.${Math.random().toString(36).slice(2)}`;
    fs.mkdirSync(staged, 0o700);
    try {
      fs.writeFileSync(path.join(staged, ownerName()), "", { mode: FILE_MODE });
      fs.renameSync(staged, lock);
    } catch (error) {
      fs.rmSync(staged, { recursive: true, force: true });
      // The rival may have let go again by now, and then only the code tells.
      const isTaken = systemCode(error) === OCCUPIED || fs.existsSync(lock);
      throw isTaken ? Object.assign(new Error("held", { cause: error }), { code: "EEXIST" }) : error;
    }
  },
  rmdirSync: (lock: string): void => removeOwners(lock, [ownerName()]),
};

function removeOwners(lock: string, owners: string[]): void {
  for (const owner of owners) fs.rmSync(path.join(lock, owner), { force: true });
  try {
    fs.rmdirSync(lock);
  } catch (error) {
    if (!["ENOENT", "ENOTEMPTY", "EEXIST"].includes(systemCode(error) ?? "")) throw error;
  }
}

/** `doubtful`: by its date the owner is long gone, but its clock may just be behind ours. */
function judge(lock: string, owner: string): "held" | "doubtful" | "gone" {
  const liveness = ownerLiveness(owner);
  if (liveness !== "unknown") return liveness === "dead" ? "gone" : "held";
  const date = modifiedAt(lock);
  // It was released this moment. Its owner may have it again by now, so there is nothing to break.
  if (date === undefined) return "doubtful";
  const { silence, hasChanged } = watchLock(lock, owner, date);
  const looksOld = Date.now() - date > SILENCE_LIMIT;
  if (silence > (looksOld ? MISSED_HEARTBEAT : SILENCE_LIMIT)) return "gone";
  return looksOld && !hasChanged ? "doubtful" : "held";
}

export function sleep(milliseconds: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
}

/**
 * Takes the lock unless a live process holds it, however long that one has been silent. An old-looking
 * lock from another machine is first watched for a heartbeat.
 */
export function tryLock(lock: string): Release | undefined {
  for (; ; sleep(SECOND / 4)) {
    const owners = ifPresent(() => fs.readdirSync(lock));
    const verdicts = owners?.map((owner) => judge(lock, owner)) ?? [];
    if (verdicts.includes("held")) return undefined;
    if (verdicts.includes("doubtful")) continue;
    if (owners) removeOwners(lock, owners);
    return take(lock);
  }
}

function take(lock: string): Release | undefined {
  try {
    const release = lockfile.lockSync(lock, {
      lockfilePath: lock,
      realpath: false,
      fs: ownedFs,
      stale: Number.MAX_SAFE_INTEGER,
      update: HEARTBEAT,
      // A changed time stamp says nothing here; holdsLock() is the test of ownership.
      onCompromised: () => {},
    });
    forgetSightings(lock);
    return () => {
      try {
        release();
      } catch (error) {
        if (systemCode(error) !== "ERELEASED") throw error;
        ownedFs.rmdirSync(lock);
      }
    };
  } catch (error) {
    if (systemCode(error) === "ELOCKED") return undefined;
    throw error;
  }
}

/** Whether anyone seems to hold the lock. This changes nothing, and does not wait to make sure. */
export function seemsLocked(lock: string): boolean {
  const isFresh = (): boolean => Date.now() - (modifiedAt(lock) ?? 0) < SILENCE_LIMIT;
  return namesIn(lock)
    .map(ownerLiveness)
    .some((liveness) => liveness === "alive" || (liveness === "unknown" && isFresh()));
}

export function holdsLock(lock: string): boolean {
  return fs.existsSync(path.join(lock, ownerName()));
}

/** For a lock that is held for milliseconds. Gives up only when one owner keeps it far longer. */
export function waitForLock(lock: string): Release {
  let holder = "";
  let since = process.uptime();
  for (let pause = 2; ; pause = Math.min(pause * 1.5, 40)) {
    const release = tryLock(lock);
    if (release) return release;
    const [owner = ""] = namesIn(lock);
    if (owner !== holder) [holder, since] = [owner, process.uptime()];
    if ((process.uptime() - since) * SECOND > PATIENCE) {
      throw new TryLaterError(
        ownerLiveness(owner) === "unknown"
          ? `A process on another machine or in a container holds ${lock}. Nothing was changed; try again in a minute.`
          : `Process ${ownerPid(owner)} was stopped while it held ${lock}. Nothing was changed; resume or end that process.`,
      );
    }
    sleep(pause * (0.5 + Math.random()));
  }
}

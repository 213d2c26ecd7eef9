import fs from "node:fs";
import path from "node:path";
import lockfile from "proper-lockfile";
import { systemCode, TryLaterError } from "../model/errors.ts";
import { SECOND } from "../model/time.ts";
import { FILE_MODE, ifPresent, namesIn } from "./files.ts";
import { ownerLiveness, ownerName, ownerPid } from "./process-owner.ts";

export type Release = () => void;

const HEARTBEAT = 10 * SECOND;
/** Only for an owner that cannot be asked whether it lives. */
const SILENCE_LIMIT = 60 * SECOND;
const PATIENCE = 20 * SECOND;

/**
 * A lock is a folder with one file, named after its owner. It is renamed into place with that file inside,
 * so it is never seen without an owner. Breaking or releasing it removes one owner's file by name and
 * then only an empty folder, so neither can take away a rival's lock.
 */
const ownedFs = {
  ...fs,
  mkdirSync(lock: string): void {
    const staged = `${lock}.${process.pid}`;
    fs.rmSync(staged, { recursive: true, force: true });
    fs.mkdirSync(staged, 0o700);
    try {
      fs.writeFileSync(path.join(staged, ownerName()), "", { mode: FILE_MODE });
      fs.renameSync(staged, lock);
    } catch (error) {
      fs.rmSync(staged, { recursive: true, force: true });
      const isTaken = systemCode(error) === "ENOTEMPTY" || fs.existsSync(lock);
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

function isGone(lock: string, owner: string): boolean {
  const liveness = ownerLiveness(owner);
  if (liveness !== "unknown") return liveness === "dead";
  return Date.now() - (ifPresent(() => fs.statSync(lock).mtimeMs) ?? 0) > SILENCE_LIMIT;
}

/** Takes the lock unless a live process holds it, however long that one has been silent. */
export function tryLock(lock: string): Release | undefined {
  const owners = ifPresent(() => fs.readdirSync(lock));
  if (owners?.some((owner) => !isGone(lock, owner))) return undefined;
  if (owners) removeOwners(lock, owners);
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

export function holdsLock(lock: string): boolean {
  return fs.existsSync(path.join(lock, ownerName()));
}

/** For a lock that is held for milliseconds. Gives up only when one owner keeps it far longer. */
export function waitForLock(lock: string): Release {
  const sleeper = new Int32Array(new SharedArrayBuffer(4));
  let holder = "";
  let since = process.uptime();
  for (let pause = 2; ; pause = Math.min(pause * 1.5, 40)) {
    const release = tryLock(lock);
    if (release) return release;
    const [owner = ""] = namesIn(lock);
    if (owner !== holder) [holder, since] = [owner, process.uptime()];
    if ((process.uptime() - since) * SECOND > PATIENCE) {
      throw new TryLaterError(
        `Process ${ownerPid(owner)} was stopped while it held ${lock}. Nothing was changed; resume or end that process.`,
      );
    }
    Atomics.wait(sleeper, 0, 0, pause * (0.5 + Math.random()));
  }
}

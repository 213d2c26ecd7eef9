import fs from "node:fs";
import { FILE_MODE, readJson } from "./files.ts";
import { ownerName, sharesOurClock } from "./process-owner.ts";

/** When a process first saw the lock with this owner and date, by that process's clock. */
interface Sighting {
  owner: string;
  date: number;
  by: string;
  at: number;
}

/** Beside the lock, since a file inside would change the lock's date. */
const noteOf = (lock: string): string => `${lock}.seen`;
const firstSeen = new Map<string, { owner: string; date: number }>();

/**
 * Another machine's clock can be hours off, so its lock's date says little. What counts is for how long the
 * date has stayed the same by our own clock. That is noted on disk, since each try may be a new process.
 * `hasChanged` tells whether this process has seen the owner renew the lock.
 */
export function watchLock(
  lock: string,
  owner: string,
  date: number,
): { silence: number; hasChanged: boolean } {
  if (firstSeen.get(lock)?.owner !== owner) firstSeen.set(lock, { owner, date });
  const hasChanged = firstSeen.get(lock)?.date !== date;

  const now = Date.now();
  const noted = readJson(noteOf(lock));
  const sightings = (Array.isArray(noted) ? (noted as Sighting[]) : []).filter(
    (sighting) => sighting?.owner === owner && sighting.date === date && typeof sighting.by === "string",
  );
  // A time in the future means that our clock has been set back since.
  const own = sightings.find(({ by, at }) => sharesOurClock(by) && at <= now);
  if (own) return { silence: now - own.at, hasChanged };
  const renewed = [
    ...sightings.filter(({ by }) => !sharesOurClock(by)),
    { owner, date, by: ownerName(), at: now },
  ];
  fs.writeFileSync(noteOf(lock), JSON.stringify(renewed), { mode: FILE_MODE });
  return { silence: 0, hasChanged };
}

export function forgetSightings(lock: string): void {
  firstSeen.delete(lock);
  if (fs.existsSync(noteOf(lock))) fs.rmSync(noteOf(lock), { force: true });
}

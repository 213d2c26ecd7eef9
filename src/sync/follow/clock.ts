// Timers stand still while a machine sleeps. So every wait here is a moment on the wall clock, which is looked at
// a few times a second.
import { setTimeout as delay } from "node:timers/promises";
import { SECOND } from "../../model/time.ts";

export const TICK = SECOND / 4;
/** Longer than anything that blocks the process, such as the wait for a lock. */
const JUMP = 30 * SECOND;

/** Notices that the machine has slept, that the process was suspended, or that the clock was set. */
export class SleepWatch {
  private lastLook = Date.now();

  /** Whether that has happened since the last call. */
  hasSlept(): boolean {
    const passed = Date.now() - this.lastLook;
    this.lastLook += passed;
    return passed > JUMP || passed < -SECOND;
  }
}

export function nextTick(signal: AbortSignal): Promise<void> {
  return delay(TICK, undefined, { signal }).catch(() => {});
}

/** The pause after the nth failure in a row. It is shortened at random, so that clients do not come back in step. */
export function pauseAfter(failures: number, longest: number): number {
  return Math.min(2 * SECOND * 2 ** (failures - 1), longest) * (0.75 + Math.random() / 4);
}

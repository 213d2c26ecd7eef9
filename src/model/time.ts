export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

export function isoTime(epochMs: number): string {
  return new Date(epochMs).toISOString();
}

/** A time in the future counts as old too, so a corrected clock cannot postpone work for ever. */
export function isOlderThan(epochMs: number | undefined, age: number): boolean {
  return epochMs === undefined || Math.abs(Date.now() - epochMs) > age;
}

export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

export function isoTime(epochMs: number): string {
  return new Date(epochMs).toISOString();
}

/**
 * Whether a time is absent or more than `age` ago. A time that far in the future counts as old too, or one
 * saved while the clock was wrong could postpone work for ever.
 */
export function isOlderThan(epochMs: number | undefined, age: number): boolean {
  return epochMs === undefined || Math.abs(Date.now() - epochMs) > age;
}

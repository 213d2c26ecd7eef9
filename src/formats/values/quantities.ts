import { MsyncError } from "../../model/errors.ts";

const SECONDS_PER: Record<string, number> = { s: 1, m: 60, h: 3600, d: 86400, w: 604800 };
const DURATION_PART =
  /(\d+(?:\.\d+)?)\s*(s(?:ec(?:ond)?s?)?|m(?:in(?:ute)?s?)?|h(?:(?:ou)?rs?)?|d(?:ays?)?|w(?:eeks?)?)(?![a-z])\s*/g;

/** Seconds in `90m`, `1h30m` or `2 days`. A bare number is seconds. */
export function parseDuration(text: string): number | undefined {
  const lower = text.trim().toLowerCase();
  if (/^\d+$/.test(lower)) return Number(lower);
  if (lower === "" || lower.replace(DURATION_PART, "") !== "") return undefined;
  const parts = [...lower.matchAll(DURATION_PART)];
  return Math.round(
    parts.reduce(
      (sum, [, amount, unit = ""]) => sum + Number(amount) * (SECONDS_PER[unit.charAt(0)] ?? 0),
      0,
    ),
  );
}

/** Seconds in an age by which things are removed. `90` and `3m` are refused, as they may mean days and months. */
export function parseAge(text: string): number {
  const seconds = /^\s*\d+\s*$|\d\s*m(?![a-z])/i.test(text) ? undefined : parseDuration(text);
  if (seconds !== undefined) return seconds;
  throw new MsyncError(`"${text}" is not a clear age; write days, weeks or hours, such as 90d, 12w or 36h.`);
}

/** Bytes in `500k`, `1.5M` or `2 GB`, counted in thousands; `KiB` and the like count in 1024s. */
export function parseSize(text: string): number | undefined {
  const match = /^(\d+(?:\.\d+)?)\s*(?:([kmg])(i?))?b?$/.exec(text.trim().toLowerCase());
  if (!match) return undefined;
  const [, amount, prefix, binary] = match;
  return Math.round(Number(amount) * (binary ? 1024 : 1000) ** (prefix ? "kmg".indexOf(prefix) + 1 : 0));
}

export function formatSize(bytes: number): string {
  if (bytes < 1000) return `${bytes} B`;
  return bytes < 1e6 ? `${(bytes / 1e3).toFixed(1)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;
}

export function parseYesNo(text: string): boolean | undefined {
  if (/^(true|yes|on|y|t|1)$/i.test(text)) return true;
  return /^(false|no|off|n|f|0)$/i.test(text) ? false : undefined;
}

/** On or off, as a setting is spelt. */
export function parseSwitch(text: string): boolean | undefined {
  return /^(en|dis)abled?$/i.test(text) ? /^en/i.test(text) : parseYesNo(text);
}

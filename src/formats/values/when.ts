import { DateTime, IANAZone, type Zone } from "luxon";
import { MsyncError, UsageError } from "../../model/errors.ts";
import { SECOND } from "../../model/time.ts";
import { parseDuration } from "./quantities.ts";

const DATE_AND_TIME = /^(\d{4}-\d\d-\d\d)(?:T|\s+)(\d\d?):(\d\d)(?::(\d\d)(?:\.\d+)?)?\s*(\S*)$/i;
const FORMS =
  "write 2027-01-05 09:00, with a zone such as Europe/Oslo or +01:00 if you like, or +2h, or slot.";

/** The zone for luxon. Abbreviations such as CST name several, and are refused. */
export function parseZone(name: string): string {
  if (name === "") return "system";
  if (/^(z|utc|gmt)$/i.test(name)) return "utc";
  const [, hours, minutes = "00"] = /^(?:utc|gmt)?([+-](?:0\d|1[0-4]|\d))(?::?([0-5]\d))?$/i.exec(name) ?? [];
  if (hours) return `UTC${hours}:${minutes}`;
  if (name.includes("/") && IANAZone.isValidZone(name)) return name;
  throw new MsyncError(
    `"${name}" is not a clear time zone; use a name such as Europe/Oslo, or an offset such as +01:00.`,
  );
}

/** A date and time that names exactly one moment. */
export function parseMoment(text: string): DateTime {
  const [, date, hour = "", minute, second = "00", zoneName = ""] = DATE_AND_TIME.exec(text.trim()) ?? [];
  if (!date) throw new MsyncError(`at=${text} is ambiguous; ${FORMS}`);
  const wallClock = `${date}T${hour.padStart(2, "0")}:${minute}:${second}`;
  const moment = DateTime.fromISO(wallClock, { zone: parseZone(zoneName) });
  if (!moment.isValid) throw new MsyncError(`at=${text} is no date in the calendar; ${FORMS}`);
  if (moment.toISO({ includeOffset: false, suppressMilliseconds: true }) !== wallClock) {
    throw new MsyncError(`at=${text} does not exist, because the clocks skip that time; choose another.`);
  }
  const offsets = moment.getPossibleOffsets().map((candidate) => candidate.toFormat("ZZ"));
  if (offsets.length > 1) {
    throw new MsyncError(
      `at=${text} is ambiguous, because the clocks go back then; give the offset ${offsets.join(" or ")}.`,
    );
  }
  return moment;
}

/** A moment after `now`, from a date or from a form such as `+2h`. */
export function parseFutureMoment(text: string, now: number): DateTime {
  const seconds = /^\+.*[a-z]$/i.test(text) ? parseDuration(text.slice(1)) : undefined;
  const moment = seconds === undefined ? parseMoment(text) : DateTime.fromMillis(now + seconds * SECOND);
  if (!moment.isValid || moment.year > 9999) throw new MsyncError(`at=${text} is too far ahead.`);
  if (moment.toMillis() <= now) {
    throw new MsyncError(
      `at=${text} is in the past; give a later time, or remove at= to post at the next sync.`,
    );
  }
  return moment;
}

/** A time as a queued post stores it: rounded up to the second, and with its offset from UTC. */
export function formatMoment(moment: DateTime): string {
  const rounded = moment.plus(SECOND - 1).startOf("second");
  return rounded.toISO({ suppressMilliseconds: true }) ?? "";
}

/**
 * A `--since` or `--until` value. A day, month or year is included whole, as it runs in `zone` or else in
 * local time. `3d` means three days ago.
 */
export function parseBound(text: string | undefined, side: "since" | "until", zone?: Zone): number {
  if (text === undefined) return side === "since" ? -Infinity : Infinity;
  const ago = /[a-y]$/i.test(text) ? parseDuration(text) : undefined;
  if (ago !== undefined) return Date.now() - ago * SECOND;
  const moment = DateTime.fromISO(text.trim().replace(" ", "T"), { zone });
  if (!/^\d{4}(-|$)/.test(text) || !moment.isValid) {
    throw new UsageError(
      `--${side} ${text} is not a date; write 2027-01-05, 2027-01-05T09:00 or an age such as 3d.`,
    );
  }
  const unit = ({ 4: "year", 7: "month", 10: "day" } as const)[text.length];
  return (side === "until" && unit ? moment.endOf(unit) : moment).toMillis();
}

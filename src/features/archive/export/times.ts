import { DateTime, type Zone } from "luxon";
import { isoTime } from "../../../model/time.ts";

/** A server's time as ISO 8601, in UTC or with the offset that `zone` had at that moment. */
export function dateIn(zone: Zone | undefined, text: string): string {
  const time = Date.parse(text) || 0;
  return (zone && DateTime.fromMillis(time, { zone }).toISO()) ?? isoTime(time);
}

/**
 * Shows a result of `dateIn` as `2027-01-05 09:00 UTC+01:00`. It gives the offset because an abbreviation
 * such as CST can mean several zones.
 */
export function timeWithZone(date: string): string {
  const [, day, time, offset = ""] = /^(.+)T(\d\d:\d\d)[\d:.]*(?:Z|\+00:00|([+-].+))$/.exec(date) ?? [];
  return day ? `${day} ${time} UTC${offset}` : date;
}

/** The date in the form of RFC 2822, which RSS requires. */
export function feedTime(date: string): string {
  const inUtc = new Date(date).toUTCString();
  return date.endsWith("Z") ? inUtc : (DateTime.fromISO(date, { setZone: true }).toRFC2822() ?? inUtc);
}

const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
/** Only a time with a zone can be converted. `Date` alone would also take "1" or "room 5" for a time. */
const ZONED_TIME = /\d{4}-\d\d-\d\dT\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d:?\d\d)/;

function parseZoned(text: string): Date | undefined {
  const time = new Date(text);
  return ZONED_TIME.test(text) && !Number.isNaN(time.getTime()) ? time : undefined;
}

function twoDigits(parts: number[], separator: string): string {
  return parts.map((part) => String(part).padStart(2, "0")).join(separator);
}

/** A time by the local clock: `09:14` today, `5 Jan 09:14` this year, else with the year. Other text stays as it is. */
export function localTime(text: string, now: Date = new Date()): string {
  const time = parseZoned(text);
  if (!time) return text;
  const clock = twoDigits([time.getHours(), time.getMinutes()], ":");
  if (time.toDateString() === now.toDateString()) return clock;
  const year = time.getFullYear() === now.getFullYear() ? "" : ` ${time.getFullYear()}`;
  return `${time.getDate()} ${MONTHS[time.getMonth()]}${year} ${clock}`;
}

/** The same in full, `2026-01-05 09:14:03`, for a column of times. */
export function localStamp(text: string): string {
  const time = parseZoned(text);
  if (!time) return text;
  const day = twoDigits([time.getFullYear(), time.getMonth() + 1, time.getDate()], "-");
  return `${day} ${twoDigits([time.getHours(), time.getMinutes(), time.getSeconds()], ":")}`;
}

/** Applies `localTime` to each time that stands as a word in a message. One inside a URL or a path stays. */
export function withLocalTimes(message: string): string {
  return message.replace(new RegExp(`(?<=^|[ (])${ZONED_TIME.source}`, "g"), (time) => localTime(time));
}

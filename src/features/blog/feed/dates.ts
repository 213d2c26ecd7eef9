// Reads an entry's date. Feeds should use RFC 822 or ISO 8601, but many write what their locale gives them.

import { DateTime, FixedOffsetZone, type Zone } from "luxon";
import { foldText } from "../../../formats/text/text.ts";

/** `zero` is what Hugo gives to a page such as "About". `ambiguous` could be day first or month first. */
export type DateReading = number | "zero" | "ambiguous" | "unreadable";

type Day = { year: number; month: number; day: number };

const ZERO = /^000[01]-|[a-z] -?000[01] |^1970-01-01|\b0?1 Jan 1970|^0$/i;
const CLOCK = String.raw`(?<!\d)(?<hour>\d\d?)[:h時时시] ?(?<minute>\d\d?)(?:[:分분] ?(?<second>\d\d)(?:[.,]\d+)?)?`;
const HALF = String.raw`(?: ?(?<half>[AaPp])\.?[Mm]\b\.?)?`;
const ZONE = String.raw`(?: ?(?<name>[A-Z]{1,5}\b))?(?: ?(?<sign>[+-])(?<hours>\d\d?):?(?<minutes>\d\d)?\b)?`;
const TIME = new RegExp(CLOCK + HALF + ZONE);
/** RFC 822's names. Any other means several zones, and is read as UTC. */
const HOURS_WEST: Record<string, number> = { EDT: 4, EST: 5, CDT: 5, CST: 6, MDT: 6, MST: 7, PDT: 7, PST: 8 };
const WEEKDAY = /^(?:[^\d\s,]+|T(?:h|hứ)? ?\d),/;
/** Chinese, Japanese, Korean and Vietnamese number their months, and mark the number. */
const MARKED_MONTH = /(\d\d?) ?[月월]|\bth(?:g|áng)? ?(\d\d?)\b/i;
const LANGUAGES =
  "de fr es pt it nl sv da nb fi pl cs sk sl hr hu ro ca gl eu et lv lt is cy el tr ru uk bg sr id ar he hi";

export function readDate(written: string, language?: string): DateReading {
  const text = written.normalize("NFKC").replace(/\s+/g, " ").trim();
  if (ZERO.test(text)) return "zero";
  if (/^\d{10}(\d{3})?$/.test(text)) return Number(text.padEnd(13, "0"));
  const compact = text.replace(/^([\d-]{10}) /, "$1T").replace(/ |UTC$/g, "");
  const iso = DateTime.fromISO(compact, { zone: "utc" });
  if (/^\d{4}-/.test(text) && iso.isValid) return iso.toMillis();

  const time = TIME.exec(text)?.groups ?? {};
  // The weekday may be wrong, or look like a month: "mar" is a Tuesday in Italian.
  const day = dayIn(text.replace(TIME, " ").replace(WEEKDAY, ""), language);
  if (typeof day === "string") return day;
  const [hour = 0, minute, second] = [time.hour, time.minute, time.second].map((part) => Number(part ?? 0));
  const isAfternoon = time.half ? /p/i.test(time.half) : /下午|午後|오후/.test(text) || undefined;
  const moment = DateTime.fromObject(
    { ...day, hour: isAfternoon === undefined ? hour : (hour % 12) + (isAfternoon ? 12 : 0), minute, second },
    { zone: zoneOf(time) },
  );
  return moment.isValid ? moment.toMillis() : "unreadable";
}

/** A time without a zone is this machine's, where the blog was most likely built. */
function zoneOf({ name, sign, hours, minutes }: Record<string, string | undefined>): Zone | "system" {
  if (sign) return FixedOffsetZone.instance(Number(`${sign}1`) * (Number(hours) * 60 + Number(minutes ?? 0)));
  return name ? FixedOffsetZone.instance(-60 * (HOURS_WEST[name] ?? 0)) : "system";
}

function dayIn(text: string, language?: string): Day | "ambiguous" | "unreadable" {
  const marked = MARKED_MONTH.exec(text);
  const numbers = text.replace(MARKED_MONTH, " ").match(/\d+/g) ?? [];
  const [first = 0, second = 0, third = 0] = numbers.map(Number);
  const beginsWithYear = numbers[0]?.length === 4;
  if (numbers.length === 2) {
    const month = marked ? Number(marked[1] ?? marked[2]) : namedMonthIn(text, language);
    const [day, year] = beginsWithYear ? [second, first] : [first, second];
    return month ? { year: year < 100 ? year + (year < 50 ? 2000 : 1900) : year, month, day } : "unreadable";
  }
  // Other calendars have years such as 1403 and 2567.
  if (numbers.length !== 3 || !/^(19|2[01])\d\d$/.test(numbers[beginsWithYear ? 0 : 2] ?? "")) {
    return "unreadable";
  }
  if (beginsWithYear) return { year: first, month: second, day: third };
  if (second > 12) return { year: third, month: first, day: second };
  // Nobody who separates the numbers by dots puts the month first.
  const isDayFirst = first > 12 || first === second || /\d\. ?\d\d?\./.test(text);
  return isDayFirst ? { year: third, month: second, day: first } : "ambiguous";
}

/** Languages can disagree: "listopad" is November in Polish and October in Croatian. Then only the feed's counts. */
function namedMonthIn(text: string, language?: string): number | undefined {
  const words = foldText(text).match(/[\p{L}\p{M}]{3,}/gu) ?? [];
  for (const word of words.toReversed()) {
    for (const locales of [["en"], language ? [language] : [], LANGUAGES.split(" ")]) {
      const months = new Set(locales.flatMap((locale) => monthsCalled(word, locale)));
      if (months.size > 0) return months.size === 1 ? [...months][0] : undefined;
    }
  }
  return undefined;
}

const monthNames = new Map<string, string[][]>();

function monthsCalled(word: string, locale: string): number[] {
  if (!monthNames.has(locale)) {
    // Many languages change a month's name when a day stands beside it.
    const formats = (["long", "short"] as const).flatMap((month) =>
      [undefined, "numeric" as const].map(
        (day) => new Intl.DateTimeFormat(locale, { month, day, calendar: "gregory", timeZone: "UTC" }),
      ),
    );
    const namesOf = (month: number): string[] =>
      formats.flatMap((format) => foldText(format.format(Date.UTC(2000, month))).split(/[^\p{L}\p{M}]+/u));
    monthNames.set(
      locale,
      Array.from({ length: 12 }, (_, month) => namesOf(month)),
    );
  }
  return (monthNames.get(locale) ?? []).flatMap((names, index) =>
    names.some((name) => name.startsWith(word)) ? index + 1 : [],
  );
}

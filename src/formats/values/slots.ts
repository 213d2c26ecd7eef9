import { DateTime } from "luxon";
import { MsyncError } from "../../model/errors.ts";
import { parseZone } from "./when.ts";

const WEEKDAYS = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

export interface Slot {
  weekday: number;
  hour: number;
  minute: number;
  zone: string;
}

/** Reads `mon 09:00, thu 17:30 Europe/Copenhagen`. A zone also covers the slots before it that have none. */
export function parseSlots(text: string): Slot[] {
  let zone = "system";
  const slots = text
    .split(",")
    .toReversed()
    .map((part) => {
      const [, day = "", hour, minute, zoneName] =
        /^([a-z]{3,})\s+([01]?\d|2[0-3]):([0-5]\d)(?:\s+(\S+))?$/i.exec(part.trim()) ?? [];
      const weekday = WEEKDAYS.findIndex((name) => name.startsWith(day.toLowerCase())) + 1;
      if (!day || weekday === 0) {
        throw new MsyncError(
          `"${part.trim()}" is not a slot; write for example 'mon 09:00, thu 17:30 Europe/Copenhagen'.`,
        );
      }
      if (zoneName) zone = parseZone(zoneName);
      return { weekday, hour: Number(hour), minute: Number(minute), zone };
    });
  return slots.toReversed();
}

/**
 * The earliest slot after `now` that is not taken. If daylight saving skips a slot's time, the slot moves
 * forward by as much as the clocks do.
 */
export function nextFreeSlot(slots: Slot[], taken: ReadonlySet<number>, now: number): DateTime {
  const firstFree = slots.map(({ weekday, hour, minute, zone }) => {
    const monday = DateTime.fromMillis(now, { zone }).startOf("week");
    for (let weeks = 0; ; weeks++) {
      const moment = monday.plus({ weeks, days: weekday - 1 }).set({ hour, minute });
      if (moment.toMillis() > now && !taken.has(moment.toMillis())) return moment;
    }
  });
  return DateTime.min(...firstFree) as DateTime;
}

import type { EntryView } from "../../model/results.ts";
import { withShownTimes } from "./terminal.ts";

/** One line for each entry, and under it what is wrong and what to do. */
export function queueLines(views: EntryView[]): string[] {
  return views.flatMap(({ line, state, due, text, reason, remedy }) => [
    [state.padEnd(10), line, due && `due ${withShownTimes(due)}`, text && `"${text}"`]
      .filter(Boolean)
      .join("  "),
    ...[reason && withShownTimes(reason), remedy].filter(Boolean).map((note) => `${" ".repeat(12)}${note}`),
  ]);
}

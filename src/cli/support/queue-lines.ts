import type { EntryView } from "../../model/results.ts";

/** One line for each entry, and under it what is wrong and what to do. */
export function queueLines(views: EntryView[]): string[] {
  return views.flatMap(({ line, state, due, text, reason, remedy }) => [
    [state.padEnd(10), line, due && `due ${due}`, text && `"${text}"`].filter(Boolean).join("  "),
    ...[reason, remedy].filter(Boolean).map((note) => `${" ".repeat(12)}${note}`),
  ]);
}

// `read --summary`.

import { selectionOf } from "../app/reading/compact.ts";
import { describeHidden, Mutes } from "../app/reading/hiding.ts";
import { Lens } from "../app/reading/lens.ts";
import { overviewOf, SECTIONS } from "../app/reading/overview.ts";
import { chooseTimelines, describeRotated, rotatedOf, unreadStretch } from "../app/reading/timelines.ts";
import { safeLine } from "../formats/text/text.ts";
import { clip } from "../formats/text/wrap.ts";
import { UsageError } from "../model/errors.ts";
import { shownName } from "../model/timeline.ts";
import { accountOf } from "./support/account.ts";
import type { Call } from "./support/command.ts";
import { painter } from "./support/display.ts";
import { keepMemoryLowest } from "./support/memory.ts";
import { printError, printJson, printRaw } from "./support/print.ts";
import { terminalWidth } from "./support/terminal.ts";

/** Of the days, all are shown. */
const SHOWN_GROUPS = 10;

export function printSummary(call: Call): void {
  keepMemoryLowest();
  if (call.flag("again"))
    throw new UsageError("--summary is of what is unread, so it does not go with --again.");
  const account = accountOf(call);
  const [{ index }, mutes] = [new Lens(account), new Mutes(account)];
  const timelines = chooseTimelines(account, call.words);
  for (const part of rotatedOf(account, timelines)) printError(describeRotated(part));
  const summaries = timelines.map((timeline) => {
    const selection = { ...selectionOf(unreadStretch(account, timeline), mutes), isNoNote: true } as const;
    const { shown, hidden } = index.count(selection);
    return { timeline: shownName(timeline), unread: shown, hidden, overview: overviewOf(index, selection) };
  });
  if (call.flag("json")) {
    const asJson = summaries.map(({ overview, ...counts }) => ({
      ...counts,
      ...Object.fromEntries(
        SECTIONS.map((section) => [
          section,
          overview[section].map(({ facts, count }) => ({ ...facts, count })),
        ]),
      ),
    }));
    return void printJson({ account: account.name, timelines: asJson });
  }
  const [paint, width] = [painter(), terminalWidth()];
  const texts = summaries.flatMap(({ timeline, unread, hidden, overview }) => {
    if (unread + hidden === 0) return [];
    const digits = String(unread).length + 2;
    const sections = SECTIONS.flatMap((section) => {
      const groups = overview[section];
      const shown = section === "days" ? groups : groups.slice(0, SHOWN_GROUPS);
      return [
        groups.length > 0 && paint("cyan", section),
        ...shown.map(
          ({ count, label }) => `${String(count).padStart(digits)}  ${clip(label, width - digits - 2)}`,
        ),
        shown.length < groups.length &&
          paint("dim", `${" ".repeat(digits)}  and ${groups.length - shown.length} more`),
      ];
    });
    const heading = `${safeLine(timeline)}: ${unread} unread${hidden > 0 ? `, ${describeHidden(hidden)}` : ""}`;
    return `${[paint("bold", heading), ...sections].filter(Boolean).join("\n")}\n`;
  });
  printRaw(texts.join("\n") || "Nothing new.\n");
}

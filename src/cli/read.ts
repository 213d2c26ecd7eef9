import fs from "node:fs";
import { COUNTS_LINE, FIELD_LINE, NOTIFICATION_LINE, SEPARATOR } from "../formats/list/syntax.ts";
import { listFileOf } from "../formats/list/timeline-name.ts";
import { safeText } from "../formats/text/text.ts";
import type { Timeline } from "../model/timeline.ts";
import type { Account } from "../store/account/account.ts";
import { chooseAccount } from "../store/account/accounts.ts";
import { ifPresent } from "../store/disk/files.ts";
import { readBlocks, splitEntries } from "../store/lists/list-files.ts";
import { markAt, type ReadMark, saveMarks, unreadOffset } from "../store/lists/read-marks.ts";
import { matchTimeline, timelinesOnDisk } from "../store/lists/timeline-choice.ts";
import type { Call } from "./support/command.ts";
import { page, painter, type Style, wrapLine } from "./support/display.ts";
import { printError } from "./support/print.ts";
import { isTerminal, terminalWidth } from "./support/terminal.ts";

const FIELD_STYLES: Record<string, Style | undefined> = {
  author: "bold",
  "boosted by": "cyan",
  cw: "yellow",
  filtered: "yellow",
  "local only": "yellow",
  gap: "yellow",
  body: undefined,
  "quote filtered": "yellow",
  "quote body": undefined,
  "quote description": undefined,
  "quote option": undefined,
  description: undefined,
};

export async function read(call: Call): Promise<void> {
  const account = chooseAccount(call.account);
  const onDisk = timelinesOnDisk(account);
  const timelines = (
    call.words.length > 0 ? call.words.map((name) => matchTimeline(name, onDisk)) : onDisk
  ).filter((timeline) => {
    const file = listFileOf(timeline);
    return (ifPresent(() => fs.statSync(account.path(file)).size) ?? 0) > unreadOffset(account, file);
  });
  if (timelines.length === 0) return isTerminal(2) ? printError("Nothing new.") : undefined;
  const marks: Record<string, ReadMark> = {};
  const wasShown = await page(unreadText(account, timelines, marks));
  if (wasShown && !call.flag("peek")) saveMarks(account, marks);
}

/** Fills in `marks` as it goes. */
function* unreadText(
  account: Account,
  timelines: Timeline[],
  marks: Record<string, ReadMark>,
): Generator<string> {
  const isDecorated = isTerminal(1);
  const decorate = decorator();
  for (const timeline of timelines) {
    const file = listFileOf(timeline);
    if (isDecorated) yield `${painter()("reverse", ` ${safeText(timeline.name)} `)}\n`;
    for (const { bytes, end } of readBlocks(account.path(file), unreadOffset(account, file))) {
      const entries = splitEntries(bytes.toString());
      marks[file] = markAt(account, file, end, entries, marks[file]);
      // The original wrote other people's escapes into its lists as they came.
      const text = safeText(entries.join(""));
      yield isDecorated ? decorate(text) : text;
    }
  }
}

function decorator(): (text: string) => string {
  const [paint, width] = [painter(), terminalWidth()];
  const styleOf = (line: string): Style | undefined => {
    const field = FIELD_LINE.exec(line)?.[1];
    if (field) return field in FIELD_STYLES ? FIELD_STYLES[field] : "dim";
    if (NOTIFICATION_LINE.test(line)) return "cyan";
    return line === SEPARATOR || COUNTS_LINE.test(line) ? "dim" : undefined;
  };
  // A link is left whole, so that it can be clicked.
  const decorateLine = (line: string): string =>
    wrapLine(line, width, { breakWords: !line.includes("://") })
      .map((part) => paint(styleOf(line), part))
      .join("\n");
  return (text) => text.split("\n").map(decorateLine).join("\n");
}

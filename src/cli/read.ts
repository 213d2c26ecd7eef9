import { chooseTimelines, hasUnread, Reading } from "../app/reading/timelines.ts";
import { COUNTS_LINE, FIELD_LINE, NOTIFICATION_LINE, SEPARATOR } from "../formats/list/syntax.ts";
import type { Style } from "../formats/text/style.ts";
import { safeText } from "../formats/text/text.ts";
import { wrapLine } from "../formats/text/wrap.ts";
import type { Timeline } from "../model/timeline.ts";
import { accountOf } from "./support/account.ts";
import type { Call } from "./support/command.ts";
import { page, painter } from "./support/display.ts";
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
  const account = accountOf(call);
  const timelines = chooseTimelines(account, call.words).filter((timeline) => hasUnread(account, timeline));
  if (timelines.length === 0) return isTerminal(2) ? printError("Nothing new.") : undefined;
  const reading = new Reading(account);
  const wasShown = await page(unreadText(reading, timelines));
  if (wasShown && !call.flag("peek")) reading.markRead();
}

function* unreadText(reading: Reading, timelines: Timeline[]): Generator<string> {
  const isDecorated = isTerminal(1);
  const decorate = decorator();
  for (const timeline of timelines) {
    if (isDecorated) yield `${painter()("reverse", ` ${safeText(timeline.name)} `)}\n`;
    for (const entries of reading.batches(timeline)) {
      // The original C++ msync wrote other people's terminal escapes into its lists as they came.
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
    wrapLine(line, width, { keepsUrls: true })
      .map((part) => paint(styleOf(line), part))
      .join("\n");
  return (text) => text.split("\n").map(decorateLine).join("\n");
}

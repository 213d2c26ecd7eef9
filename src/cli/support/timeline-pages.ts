// How `read` shows timelines on a terminal.
import type { Account } from "../../app/accounts.ts";
import { groupedEntries } from "../../app/reading/compact.ts";
import type { Stretch } from "../../app/reading/timelines.ts";
import { COUNTS_LINE, FIELD_LINE, NOTIFICATION_LINE, SEPARATOR } from "../../formats/list/syntax.ts";
import type { Style } from "../../formats/text/style.ts";
import { safeText } from "../../formats/text/text.ts";
import { wrapLine } from "../../formats/text/wrap.ts";
import { shownName } from "../../model/timeline.ts";
import { Cards } from "./cards.ts";
import type { Call } from "./command.ts";
import { page, painter, type Shown } from "./display.ts";
import { terminalWidth } from "./terminal.ts";

const FIELD_STYLES: Record<string, Style | undefined> = {
  author: "bold",
  "boosted by": "cyan",
  cw: "yellow",
  filtered: "yellow",
  "local only": "yellow",
  sensitive: "yellow",
  deleted: "yellow",
  gap: "yellow",
  body: undefined,
  "quote filtered": "yellow",
  "quote body": undefined,
  "quote description": undefined,
  "quote option": undefined,
  description: undefined,
};

export function pageTimelines(call: Call, account: Account, stretches: Stretch[]): Promise<Shown> {
  return page(textOf(call, account, stretches));
}

function* textOf(call: Call, account: Account, stretches: Stretch[]): Generator<string> {
  const cards = !call.flag("raw") && new Cards(call, account);
  const decorate = decorator();
  for (const { timeline, batches } of stretches) {
    yield `${painter()("reverse", ` ${safeText(shownName(timeline))} `)}\n`;
    if (cards) yield* cards.textOf(groupedEntries(batches));
    else for (const entries of batches) yield decorate(safeText(entries.join("")));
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
    wrapLine(line, width, { keepsUrls: true, keepsWords: true })
      .map((part) => paint(styleOf(line), part))
      .join("\n");
  return (text) => text.split("\n").map(decorateLine).join("\n");
}

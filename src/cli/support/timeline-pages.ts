// How `read` shows timelines on a terminal.

import type { Account } from "../../app/accounts.ts";
import { selectedGroups, selectedTexts, selectionOf } from "../../app/reading/compact.ts";
import { describeHidden, Mutes } from "../../app/reading/hiding.ts";
import { Lens } from "../../app/reading/lens.ts";
import type { Stretch } from "../../app/reading/timelines.ts";
import { COUNTS_LINE, FIELD_LINE, NOTIFICATION_LINE, SEPARATOR } from "../../formats/list/syntax.ts";
import type { Style } from "../../formats/text/style.ts";
import { safeText } from "../../formats/text/text.ts";
import { wrapLine } from "../../formats/text/wrap.ts";
import { shownName } from "../../model/timeline.ts";
import { Cards } from "./cards.ts";
import type { Call } from "./command.ts";
import { page, painter, type Shown } from "./display.ts";
import { keepMemoryLowest } from "./memory.ts";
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
  keepMemoryLowest();
  const [lens, mutes] = [new Lens(account), new Mutes(account)];
  // Counted before the pager starts, so that the index is built while its progress can be seen.
  const parts = stretches.map((stretch) => {
    const selection = selectionOf(stretch, mutes);
    return { stretch, selection, hidden: lens.index.count(selection).hidden };
  });
  function* texts(): Generator<string> {
    const [cards, decorate, paint] = [!call.flag("raw") && new Cards(call, lens), decorator(), painter()];
    for (const { stretch, selection, hidden } of parts) {
      yield `${paint("reverse", ` ${safeText(shownName(stretch.timeline))} `)}\n`;
      if (hidden > 0) yield `${paint("dim", describeHidden(hidden))}\n`;
      if (cards) yield* cards.textOf(selectedGroups(lens, stretch, selection));
      else
        for (const entries of selectedTexts(lens, stretch, selection))
          yield decorate(safeText(entries.join("")));
    }
  }
  return page(texts());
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

import type { Style } from "../formats/text/style.ts";
import { safeText } from "../formats/text/text.ts";
import { widthOf, wrapLine } from "../formats/text/wrap.ts";
import { rowsOf } from "./long-lines.ts";
import type { Row } from "./screen.ts";
import type { Scroller } from "./scroller.ts";
import type { Ui } from "./ui.ts";

/** A scroller's lines, with a bar beside the selected item and a dot at each unread one. */
export function markedRows<Item>(
  ui: Ui,
  scroller: Scroller<Item>,
  isUnread?: (item: Item) => boolean,
): Row[] {
  const { selected } = scroller;
  // A mark has one column, and some terminals give these two.
  const [bar, dot] = widthOf("▌") === 1 ? ["▌", "•"] : [">", "*"];
  return scroller.lines().map(({ item, text, isFirst, isGap }) => {
    const isNew = isFirst && item !== undefined && isUnread?.(item);
    return { mark: item === selected && !isGap ? bar : isNew ? ui.paint("cyan", dot) : " ", text };
  });
}

export function wrapped({ paint, width }: Ui, style: Style | undefined, text: string, indent = ""): string[] {
  return safeText(text)
    .split("\n")
    .flatMap((line) => wrapLine(indent + line, width, { keepsUrls: true }))
    .flatMap((line) => rowsOf(paint(style, line), width));
}

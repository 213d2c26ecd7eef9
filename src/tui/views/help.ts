import type { Shelf } from "../../app/reader/shelf.ts";
import { widthOf, wrapLine } from "../../formats/text/wrap.ts";
import { type Command, HELP } from "../commands.ts";
import type { Row } from "../screen.ts";
import { Scroller } from "../scroller.ts";
import type { Hint, Ui, View } from "../ui.ts";

const KEY_COLUMNS = 16;

export class HelpView implements View {
  readonly title = "keys";
  readonly scope = "everywhere";
  readonly hint: Hint[] = [
    ["next", "down"],
    ["previous", "up"],
    ["quit", "back"],
  ];
  /** The help is the end of an empty list, which the scroller pages through like any tall item. */
  readonly scroller = new Scroller<never>({ items: () => [], linesOf: () => this.lines() });

  constructor(
    private readonly ui: Ui,
    readonly shelf: Shelf,
  ) {}

  rows(): Row[] {
    return this.scroller.lines().map(({ text }) => ({ mark: " ", text }));
  }

  jump(place: "start" | "unread" | "end"): void {
    this.scroller.select(undefined, place === "end" ? -Infinity : 0);
  }

  press(): void {}

  work(): "idle" {
    return "idle";
  }

  refresh(): void {}

  private lines(): string[] {
    const { paint, width, keys } = this.ui;
    const wrap = (text: string, room: number): string[] => wrapLine(text, room, { keepsUrls: false });
    return Object.entries(HELP).flatMap(([heading, lines]) => [
      paint("bold", heading),
      ...lines.flatMap(({ commands, meaning }) => {
        const names = (Object.keys(commands) as Command[]).map(
          (command) => keys.keysOf(command).join(" ") || "none",
        );
        // Where a command has several keys, a comma shows whose each is.
        const left = wrap(names.join(names.join("").includes(" ") ? ", " : " "), KEY_COLUMNS - 2);
        const right = wrap(meaning, width - KEY_COLUMNS);
        return (left.length > right.length ? left : right).map((_, row) => {
          const shown = left[row] ?? "";
          return ` ${paint("cyan", shown)}${" ".repeat(KEY_COLUMNS - 1 - widthOf(shown))}${right[row] ?? ""}`;
        });
      }),
    ]);
  }
}

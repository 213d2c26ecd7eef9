import type { Shelf } from "../../app/reader/shelf.ts";
import { wrapLine } from "../../formats/text/wrap.ts";
import type { Row } from "../screen.ts";
import { Scroller } from "../scroller.ts";
import type { Ui, View } from "../ui.ts";

const KEY_COLUMNS = 11;

export const KEYS: [heading: string, keys: [keys: string, meaning: string][]][] = [
  [
    "Moving",
    [
      ["j k ↓ ↑", "Next or previous post. A post that you pass counts as read."],
      ["Space -", "A page down or up"],
      ["g G u", "The start, the end, the first unread post"],
      ["R", "Count all up to here as read"],
      ["Tab h l", "Next or previous timeline; also ← → and 1 to 9"],
      ["O", "The outbox"],
      ["a", "The next account"],
      ["/", "Search all the lists"],
      ["q Esc", "Back, or with q quit"],
    ],
  ],
  [
    "A post",
    [
      ["f b m", "Fav, boost, bookmark; again to undo"],
      ["r Q c", "Reply, quote, compose"],
      ["v", "Vote"],
      ["Enter", "Show or fold what a warning covers"],
      ["t", "The thread; there, fetch the rest"],
      ["o", "Open a link or an attachment"],
      ["p", "View the pictures, or queue their download"],
      ["D", "Queue the download of all attachments in full"],
      ["P", "Show or hide pictures among the posts"],
      ["T", "Mute the thread; again to undo"],
      ["e d i", "Edit, delete or pin your own post"],
    ],
  ],
  [
    "Its author",
    [
      ["F M B", "Follow, mute, block; again to undo"],
      ["Z", "Mute for a while"],
      ["L", "Add to a list"],
      ["W", "Fetch the profile and recent posts"],
      ["A X", "Accept or reject a request"],
    ],
  ],
  ["A search", [["s", "Have the next sync ask the server too"]]],
  [
    "The outbox",
    [
      ["e d r", "Edit, remove, retry"],
      ["y", "Approve what an assistant has proposed"],
    ],
  ],
  ["Online", [["S", "Sync this account; again to stop"]]],
];

export class HelpView implements View {
  readonly title = "keys";
  readonly hint = "j k scroll  q back";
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
    const { paint, width } = this.ui;
    return KEYS.flatMap(([heading, keys]) => [
      paint("bold", heading),
      ...keys.flatMap(([names, meaning]) =>
        wrapLine(meaning, width - KEY_COLUMNS, { keepsUrls: false }).map(
          (line, index) => paint("cyan", (index === 0 ? ` ${names}` : "").padEnd(KEY_COLUMNS)) + line,
        ),
      ),
    ]);
  }
}

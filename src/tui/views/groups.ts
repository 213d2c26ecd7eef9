import type { Changes, Shelf } from "../../app/reader/shelf.ts";
import type { Command } from "../commands.ts";
import { markedRows, wrapped } from "../rows.ts";
import type { Row } from "../screen.ts";
import { Scroller } from "../scroller.ts";
import type { Hint, Ui, View } from "../ui.ts";

/** What the overview and the conversations share: a list of groups of posts, each to open or to mark as read. */
export abstract class GroupsView<Group extends { key: string }> implements View {
  abstract readonly title: string;
  readonly scope = "posts";
  readonly hint: Hint[] = [
    ["show", "open"],
    ["mark-read", "mark as read"],
    ["undo", "undo"],
    ["quit", "back"],
  ];
  readonly scroller: Scroller<Group>;
  protected groups: Group[] = [];
  private isStale = true;
  private basis = "";

  constructor(
    protected readonly ui: Ui,
    readonly shelf: Shelf,
  ) {
    this.scroller = new Scroller({
      items: () => this.groups,
      linesOf: (group) => (group ? this.linesOf(group) : wrapped(ui, "dim", this.endText())),
      gapAfter: (group) => this.gapAfter(group),
    });
  }

  protected abstract load(): Group[];
  protected abstract linesOf(group: Group): string[];
  protected abstract endText(): string;
  protected abstract open(group: Group): void;
  protected abstract markRead(group: Group): void;

  rows(): Row[] {
    const basis = this.shelf.positions.map(({ counts }) => counts.shown).join();
    if (this.isStale || basis !== this.basis) {
      [this.isStale, this.basis] = [false, basis];
      // A group keeps its object, so that the selection stays on it while others come and go.
      const known = new Map(this.groups.map((group) => [group.key, group]));
      this.scroller.keepingPlace(() => {
        this.groups = this.load().map((group) => Object.assign(known.get(group.key) ?? {}, group));
      });
    }
    return markedRows(this.ui, this.scroller, (group) => this.isUnread(group));
  }

  jump(place: "start" | "unread" | "end"): void {
    this.scroller.select(place === "end" ? undefined : this.groups[0]);
  }

  press(command: Command): void {
    const group = this.scroller.selected;
    if (group && command === "show") this.open(group);
    else if (group && command === "mark-read") this.markRead(group);
  }

  work(): "idle" {
    return "idle";
  }

  refresh({ arePostsChanged }: Changes): void {
    this.isStale ||= arePostsChanged;
  }

  protected loadAgain(): void {
    this.isStale = true;
  }

  protected gapAfter(_group: Group): string[] {
    return [""];
  }

  protected isUnread(_group: Group): boolean {
    return false;
  }
}

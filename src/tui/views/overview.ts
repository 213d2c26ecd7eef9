import type { Position } from "../../app/reader/position.ts";
import type { Shelf } from "../../app/reader/shelf.ts";
import { overviewOf, SECTIONS, type UnreadGroup } from "../../app/reading/overview.ts";
import { plural } from "../../formats/text/text.ts";
import { clip } from "../../formats/text/wrap.ts";
import { shownName } from "../../model/timeline.ts";
import type { Ui } from "../ui.ts";
import { GroupsView } from "./groups.ts";
import { TimelineView } from "./timeline.ts";

/** A line without a group stands for the rest of its section. */
interface Line {
  key: string;
  section: string;
  text: string;
  group?: UnreadGroup;
  /** The first line of a section carries its name. */
  isFirst: boolean;
  isLast: boolean;
}

const NAME_COLUMNS = 9;
/** With less room, a section's name stands above its lines. */
const WIDE_ENOUGH = 50;

/** What is unread in a timeline. At first each section shows as many groups as lets all four fit on the screen. */
export class OverviewView extends GroupsView<Line> {
  private readonly expanded = new Set<string>();

  constructor(
    ui: Ui,
    shelf: Shelf,
    private readonly position: Position,
  ) {
    super(ui, shelf);
  }

  get title(): string {
    return `${shownName(this.position.timeline)}: ${this.position.counts.shown} unread`;
  }

  protected load(): Line[] {
    const { index } = this.shelf.lens;
    const { unread, counts } = this.position;
    const overview = index.together(() => overviewOf(index, unread), unread);
    const sections = SECTIONS.filter((section) => overview[section].length > 0);
    const rows = Math.max(3, Math.floor(this.scroller.height / sections.length) - (this.isWide ? 1 : 2));
    const digits = String(counts.shown).length;
    return sections.flatMap((section) => {
      const all = overview[section];
      const shown = this.expanded.has(section) || all.length <= rows ? all : all.slice(0, rows - 1);
      const lines = [
        ...shown.map((group) => ({
          text: `${String(group.count).padStart(digits)}  ${group.label}`,
          group,
        })),
        ...(shown === all
          ? []
          : [{ group: undefined, text: `${" ".repeat(digits)}  and ${all.length - shown.length} more` }]),
      ];
      return lines.map((line, at) => ({
        ...line,
        // By its place, so that the selection goes to the group that moves up when one has been read.
        key: `${section} ${at}`,
        section,
        isFirst: at === 0,
        isLast: at === lines.length - 1,
      }));
    });
  }

  protected linesOf({ section, text, group, isFirst }: Line): string[] {
    const { paint, width } = this.ui;
    const line = (room: number): string => paint(group ? undefined : "dim", clip(text, room));
    if (this.isWide)
      return [paint("cyan", (isFirst ? section : "").padEnd(NAME_COLUMNS)) + line(width - NAME_COLUMNS)];
    return [...(isFirst ? [paint("cyan", section)] : []), line(width)];
  }

  protected override gapAfter({ isLast }: Line): string[] {
    return isLast ? [""] : [];
  }

  protected endText(): string {
    return this.position.counts.shown > 0 ? "" : "Nothing is unread.";
  }

  protected open({ section, group }: Line): void {
    const { ui, shelf, position } = this;
    if (group) {
      const { from, notNamed } = position.unread;
      const selection = { ...group.narrowing, from, notNamed };
      ui.open(new TimelineView(ui, shelf, position, { labels: [group.label], selection }));
    } else {
      this.expanded.add(section);
      this.loadAgain();
    }
  }

  protected markRead({ group }: Line): void {
    if (!group) return;
    const { ui, shelf, position } = this;
    shelf.noteMarking(position.mark(shelf.lens.index.rows({ ...position.unread, ...group.narrowing })));
    ui.say(
      `${plural(group.count, "entry counts", "entries count")} as read. ${ui.keys.keyOf("undo")} undoes that.`,
    );
  }

  private get isWide(): boolean {
    return this.ui.width >= WIDE_ENOUGH;
  }
}

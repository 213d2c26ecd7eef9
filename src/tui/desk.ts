import type { Account } from "../app/accounts.ts";
import type { Position } from "../app/reader/position.ts";
import { Shelf } from "../app/reader/shelf.ts";
import { shownName } from "../model/timeline.ts";
import type { Ui, View } from "./ui.ts";
import { OUTBOX, OutboxView } from "./views/outbox.ts";
import { TimelineView } from "./views/timeline.ts";

export interface Tab {
  name: string;
  /** The unread or queued entries, or empty for none. */
  count: string;
}

/** One account's views: a tab for each timeline and the outbox, and what has been opened over the current tab. */
export class Desk {
  readonly shelf: Shelf;
  tab = "home";
  private readonly tabViews = new Map<string, View>();
  private opened: View[] = [];

  constructor(
    private readonly ui: Ui,
    account: Account,
  ) {
    this.shelf = new Shelf(account);
  }

  get tabs(): Tab[] {
    const { positions, marks, proposalCount } = this.shelf;
    const timelines = positions.map(({ timeline, counts }) => ({
      name: shownName(timeline),
      count: String(counts.shown || ""),
    }));
    return [...timelines, { name: OUTBOX, count: String(marks.length + proposalCount || "") }];
  }

  /** That of the current tab, or from the outbox that of home. */
  get position(): Position {
    const { positions } = this.shelf;
    return positions.find(({ timeline }) => shownName(timeline) === this.tab) ?? (positions[0] as Position);
  }

  /** The view that lies over the tab, if any. */
  get top(): View | undefined {
    return this.opened.at(-1);
  }

  get view(): View {
    const { ui, shelf, tab } = this;
    if (!this.tabViews.has(tab)) {
      this.tabViews.set(
        tab,
        tab === OUTBOX ? new OutboxView(ui, shelf) : new TimelineView(ui, shelf, this.position),
      );
    }
    return this.top ?? (this.tabViews.get(tab) as View);
  }

  open(view: View): void {
    this.opened.push(view);
  }

  /** False if nothing was open over the tab. */
  back(): boolean {
    return this.opened.pop() !== undefined;
  }

  showTab(name: string | undefined): void {
    if (name !== undefined) [this.tab, this.opened] = [name, []];
  }

  stepTab(step: 1 | -1): void {
    const names = this.tabs.map(({ name }) => name);
    this.showTab(names.at((names.indexOf(this.tab) + step) % names.length));
  }

  /** Gives whether anything may look different. */
  refresh(): boolean {
    const changes = this.shelf.refresh();
    for (const view of [...this.tabViews.values(), ...this.opened]) view.refresh(changes);
    return changes.isChanged;
  }
}

import { personOf } from "../formats/list/grouping.ts";
import { compose } from "./actions/writing.ts";
import type { Command } from "./commands.ts";
import type { Desk } from "./desk.ts";
import type { Ui } from "./ui.ts";
import { ConversationsView } from "./views/conversations.ts";
import { HelpView } from "./views/help.ts";
import { OUTBOX } from "./views/outbox.ts";
import { OverviewView } from "./views/overview.ts";
import { PersonView, SearchView } from "./views/results.ts";

/** The commands that do the same in every view. */
const COMMON: Partial<Record<Command, (desk: Desk, ui: Ui) => unknown>> = {
  next: ({ view }) => view.scroller.down(),
  previous: ({ view }) => view.scroller.up(),
  "page-down": ({ view }) => view.scroller.pageDown(),
  "page-up": ({ view }) => view.scroller.pageUp(),
  "half-page-down": ({ view }) => view.scroller.halfDown(),
  "half-page-up": ({ view }) => view.scroller.halfUp(),
  start: ({ view }) => view.jump("start"),
  end: ({ view }) => view.jump("end"),
  unread: ({ view }) => view.jump("unread"),
  "next-tab": (desk) => desk.stepTab(1),
  "previous-tab": (desk) => desk.stepTab(-1),
  outbox: (desk) => desk.showTab(OUTBOX),
  back: (desk) => desk.back(),
  help: (desk, ui) => (desk.view instanceof HelpView ? desk.back() : ui.open(new HelpView(ui, desk.shelf))),
  overview: (desk, ui) =>
    desk.view instanceof OverviewView
      ? desk.back()
      : ui.open(new OverviewView(ui, desk.shelf, desk.position)),
  conversations: (desk, ui) =>
    desk.view instanceof ConversationsView ? desk.back() : ui.open(new ConversationsView(ui, desk.shelf)),
  undo,
  search,
  person,
  compose: ({ shelf }, ui) => compose(ui, shelf),
  thumbnails: (_, ui) => togglePictures(ui),
};

export async function pressOnDesk(command: Command, desk: Desk, ui: Ui): Promise<void> {
  const act = COMMON[command];
  await (act ? act(desk, ui) : desk.view.press(command));
}

function undo({ shelf }: Desk, ui: Ui): void {
  ui.say(shelf.undoMarking() ? "That is unread again." : "There is no marking to undo.");
  ui.invalidate();
}

async function search({ shelf }: Desk, ui: Ui): Promise<void> {
  const typed = await ui.ask("Search:");
  if (typed) ui.open(new SearchView(ui, shelf, typed));
}

function person({ shelf, view: { entry } }: Desk, ui: Ui): void {
  const handle = entry && personOf(entry);
  if (handle) ui.open(new PersonView(ui, shelf, handle));
  else ui.say("There is nobody here.");
}

function togglePictures(ui: Ui): void {
  ui.thumbnails.isOn = !ui.thumbnails.isOn;
  ui.say(`Pictures among the posts are ${ui.thumbnails.isOn ? "shown" : "hidden"}.`);
  ui.invalidate();
}

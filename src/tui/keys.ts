import { compose } from "./actions/writing.ts";
import type { Desk } from "./desk.ts";
import type { Ui } from "./ui.ts";
import { HelpView } from "./views/help.ts";
import { OUTBOX } from "./views/outbox.ts";
import { SearchView } from "./views/search.ts";

/** The keys that do the same in every view. `views/help.ts` lists all keys for the user. */
const COMMON: [keys: string[], act: (desk: Desk, ui: Ui, key: string) => unknown][] = [
  [["j", "DOWN"], ({ view }) => view.scroller.down()],
  [["k", "UP"], ({ view }) => view.scroller.up()],
  [[" ", "PAGE_DOWN", "CTRL_F"], ({ view }) => view.scroller.pageDown()],
  [["-", "PAGE_UP", "CTRL_B"], ({ view }) => view.scroller.pageUp()],
  [["g", "HOME"], ({ view }) => view.jump("start")],
  [["G", "END"], ({ view }) => view.jump("end")],
  [["u"], ({ view }) => view.jump("unread")],
  [["TAB", "l", "RIGHT"], (desk) => desk.stepTab(1)],
  [["SHIFT_TAB", "h", "LEFT"], (desk) => desk.stepTab(-1)],
  [[..."123456789"], (desk, _, key) => desk.showTab(desk.tabs[Number(key) - 1]?.name)],
  [["O"], (desk) => desk.showTab(OUTBOX)],
  [["ESCAPE"], (desk) => desk.back()],
  [
    ["?"],
    (desk, ui) => (desk.view instanceof HelpView ? desk.back() : ui.open(new HelpView(ui, desk.shelf))),
  ],
  [["/"], search],
  [["c"], ({ shelf }, ui) => compose(ui, shelf)],
  [["P"], (_, ui) => togglePictures(ui)],
];

export async function pressOnDesk(key: string, desk: Desk, ui: Ui): Promise<void> {
  const act = COMMON.find(([keys]) => keys.includes(key))?.[1];
  await (act ? act(desk, ui, key) : desk.view.press(key));
}

async function search({ shelf }: Desk, ui: Ui): Promise<void> {
  const typed = await ui.ask("Search:");
  if (typed) ui.open(new SearchView(ui, shelf, typed));
}

function togglePictures(ui: Ui): void {
  ui.thumbnails.isOn = !ui.thumbnails.isOn;
  ui.say(`Pictures among the posts are ${ui.thumbnails.isOn ? "shown" : "hidden"}.`);
  ui.invalidate();
}

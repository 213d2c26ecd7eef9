// The top and bottom lines of the screen.
import { graphemes, safeLine } from "../formats/text/text.ts";
import { clip, widthOf } from "../formats/text/wrap.ts";
import type { Desk } from "./desk.ts";
import { wrapped } from "./rows.ts";
import type { Hint, Ui } from "./ui.ts";

const ANSWER_COLUMNS = 8;

/** As many tabs as fit around the current one. */
export function topLine({ paint, width }: Ui, desk: Desk): string {
  if (desk.top) return paint("reverse", ` ${clip(desk.top.title, width - 2)} `);
  const { tabs } = desk;
  const current = tabs.findIndex(({ name }) => name === desk.tab);
  const labels = tabs.map(
    ({ name, count }) => ` ${[clip(name, Math.min(24, width - 9)), count].filter(Boolean).join(" ")} `,
  );
  let [first, end] = [0, tabs.length];
  const fits = (): boolean =>
    widthOf(labels.slice(first, end).join("")) + Number(first > 0) + Number(end < tabs.length) <= width;
  while (!fits() && end - first > 1) {
    if (end - 1 - current >= current - first) end--;
    else first++;
  }
  const shown = labels.map((label, index) =>
    paint(index === current ? "reverse" : tabs[index]?.count ? "bold" : "dim", label),
  );
  return `${first > 0 ? "‹" : ""}${shown.slice(first, end).join("")}${end < tabs.length ? "›" : ""}`;
}

/** The keys that fit, after `? help`, and the account at the right where there is room. */
export function hintLine({ paint, width, keys: keymap }: Ui, hint: Hint[], account: string): string {
  const name = clip(account, width - 9);
  const keys = [["help", "help"] satisfies Hint, ...hint].flatMap(([command, word]) =>
    keymap
      .keysOf(command)
      .slice(0, 1)
      .map((key) => `${key} ${word}`),
  );
  while (keys.length > 1 && widthOf(keys.join("  ")) + 2 + widthOf(name) > width) keys.pop();
  const text = keys.join("  ");
  return paint("dim", `${text}${" ".repeat(Math.max(1, width - widthOf(text) - widthOf(name)))}${name}`);
}

/** A question, with the end of what has been typed and a cursor. */
export function promptLines(ui: Ui, question: string, typed: string, menu: string[]): string[] {
  const asked = wrapped(ui, "bold", question);
  // An answer that would have next to no room beside the question gets a line of its own.
  if (ui.width - widthOf(asked.at(-1) ?? "") < ANSWER_COLUMNS) asked.push("");
  const room = ui.width - widthOf(asked.at(-1) ?? "") - 2;
  const characters = graphemes(safeLine(typed));
  while (characters.length > 0 && widthOf(characters.join("")) > room) characters.shift();
  const last = `${asked.pop()} ${characters.join("")}${ui.paint("reverse", " ")}`;
  const rule = menu.length > 0 ? [ui.paint("dim", "─".repeat(ui.width / widthOf("─")))] : [];
  return [
    ...rule,
    ...menu.flatMap((line) => wrapped(ui, undefined, clip(line, 3 * ui.width))),
    ...asked,
    last,
  ];
}

import type { Changes, Shelf } from "../app/reader/shelf.ts";
import type { ListEntry } from "../formats/list/parse.ts";
import type { Paint } from "../formats/text/style.ts";
import type { Command, Scope } from "./commands.ts";
import type { Keymap } from "./keymap.ts";
import type { Thumbnails } from "./pictures/thumbnails.ts";
import type { Row } from "./screen.ts";
import type { Scroller } from "./scroller.ts";
import type { Terminal } from "./terminal.ts";

/** What views and actions can ask of the reader. */
export interface Ui {
  readonly terminal: Terminal;
  readonly paint: Paint;
  readonly keys: Keymap;
  readonly thumbnails: Thumbnails;
  /** The columns that a view's lines may take. */
  readonly width: number;
  /** Grows whenever something has happened after which posts may look different. */
  readonly epoch: number;
  /** Shows a message until the next key. */
  say(message: string): void;
  /** Asks for a line, or with `oneKey` for a key, under a menu if one is given. Undefined if the user backs out. */
  ask(question: string, options?: { menu?: string[]; oneKey?: boolean }): Promise<string | undefined>;
  /** Lays a view over the current one, until the user goes back. */
  open(view: View): void;
  /** Has everything drawn again soon. */
  invalidate(): void;
  /** Runs a program that takes over the terminal. */
  away<Result>(work: () => Promise<Result>): Promise<Result>;
  /** Shows raw output in place of the whole screen, until a key is pressed. Gives that key's name. */
  cover(output: string): Promise<string>;
}

export type Hint = [command: Command, word: string];

export interface View {
  readonly shelf: Shelf;
  readonly title: string;
  readonly scope: Scope;
  /** The most useful commands, for the bottom line. */
  readonly hint: Hint[];
  /** The selected post, in a view that has posts. */
  readonly entry?: ListEntry;
  readonly scroller: Pick<
    Scroller<unknown>,
    "height" | "up" | "down" | "pageUp" | "pageDown" | "halfUp" | "halfDown"
  >;
  rows(): Row[];
  jump(place: "start" | "unread" | "end"): void;
  /** Deals with a command that is not the same in every view. */
  press(command: Command): void | Promise<void>;
  /** Takes one step of background work. `changed` means that the screen may have to be drawn again. */
  work(): "idle" | "busy" | "changed";
  refresh(changes: Changes): void;
}

export async function confirm(ui: Ui, question: string): Promise<boolean> {
  return (await ui.ask(`${question} [y/N]`, { oneKey: true }))?.toLowerCase() === "y";
}

/** Asks which of the labels is meant, unless there is only one. */
export async function choose(ui: Ui, question: string, labels: string[]): Promise<number | undefined> {
  if (labels.length === 1) return 0;
  const menu = labels.map((label, index) => `${index + 1}. ${label}`);
  const answer = await ui.ask(`${question} 1-${labels.length}:`, { menu, oneKey: labels.length < 10 });
  return labels[Number(answer) - 1] === undefined ? undefined : Number(answer) - 1;
}

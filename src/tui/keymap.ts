import { MsyncError } from "../model/errors.ts";
import { type Binding, type Command, type Scope, USUAL_BINDINGS } from "./commands.ts";

/** By terminal-kit's names: how a key is shown, and what else may be typed for it. */
const NAMED_KEYS: Record<string, [shown: string, ...spellings: string[]]> = {
  " ": ["Space"],
  ENTER: ["Enter", "return", "ctrl-m"],
  TAB: ["Tab", "ctrl-i"],
  SHIFT_TAB: ["Shift-Tab"],
  ESCAPE: ["Esc", "escape"],
  BACKSPACE: ["Backspace", "ctrl-h"],
  DELETE: ["Del", "delete"],
  INSERT: ["Insert"],
  HOME: ["Home"],
  END: ["End"],
  PAGE_UP: ["PgUp", "pageup", "page-up"],
  PAGE_DOWN: ["PgDn", "pagedown", "page-down"],
  UP: ["↑", "up"],
  DOWN: ["↓", "down"],
  LEFT: ["←", "left"],
  RIGHT: ["→", "right"],
};
/** They quit, redraw and suspend, whatever the file says. A terminal sends the last one for Enter. */
const FIXED_KEYS = ["CTRL_C", "CTRL_L", "CTRL_Z", "CTRL_J"];

export function parseKey(typed: string): string {
  if ([...typed].length === 1 && !/[↑↓←→]/.test(typed)) return typed;
  const word = typed.toLowerCase().replace(/^(ctrl|control|c)[-+]|^\^/, "ctrl-");
  const named = Object.entries(NAMED_KEYS).find(([, names]) =>
    names.some((name) => name.toLowerCase() === word),
  );
  const key =
    named?.[0] ?? (/^(ctrl-[a-z]|f[1-9]|f1[0-2])$/.test(word) && word.toUpperCase().replace("-", "_"));
  if (!key)
    throw new MsyncError(
      `"${typed}" is no key; write one character, or a name such as Space, Enter, Down, F2 or Ctrl-N.`,
    );
  if (FIXED_KEYS.includes(key)) throw new MsyncError(`${typed} cannot be given another meaning.`);
  return key;
}

function shownKey(key: string): string {
  return NAMED_KEYS[key]?.[0] ?? key.replace("CTRL_", "Ctrl-");
}

export function overlaps(one: Binding, other: Binding): boolean {
  return one.scope === other.scope || [one.scope, other.scope].includes("everywhere");
}

/** The keys in force. */
export class Keymap {
  private readonly bindings: Binding[];

  /** A key that the user has chosen is taken away from the command that usually has it. */
  constructor(chosen: Binding[]) {
    this.bindings = USUAL_BINDINGS.map((usual) => {
      const taken = chosen.flatMap((own) => (overlaps(own, usual) ? own.keys : []));
      const left = { ...usual, keys: usual.keys.filter((key) => !taken.includes(key)) };
      return chosen.find(({ command }) => command === usual.command) ?? left;
    });
  }

  commandFor(key: string, inView: Scope): Command | undefined {
    return this.bindings.find(
      ({ keys, scope }) => keys.includes(key) && [inView, "everywhere"].includes(scope),
    )?.command;
  }

  keysOf(wanted: Command): string[] {
    return this.bindings.find(({ command }) => command === wanted)?.keys.map(shownKey) ?? [];
  }

  /** For a message. */
  keyOf(command: Command): string {
    return this.keysOf(command)[0] ?? `(no key for ${command})`;
  }
}

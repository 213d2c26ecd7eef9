// `reader.config`, in which the user changes the reader's keys and colours.
import { type Palette, parseLook, STYLE_NAMES } from "../formats/text/style.ts";
import { suggestion } from "../formats/text/suggest.ts";
import { unquote } from "../formats/text/text.ts";
import { MsyncError, messageOf } from "../model/errors.ts";
import { type Binding, USUAL_BINDINGS } from "./commands.ts";
import { Keymap, overlaps, parseKey } from "./keymap.ts";

export interface Preferences {
  keymap: Keymap;
  palette: Partial<Palette>;
}

const SETTING = /^(key|colou?r)\.([\w-]+)\s*=\s*(\S.*?)(?:\s+#\s.*)?$/i;

/** The last line for a name counts. */
export function parsePreferences({ file, text }: { file: string; text: string }): Preferences {
  const [bindings, palette] = [new Map<string, Binding>(), {} as Partial<Palette>];
  for (const [index, line] of text.split("\n").entries()) {
    if (/^\s*(#|$)/.test(line)) continue;
    try {
      const [, kind, typedName = "", value = ""] = SETTING.exec(line.trim()) ?? [];
      if (!kind) throw new MsyncError('It should read "key.NAME = KEYS" or "colour.NAME = LOOK".');
      const name = typedName.toLowerCase().replaceAll("_", "-");
      const words = (value.length > 2 ? unquote(value) : value).split(/\s+/);
      if (kind.toLowerCase() === "key") {
        bindings.delete(name);
        bindings.set(name, bindingOf(name, words, [...bindings.values()]));
      } else {
        const style = STYLE_NAMES.get(name);
        if (!style)
          throw new MsyncError(`There is no colour "${name}"; ${suggestion(name, [...STYLE_NAMES.keys()])}`);
        palette[style] = parseLook(words);
      }
    } catch (error) {
      throw new MsyncError(`${file}, line ${index + 1}: ${messageOf(error)}`);
    }
  }
  return { keymap: new Keymap([...bindings.values()]), palette };
}

function bindingOf(name: string, words: string[], others: Binding[]): Binding {
  const usual = USUAL_BINDINGS.find(({ command }) => command === name);
  const names = USUAL_BINDINGS.map(({ command }) => command);
  if (!usual) throw new MsyncError(`There is no command "${name}"; ${suggestion(name, names)}`);
  const keys =
    words.join().toLowerCase() === "none" ? [] : words.map((word) => parseKey(word.replace(/(?<=.),$/, "")));
  const rival = others.find(
    (other) => overlaps(other, usual) && other.keys.some((key) => keys.includes(key)),
  );
  if (rival) throw new MsyncError(`key.${rival.command} has one of these keys already.`);
  return { ...usual, keys };
}

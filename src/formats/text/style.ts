import { MsyncError } from "../../model/errors.ts";

const USUAL_CODES = { bold: "1", dim: "2", reverse: "7", green: "32", yellow: "33", cyan: "36" };

export type Style = keyof typeof USUAL_CODES;
/** For each style, the numbers of its escape sequence. */
export type Palette = Record<Style, string>;
/** Wraps text that has been made safe in a terminal's escapes for a style. */
export type Paint = (style: Style | undefined, text: string) => string;

/** The user knows the styles by what they are used for. */
export const STYLE_NAMES = new Map<string, Style>([
  ["name", "bold"],
  ["detail", "dim"],
  ["title", "reverse"],
  ["done", "green"],
  ["warning", "yellow"],
  ["accent", "cyan"],
]);

const COLOURS = ["black", "red", "green", "yellow", "blue", "magenta", "cyan", "white"];
const EFFECTS = ["plain", "bold", "dim", "italic", "underline", "", "", "reverse"];

/** `emphasis` is for a full screen under `NO_COLOR`, which still has to show what is selected. */
export function painterFor(level: "none" | "emphasis" | "colour", palette: Partial<Palette> = {}): Paint {
  const codes = level === "colour" ? { ...USUAL_CODES, ...palette } : USUAL_CODES;
  return (style, text) => {
    const code = style && codes[style];
    const isAllowed = level === "colour" || (level === "emphasis" && code?.length === 1);
    return code && text && isAllowed ? `\x1b[${code}m${text}\x1b[0m` : text;
  };
}

/** The numbers for words such as `bold red on-black`. */
export function parseLook(words: string[]): string {
  const codeOf = (word: string): string | number => {
    const [, on, bright, name = ""] = /^(on-)?(bright-?)?(.*)$/.exec(word.toLowerCase()) ?? [];
    const base = on ? 40 : 30;
    if (COLOURS.includes(name)) return base + (bright ? 60 : 0) + COLOURS.indexOf(name);
    if (/^\d+$/.test(name) && Number(name) < 256) return `${base + 8};5;${Number(name)}`;
    if (/^#[\da-f]{6}$/.test(name)) return `${base + 8};2;${Buffer.from(name.slice(1), "hex").join(";")}`;
    if (EFFECTS.includes(word.toLowerCase())) return EFFECTS.indexOf(word.toLowerCase());
    const known = [...COLOURS, ...EFFECTS.filter(Boolean)].join(", ");
    throw new MsyncError(`"${word}" is no colour; use ${known}, bright-red, on-blue, 0 to 255 or #rrggbb.`);
  };
  return words.map(codeOf).join(";");
}

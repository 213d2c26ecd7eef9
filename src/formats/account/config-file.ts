import { unquote } from "../text/text.ts";

const SETTING = /^\s*([^#=\s][^=]*?)\s*=\s*(.*?)\s*$/s;

/**
 * Splits a line into key and value. The key is lower-cased up to its first colon. What follows may be a
 * list's title, in which case matters.
 */
function settingOf(line: string): [key: string, value: string] | undefined {
  const [, key, value = ""] = SETTING.exec(line) ?? [];
  if (key === undefined) return undefined;
  const inner = unquote(value);
  // `"my tool" "an argument"` is a command line, not a quoted value.
  return [
    key.replace(/^[^:]*/, (name) => name.toLowerCase()),
    inner.includes(value.charAt(0)) ? value : inner,
  ];
}

/** The last line for a key wins, and an empty value unsets the key. */
export function parseConfig(text: string): Map<string, string> {
  const settings = new Map<string, string>();
  for (const line of text.split("\n")) {
    const [key, value] = settingOf(line) ?? [];
    if (key === undefined) continue;
    if (value) {
      settings.set(key, value);
    } else {
      settings.delete(key);
    }
  }
  return settings;
}

/** The numbers of the lines that are neither a setting, a comment nor blank. */
export function strayConfigLines(text: string): number[] {
  return text
    .split("\n")
    .flatMap((line, index) => (/^\s*(#|$)/.test(line) || settingOf(line) ? [] : [index + 1]));
}

/** Sets each key in place, or removes it for `undefined`, and leaves all other lines as they are. */
export function changeConfig(text: string, changes: Record<string, string | undefined>): string {
  let lines = text === "" ? [] : text.replace(/\n$/, "").split("\n");
  for (const [key, value] of Object.entries(changes)) {
    const first = lines.findIndex((line) => settingOf(line)?.[0] === key);
    lines = lines.filter((line) => settingOf(line)?.[0] !== key);
    if (value !== undefined) lines.splice(first < 0 ? lines.length : first, 0, `${key}=${value}`);
  }
  return lines.map((line) => `${line}\n`).join("");
}

import { unquote } from "../text/text.ts";

const SETTING = /^\s*([^#=\s][^=]*?)\s*=(.*?)\s*$/s;

/** What starts a comment after this key's value. Undefined where a `#` may stand anywhere in the value. */
function commentStart(key: string): RegExp | undefined {
  if (key === "mute_words" || key.endsWith("_command")) return undefined;
  // A secret, or the password in a proxy's address, may have any sign but a space.
  if (/^(access_token|auth_code|client_|proxy)/.test(key)) return /\s+#/;
  return key === "slots" ? /\s*#/ : /\s*#|\s+;/;
}

/**
 * Splits a line into key, value and the comment after it. The key is lower-cased up to its first colon. What follows may be a
 * list's title, in which case matters.
 */
function settingOf(line: string): [key: string, value: string, comment: string] | undefined {
  const [, typedKey, rest = ""] = SETTING.exec(line) ?? [];
  if (typedKey === undefined) return undefined;
  const key = typedKey.replace(/^[^:]*/, (name) => name.toLowerCase());
  const end = commentStart(key)?.exec(rest)?.index ?? rest.length;
  const value = rest.slice(0, end).trim();
  const inner = unquote(value);
  // `"my tool" "an argument"` is a command line, not a quoted value.
  return [key, inner.includes(value.charAt(0)) ? value : inner, rest.slice(end)];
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

/** Sets each key in place, or removes it for `undefined`, and leaves comments and all other lines as they are. */
export function changeConfig(text: string, changes: Record<string, string | undefined>): string {
  let lines = text === "" ? [] : text.replace(/\n$/, "").split("\n");
  for (const [key, value] of Object.entries(changes)) {
    const first = lines.findIndex((line) => settingOf(line)?.[0] === key);
    lines = lines.flatMap((line, index) => {
      const [known, , comment = ""] = settingOf(line) ?? [];
      if (known !== key) return line;
      if (index === first && value !== undefined) return `${key}=${value}${comment}`;
      return comment ? comment.replace(/^\s*./, "#") : [];
    });
    if (first < 0 && value !== undefined) lines.push(`${key}=${value}`);
  }
  return lines.map((line) => `${line}\n`).join("");
}

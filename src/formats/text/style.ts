const CODES = { bold: "1", dim: "2", reverse: "7", green: "32", yellow: "33", cyan: "36" } as const;

export type Style = keyof typeof CODES;
/** Wraps text that has been made safe in a terminal's escapes for a style. */
export type Paint = (style: Style | undefined, text: string) => string;

/** `emphasis` is for a full screen under `NO_COLOR`, which still has to show what is selected. */
export function painterFor(level: "none" | "emphasis" | "colour"): Paint {
  return (style, text) => {
    const code = style && CODES[style];
    const isAllowed = level === "colour" || (level === "emphasis" && code?.length === 1);
    return code && text && isAllowed ? `\x1b[${code}m${text}\x1b[0m` : text;
  };
}

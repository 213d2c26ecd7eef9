import { graphemes, safeLine } from "../formats/text/text.ts";
import type { Terminal } from "./terminal.ts";

const MAX_LENGTH = 500;

/** Reads a line, or one key. `show` is told what stands typed. Undefined when the user backs out. */
export async function readAnswer(
  terminal: Terminal,
  oneKey: boolean,
  show: (typed: string) => void,
): Promise<string | undefined> {
  for (let typed = ""; ; ) {
    show(typed);
    const { name, text } = await terminal.nextKey();
    if (name === "ESCAPE" || name === "CTRL_C" || name === "CTRL_G") return undefined;
    if (oneKey) return name === "PASTE" ? undefined : text;
    if (name === "ENTER" || name === "KP_ENTER") return typed.trim();
    if (name === "BACKSPACE") typed = graphemes(typed).slice(0, -1).join("");
    else if (name === "CTRL_W") typed = typed.replace(/\S*\s*$/, "");
    else if (name === "CTRL_U") typed = "";
    else typed = (typed + safeLine(text ?? "")).slice(0, MAX_LENGTH);
  }
}

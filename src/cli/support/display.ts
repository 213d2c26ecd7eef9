import { spawn } from "node:child_process";
import { once } from "node:events";
import wrapAnsi from "wrap-ansi";
import { printRaw } from "./print.ts";
import { isTerminal, usesColour } from "./terminal.ts";

const STYLES = { bold: "1", dim: "2", yellow: "33", cyan: "36", reverse: "7" } as const;
export type Style = keyof typeof STYLES;

export function painter(): (style: Style | undefined, text: string) => string {
  const isOn = usesColour();
  return (style, text) => (isOn && style && text ? `\x1b[${STYLES[style]}m${text}\x1b[0m` : text);
}

/** Wraps one line at spaces, counting wide characters as two columns. */
export function wrapLine(line: string, width: number, { breakWords }: { breakWords: boolean }): string[] {
  const text = line.replaceAll("\t", "    ");
  if (text.length * (/^[ -~]*$/.test(text) ? 1 : 2) <= width) return [text];
  const indent = /^ */.exec(text)?.[0].slice(0, width / 2) ?? "";
  return wrapAnsi(text, width - indent.length, { hard: breakWords })
    .split("\n")
    .map((part) => indent + part);
}

/** Shows the chunks, through `$PAGER` on a terminal. Resolves to whether all of them were taken. */
export async function page(chunks: Iterable<string>): Promise<boolean> {
  const usual =
    process.platform === "win32" ? "more" : "if command -v less >/dev/null; then less; else cat; fi";
  const command = process.env.PAGER ?? usual;
  if (!isTerminal(1) || command === "") return printAll(chunks);
  const pager = spawn(command, {
    shell: true,
    stdio: ["pipe", "inherit", "inherit"],
    env: { LESS: "FRX", ...process.env },
  });
  const exited = once(pager, "exit");
  // Ctrl-C is the pager's to handle.
  process.on("SIGINT", () => {});
  let isTaken = true;
  pager.stdin.on("error", () => {});
  for (const chunk of chunks) {
    isTaken = await new Promise<boolean>((resolve) => pager.stdin.write(chunk, (error) => resolve(!error)));
    if (!isTaken) break;
  }
  pager.stdin.end();
  const [exitCode] = await exited;
  return isTaken && exitCode === 0;
}

function printAll(chunks: Iterable<string>): boolean {
  for (const chunk of chunks) if (!printRaw(chunk)) return false;
  return true;
}

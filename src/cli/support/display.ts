import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import { stripVTControlCharacters } from "node:util";
import { type Paint, painterFor } from "../../formats/text/style.ts";
import { widthOf } from "../../formats/text/wrap.ts";
import { printRaw } from "./print.ts";
import { isTerminal, terminalHeight, terminalWidth, usesColour } from "./terminal.ts";

export function painter(): Paint {
  return painterFor(usesColour() ? "colour" : "none");
}

/**
 * How much of a text the user was shown. A pager takes far more than it shows and does not tell how far it went,
 * so a text that it took whole, but that is longer than the screen, is `unknown`.
 */
export type Shown = "all" | "part" | "unknown";

/** Shows the chunks, through `$PAGER` on a terminal. Each has to end with a line break. */
export async function page(chunks: Iterable<string>): Promise<Shown> {
  const command = isTerminal(1) && pagerCommand();
  if (!command) return printAll(chunks) ? "all" : "part";
  // The pager keeps the last row for itself.
  let freeRows = terminalHeight() - 1;
  const width = terminalWidth();
  const pager = spawn(command, {
    shell: true,
    stdio: ["pipe", "inherit", "inherit"],
    env: { LESS: "FRX", ...process.env },
  });
  const exited = once(pager, "exit");
  // Ctrl-C is the pager's to handle.
  const ignore = (): void => {};
  process.on("SIGINT", ignore);
  let isTaken = true;
  pager.stdin.on("error", ignore);
  for (const chunk of chunks) {
    if (freeRows >= 0) freeRows -= rowsOf(chunk, width);
    isTaken = await new Promise<boolean>((resolve) => pager.stdin.write(chunk, (error) => resolve(!error)));
    if (!isTaken) break;
  }
  pager.stdin.end();
  const [exitCode] = await exited;
  process.off("SIGINT", ignore);
  if (!isTaken || exitCode !== 0) return "part";
  return freeRows >= 0 ? "all" : "unknown";
}

/** Undefined for no pager. `cat` is none either, since it cannot be left before the end. */
function pagerCommand(): string | undefined {
  const command = process.env.PAGER?.trim() ?? usualPager();
  return /^((\S*\/)?cat)?$/.test(command) ? undefined : command;
}

function usualPager(): string {
  if (process.platform === "win32") return "more";
  const folders = (process.env.PATH ?? "").split(path.delimiter);
  return folders.some((folder) => fs.existsSync(path.join(folder, "less"))) ? "less" : "";
}

/** The terminal folds a line that is too wide, such as a long URL, onto several rows. */
function rowsOf(text: string, width: number): number {
  const lines = stripVTControlCharacters(text).split("\n").slice(0, -1);
  return lines.reduce((rows, line) => rows + Math.max(1, Math.ceil(widthOf(line) / width)), 0);
}

function printAll(chunks: Iterable<string>): boolean {
  for (const chunk of chunks) if (!printRaw(chunk)) return false;
  return true;
}

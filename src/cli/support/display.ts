import { spawn } from "node:child_process";
import { once } from "node:events";
import { type Paint, painterFor } from "../../formats/text/style.ts";
import { printRaw } from "./print.ts";
import { isTerminal, usesColour } from "./terminal.ts";

export function painter(): Paint {
  return painterFor(usesColour() ? "colour" : "none");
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

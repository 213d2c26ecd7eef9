// Starts the user's editor, at a given place in the file if it is an editor that we know.
import { spawn } from "node:child_process";
import fs from "node:fs";
import path from "node:path";

export interface Cursor {
  line: number;
  column: number;
}

interface KnownEditor {
  names: RegExp;
  takesColumn: boolean;
  words(file: string, cursor: Cursor): string[];
}

const KNOWN_EDITORS: KnownEditor[] = [
  {
    names: /^[gmn]?vim(\.(basic|tiny|nox|gtk\d?|motif))?$/,
    takesColumn: true,
    // Only with `onemore` can the cursor stand after a line's last space, where `i` has to insert. Modelines are
    // off because a reply's `cw=` holds someone else's words.
    words: (file, { line }) => [
      "--cmd",
      "autocmd BufReadPre * setlocal nomodeline",
      `+setlocal virtualedit=onemore | normal! ${line}G999999|`,
      file,
    ],
  },
  { names: /^r?nano$/, takesColumn: true, words: (file, { line, column }) => [`+${line},${column}`, file] },
  {
    names: /^(emacs(client)?(-[\w.]+)?|micro|kak|gedit)$/,
    takesColumn: true,
    words: (file, { line, column }) => [`+${line}:${column}`, file],
  },
  {
    names: /^(hx|helix|subl|zed)$/,
    takesColumn: true,
    words: (file, { line, column }) => [`${file}:${line}:${column}`],
  },
  {
    names: /^(code|codium)$/,
    takesColumn: true,
    words: (file, { line, column }) => ["--goto", `${file}:${line}:${column}`],
  },
  {
    names: /^(n?vi|vis|elvis|pico|joe|jed|mg|ne|mcedit)$/,
    takesColumn: false,
    words: (file, { line }) => [`+${line}`, file],
  },
];

/** A command line of the user's, for the shell to split. */
export function editorCommand(): string {
  return process.env.VISUAL || process.env.EDITOR || (process.platform === "win32" ? "notepad" : "vi");
}

function recognise(command: string): KnownEditor | undefined {
  // In a pipeline or a list of commands, the words that we add would go to another program.
  if (/[;|&]/.test(command.replace(/"[^"]*"|'[^']*'/g, ""))) return undefined;
  const [, ...forms] = /^\s*(?:"([^"]+)"|'([^']+)'|(\S+))/.exec(command) ?? [];
  const program = forms.find(Boolean) ?? "";
  const folders = program.includes("/") ? [""] : (process.env.PATH ?? "").split(path.delimiter);
  const found = folders.map((folder) => path.resolve(folder, program)).find((file) => fs.existsSync(file));
  // `vi` and `editor` are usually links to the real thing.
  return [found ? fs.realpathSync(found) : program, program]
    .map((file) => path.basename(file).replace(/\.(exe|cmd)$/i, ""))
    .flatMap((name) => KNOWN_EDITORS.filter(({ names }) => names.test(name)))[0];
}

/** Resolves to whether the editor ended well. */
export function runEditor(file: string, placeCursor: (takesColumn: boolean) => Cursor): Promise<boolean> {
  const command = editorCommand();
  const known = recognise(command);
  const words = known?.words(file, placeCursor(known.takesColumn)) ?? [file];
  const child =
    process.platform === "win32"
      ? spawn([command, ...words.map((word) => `"${word}"`)].join(" "), { shell: true, stdio: "inherit" })
      : spawn("/bin/sh", ["-c", `${command} "$@"`, "qpost", ...words], { stdio: "inherit" });
  return new Promise((resolve) => {
    child.once("error", () => resolve(false));
    child.once("exit", (code) => resolve(code === 0));
  });
}

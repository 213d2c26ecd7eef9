// Hands a link or a downloaded file to the user's browser or viewer. No shell is involved, and it prints nothing.
import { type ChildProcess, spawn } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { isatty } from "node:tty";
import { parse } from "shell-quote";
import { isSafeToOpen, type Openable } from "../app/reading/openable.ts";
import { safeLine } from "../formats/text/text.ts";
import { MsyncError, messageOf, systemCode } from "../model/errors.ts";

export interface OpeningOptions {
  /** Gives up the terminal while `work` runs, for a text browser. */
  lend?<T>(work: () => Promise<T>): Promise<T>;
}

const TEXT_BROWSERS = /^(w3m|lynx|e?links2?|www-browser|browsh|carbonyl|cha|edbrowse|retawq)$/;
/** An opener may last as long as the window that it opens. One that has not failed by now is taken to work. */
const FAILS_WITHIN_MS = 2000;

export async function open(openable: Openable, { lend }: OpeningOptions = {}): Promise<void> {
  const refusal = (reason: string): MsyncError =>
    new MsyncError(`Cannot open ${safeLine(openable.target)} (${reason}).`);
  if (!isSafeToOpen(openable)) throw refusal("only http(s) links and downloaded media are opened");
  const [program = "", ...words] = commandFor(openable);
  let failure: string | undefined;
  if (!isTextBrowser(program)) {
    failure = await runDetached(program, words);
  } else if (lend) {
    failure = await lend(() => runInTerminal(program, words));
  } else {
    failure = isatty(0) && isatty(1) ? await runInTerminal(program, words) : "needs a terminal";
  }
  if (failure) throw refusal(`${program} ${failure}`);
}

export function needsTerminal(openable: Openable): boolean {
  return isTextBrowser(commandFor(openable)[0] ?? "");
}

function commandFor({ kind, target }: Openable): string[] {
  const browser = kind === "link" ? chosenBrowser() : undefined;
  if (browser) {
    return browser.some((word) => word.includes("%s"))
      ? browser.map((word) => word.split("%s").join(target))
      : [...browser, target];
  }
  // `start` would pass the address through cmd.exe, to which `&` begins another command.
  if (process.platform === "win32") return ["rundll32.exe", "url.dll,FileProtocolHandler", target];
  return [process.platform === "darwin" ? "open" : "xdg-open", target];
}

/** By convention $BROWSER is a list like $PATH, of which the first that is installed counts. */
function chosenBrowser(): string[] | undefined {
  const commands = (process.env.BROWSER ?? "")
    .split(path.delimiter)
    .map((line) =>
      line && locate(line) ? [line] : parse(line, process.env).filter((word) => typeof word === "string"),
    )
    // In `sh -c 'browser %s'` the address would become part of a script, so such a command is passed over.
    .filter((words) => words.length > 0 && !words.some((word) => word.includes("%s") && /\s/.test(word)));
  return commands.find(([program = ""]) => locate(program)) ?? commands[0];
}

function locate(program: string): string | undefined {
  const folders = /[/\\]/.test(program) ? [""] : (process.env.PATH ?? "").split(path.delimiter);
  return folders.map((folder) => path.resolve(folder, program)).find((file) => fs.existsSync(file));
}

function isTextBrowser(program: string): boolean {
  const found = locate(program);
  return (
    found !== undefined &&
    [found, fs.realpathSync(found)].some((file) => TEXT_BROWSERS.test(path.parse(file).name))
  );
}

/** Resolves to how the program failed, if it did. */
function failureOf(child: ChildProcess): Promise<string | undefined> {
  return new Promise((resolve) => {
    child.once("error", (error) =>
      resolve(systemCode(error) === "ENOENT" ? "is not installed" : `did not start: ${messageOf(error)}`),
    );
    child.once("exit", (code, signal) =>
      resolve(code === 0 ? undefined : `failed with ${signal ?? `exit code ${code}`}`),
    );
  });
}

function runInTerminal(program: string, words: string[]): Promise<string | undefined> {
  return failureOf(spawn(program, words, { stdio: "inherit" }));
}

function runDetached(program: string, words: string[]): Promise<string | undefined> {
  const child = spawn(program, words, { stdio: "ignore", detached: true });
  child.unref();
  return new Promise((resolve) => {
    const timer = setTimeout(() => resolve(undefined), FAILS_WITHIN_MS);
    void failureOf(child).then((failure) => {
      clearTimeout(timer);
      resolve(failure);
    });
  });
}

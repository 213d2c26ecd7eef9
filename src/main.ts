// The command line. `cli/definitions/` describes each command once, for the parser, the help, the man page
// and the completions. The other files in `cli/` each turn a parsed command into a call of `src/app`, and
// print what comes back.

import { ROOT } from "./cli/definitions/index.ts";
import { parseCommandLine } from "./cli/support/parse.ts";
import { printError, printStack } from "./cli/support/print.ts";
import { EXIT, type ExitCode, exitCodeOf, messageOf } from "./model/errors.ts";

/** What the executables call: runs one command and ends the process. */
export function launch(words: string[]): void {
  process.on("uncaughtException", (error) => process.exit(reportFailure(error, words.includes("-v"))));
  // Not waiting for the event loop: a name lookup or a closing socket can outlast the work.
  main(words).then((exitCode) => process.exit(exitCode));
}

export async function main(words: string[]): Promise<ExitCode> {
  let verbose = false;
  try {
    const call = await parseCommandLine(ROOT, words);
    verbose = call.flag("verbose");
    return (await call.command.run?.(call)) ?? EXIT.done;
  } catch (error) {
    return reportFailure(error, verbose);
  }
}

export function reportFailure(error: unknown, verbose: boolean): ExitCode {
  printError(`msync: ${messageOf(error)}`);
  if (verbose) printStack(error);
  return exitCodeOf(error);
}

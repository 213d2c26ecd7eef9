import { ROOT } from "./cli/definitions/index.ts";
import { parseCommandLine } from "./cli/support/parse.ts";
import { printError, printStack } from "./cli/support/print.ts";
import { EXIT, type ExitCode, exitCodeOf, messageOf } from "./model/errors.ts";

export async function main(words: string[]): Promise<ExitCode> {
  let verbose = false;
  try {
    const call = parseCommandLine(ROOT, words);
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

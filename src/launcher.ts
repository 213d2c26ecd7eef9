// The executable: it runs one command and ends the process.
import type * as Program from "./main.ts";

export function launch(words: string[]): void {
  const program: typeof Program = require("./main.bundle.cjs");
  process.on("uncaughtException", (error) =>
    process.exit(program.reportFailure(error, words.includes("-v"))),
  );
  // Not waiting for the event loop: a name lookup or a closing socket can outlast the work.
  program.main(words).then((exitCode) => process.exit(exitCode));
}

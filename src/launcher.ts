// The executable. It loads the bundles beside it with the V8 code cache that the build made for them,
// which halves the start-up time. Another version of Node rejects the cache and compiles the source.
import fs from "node:fs";
import path from "node:path";
import vm from "node:vm";
import type * as Program from "./main.ts";

function loadBundle(name: string): unknown {
  const filename = path.join(__dirname, name);
  const cachedData = fs.existsSync(`${filename}.cache`) ? fs.readFileSync(`${filename}.cache`) : undefined;
  const bundle = { exports: {} };
  const requireInBundle = (id: string): unknown => (id.endsWith(".bundle") ? loadBundle(id) : require(id));
  new vm.Script(fs.readFileSync(filename, "latin1"), { filename, cachedData }).runInThisContext()(
    bundle,
    requireInBundle,
    __dirname,
  );
  return bundle.exports;
}

export function launch(words: string[]): void {
  const program = loadBundle("main.bundle") as typeof Program;
  process.on("uncaughtException", (error) =>
    process.exit(program.reportFailure(error, words.includes("-v"))),
  );
  // Not waiting for the event loop: a name lookup or a closing socket can outlast the work.
  program.main(words).then((exitCode) => process.exit(exitCode));
}

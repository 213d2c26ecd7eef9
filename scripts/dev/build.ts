// Builds dist/: the program, the library, the man pages and the licences of what is bundled.
// docs/design/build.md has the reason for each choice, and what it gains.
import fs from "node:fs";
import path from "node:path";
import { type BuildOptions, build } from "rolldown";
import { version } from "../../package.json";
import { manPages } from "../../src/cli/definitions/manual.ts";
import { writeDeclarations } from "./declarations.ts";
import { licencesOf } from "./licences.ts";
import { EVERYWHERE, IN_LIBRARY, IN_PROGRAM } from "./plugins.ts";

const COMMON = {
  platform: "node",
  // These are optional and native, and SQLite is required at run time. Every other package is bundled.
  external: ["keytar", "sharp"],
  moduleTypes: { ".liquid": "text", ".css": "text" },
  transform: { target: "node20.19" },
  // A file of ours is loaded only for its exports, so taking one name from an index does not load all the rest.
  // The same keeps yargs' help layout, which is not used, away from its parser.
  treeshake: {
    moduleSideEffects: [{ test: /^(?!.*node_modules).*\.ts$|node_modules.yargs[\\/]/, sideEffects: false }],
  },
  checks: { bundlerTimings: false },
  // An import that is not found would otherwise be left for the user's Node to fail on.
  onLog: (level, log, report) => report(log.code === "UNRESOLVED_IMPORT" ? "error" : level, log),
} satisfies BuildOptions;

function program(name: string, entry: string): BuildOptions {
  return {
    ...COMMON,
    input: { [name]: entry },
    plugins: [EVERYWHERE, IN_PROGRAM],
    // The other chunks take what they share from the entry's, so that stays one file.
    preserveEntrySignatures: "allow-extension",
    output: {
      dir: "dist",
      entryFileNames: "[name].cjs",
      chunkFileNames: "[name]-[hash].cjs",
      format: "cjs",
      strict: true,
      dynamicImportInCjs: false,
      charset: "ascii",
      comments: false,
      // The names of functions and classes are kept, for stack traces.
      minify: { mangle: { keepNames: true }, compress: { keepNames: { function: true, class: true } } },
    },
  };
}

const LIBRARY: BuildOptions = {
  ...COMMON,
  input: "src/index.ts",
  plugins: [EVERYWHERE, IN_LIBRARY],
  // The keyring's helper lies in dist/.
  transform: { ...COMMON.transform, define: { __dirname: 'import.meta.dirname + "/.."' } },
  // Not minified, since Node prints the whole line of an error that the host does not catch.
  output: { dir: "dist/library", format: "esm", comments: false },
};

process.chdir(path.join(import.meta.dirname, "../.."));
fs.rmSync("dist", { recursive: true, force: true });

const results = await build([
  program("main", "src/main.ts"),
  program("keyring-helper", "src/store/account/keyring-helper.ts"),
  program("picture-decoder", "src/tui/pictures/decoder.ts"),
  LIBRARY,
]);
writeDeclarations("dist/library");

const EXECUTABLES = { msync: "process.argv.slice(2)", qpost: '["qpost", ...process.argv.slice(2)]' };
for (const [name, words] of Object.entries(EXECUTABLES)) {
  const script = `#!/usr/bin/env node\nrequire("./main.cjs").launch(${words});\n`;
  fs.writeFileSync(`dist/${name}.cjs`, script, { mode: 0o755 });
}

for (const [name, page] of Object.entries(manPages(version))) fs.writeFileSync(`dist/${name}`, page);

const bundled = results
  .flatMap(({ output }) => output)
  .flatMap((chunk) => (chunk.type === "chunk" ? chunk.moduleIds : []))
  .map((file) => file.replaceAll(path.sep, "/"));
fs.writeFileSync("dist/THIRD-PARTY-LICENSES.txt", licencesOf(bundled));

// Builds dist/: the executables, one bundle for each lazily loaded command, their code caches, the library,
// the man pages and the licences of what is bundled.

import fs from "node:fs";
import path from "node:path";
import v8 from "node:v8";
import vm from "node:vm";
import { type BuildOptions, build, type Plugin } from "esbuild";
import { version } from "../../package.json";
import { manPages } from "../../src/cli/definitions/manual.ts";
import { unicodeEscape } from "../../src/formats/text/text.ts";
import { buildLibrary } from "./build-library.ts";
import { COMMON } from "./build-options.ts";

process.chdir(path.join(import.meta.dirname, "../.."));
fs.rmSync("dist", { recursive: true, force: true });

const common: BuildOptions = { ...COMMON, format: "cjs" };
/** A cache is twice its bundle's size, so only the bundles whose start-up counts get one. */
const CACHED = ["main.bundle", "sync.bundle", "tui.bundle"];
const bundledFiles = new Set(await buildLibrary());
const entries = new Set([path.resolve("src/main.ts")]);
const bundleName = (entry: string): string => `${path.basename(entry, ".ts")}.bundle`;

const splitAtDynamicImports: Plugin = {
  name: "split-at-dynamic-imports",
  setup(builder) {
    builder.onResolve({ filter: /\.ts$/ }, ({ kind, path: target, resolveDir }) => {
      if (kind !== "dynamic-import") return undefined;
      entries.add(path.resolve(resolveDir, target));
      return { path: bundleName(target), external: true };
    });
  },
};

/** Compiles every function, not only the top level, so that the cache covers whatever a run calls. */
function writeCodeCache(file: string): void {
  const source = fs.readFileSync(file, "latin1");
  v8.setFlagsFromString("--no-lazy");
  const script = new vm.Script(source, { filename: file });
  v8.setFlagsFromString("--lazy");
  fs.writeFileSync(`${file}.cache`, script.createCachedData());
}

// The set grows while it is walked, as each bundle names those that it loads.
for (const entry of entries) {
  const outfile = `dist/${bundleName(entry)}`;
  const { metafile } = await build({
    ...common,
    entryPoints: [entry],
    outfile,
    plugins: [...COMMON.plugins, splitAtDynamicImports],
    supported: { "dynamic-import": false },
    minifyWhitespace: true,
    minifySyntax: true,
    lineLimit: 200,
    banner: {
      js: '(function (module, require, __dirname) {"use strict";const exports = module.exports, __filename = __dirname + "/msync.cjs";',
    },
    footer: { js: "})" },
  });
  for (const input of Object.keys(metafile?.inputs ?? {})) bundledFiles.add(input);
  // The launcher reads a bundle as Latin-1, which is quickest. esbuild escapes all but regular expressions.
  fs.writeFileSync(outfile, fs.readFileSync(outfile, "utf8").replace(/[\u0080-\uffff]/g, unicodeEscape));
  if (CACHED.includes(bundleName(entry))) writeCodeCache(outfile);
}

await build({
  ...common,
  entryPoints: ["src/store/account/keyring-helper.ts"],
  outfile: "dist/keyring-helper.cjs",
});
await build({ ...common, entryPoints: ["src/tui/pictures/decoder.ts"], outfile: "dist/picture-decoder.cjs" });
for (const [name, prefix] of Object.entries({ msync: [], qpost: ["qpost"] })) {
  const contents = `import { launch } from "./src/launcher.ts"; launch([...${JSON.stringify(prefix)}, ...process.argv.slice(2)]);`;
  await build({
    ...common,
    stdin: { contents, resolveDir: "." },
    outfile: `dist/${name}.cjs`,
    banner: { js: "#!/usr/bin/env node" },
  });
  fs.chmodSync(`dist/${name}.cjs`, 0o755);
}

for (const [name, page] of Object.entries(manPages(version))) fs.writeFileSync(`dist/${name}`, page);

/** A package may ship code of others in a `node_modules` without manifests. That code counts as its own. */
function packageOf(file: string): string[] {
  const [folder, outer = ""] = /^(.*)node_modules\/(@[^/]+\/)?[^/]+/.exec(file) ?? [];
  if (!folder) return [];
  return fs.existsSync(`${folder}/package.json`) ? [folder] : packageOf(outer);
}

const packages = new Set([...bundledFiles].flatMap(packageOf));
const licences = [...packages].sort().map((folder) => {
  const { name, license } = JSON.parse(fs.readFileSync(`${folder}/package.json`, "utf8"));
  const file = fs.readdirSync(folder).find((candidate) => /^licen[cs]e/i.test(candidate));
  return `=== ${name} (${license}) ===\n\n${file ? fs.readFileSync(`${folder}/${file}`, "utf8") : ""}`;
});
// The MCP SDK has other packages copied into its own files, and only their comments name their licences.
const copiedIn = [...bundledFiles]
  .filter((file) => file.includes("node_modules/@modelcontextprotocol/"))
  .flatMap((file) => fs.readFileSync(file, "utf8").match(/\/\*![\s\S]*?\*\//g) ?? [])
  .map((notice) => `=== copied into @modelcontextprotocol/server ===\n\n${notice}\n`);
fs.writeFileSync("dist/THIRD-PARTY-LICENSES.txt", [...licences, ...copiedIn].join("\n"));

// Builds dist/: the executables and their bundles, the library, the man pages and the licences of what is bundled.

import fs from "node:fs";
import path from "node:path";
import { type BuildOptions, build } from "esbuild";
import { version } from "../../package.json";
import { manPages } from "../../src/cli/definitions/manual.ts";
import { buildLibrary } from "./build-library.ts";
import { COMMON } from "./build-options.ts";
import { buildProgram } from "./build-program.ts";

process.chdir(path.join(import.meta.dirname, "../.."));
fs.rmSync("dist", { recursive: true, force: true });

const common: BuildOptions = { ...COMMON, format: "cjs" };
const bundledFiles = new Set([...(await buildLibrary()), ...(await buildProgram())]);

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
    external: ["./main.bundle.cjs"],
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

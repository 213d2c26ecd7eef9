// Builds dist/library/: the ES module, and the type declarations of its public surface.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { build } from "esbuild";
import { bundledIn, COMMON } from "./build-options.ts";

const OUT = "dist/library";
/** The bundled CommonJS packages need `require`, and the keyring's helper lies in dist/. */
const BANNER = `import { createRequire as makeRequire } from "node:module";
const require = makeRequire(import.meta.url), __dirname = require("node:path").dirname(import.meta.dirname);`;

/** Gives the files that were bundled. */
export async function buildLibrary(): Promise<string[]> {
  const { metafile } = await build({
    ...COMMON,
    entryPoints: ["src/index.ts"],
    outdir: OUT,
    format: "esm",
    // Sync, export and the client are loaded when first used, and share one copy of the error classes.
    splitting: true,
    alias: { ...COMMON.alias, "signal-exit": "./scripts/dev/exit-only.cjs" },
    banner: { js: BANNER },
  });
  writeDeclarations();
  return bundledIn(metafile);
}

/** Ships only the declarations that `index.ts` leads to. They must need no package, as a user may not have its types. */
function writeDeclarations(): void {
  const all = `${OUT}/.all-types`;
  const flags = "--noEmit false --noCheck --declaration --emitDeclarationOnly --rootDir . --outDir".split(
    " ",
  );
  execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", ...flags, all], { stdio: "inherit" });
  // The set grows while it is walked.
  const needed = new Set(["index.d.ts"]);
  for (const file of needed) {
    const text = fs
      .readFileSync(`${all}/src/${file}`, "utf8")
      .replace(/(from |import\()"([^"]+)"/g, (_, lead, target) => {
        if (!target.startsWith("."))
          throw new Error(`The public types must not depend on ${target}, but ${file} does.`);
        needed.add(path.posix.join(path.posix.dirname(file), target.replace(/\.ts$/, ".d.ts")));
        return `${lead}"${target.replace(/\.ts$/, ".js")}"`;
      });
    fs.mkdirSync(path.dirname(`${OUT}/${file}`), { recursive: true });
    fs.writeFileSync(`${OUT}/${file}`, text);
  }
  fs.rmSync(all, { recursive: true });
}

// Builds the bundles of the command line. `main.ts` is one, and each dynamic import leads to another, so that a
// command loads little that it does not use.
import fs from "node:fs";
import path from "node:path";
import { type BuildOptions, build, type OnResolveResult, type Plugin } from "esbuild";
import { unicodeEscape } from "../../src/formats/text/text.ts";
import { bundledIn, COMMON, standIn } from "./build-options.ts";
import { quickStart } from "./quick-start.ts";

/**
 * The modules of `src/cli/` that share a bundle, since a copy of their common code for each would make the
 * package much larger. Of such a bundle, only the module that is asked for runs.
 */
const SHARED: Record<string, string[]> = {
  light: ["config", "log", "open", "position", "queue-notices", "queue-vote", "search", "show", "where"],
  listing: ["logins", "queue-approve", "queue-manage", "read", "support/cards", "thread"],
  writing: ["gen", "qpost", "queue-post", "queue-profile", "save-buffer"],
  occasional: ["announce", "export", "import", "keys", "mcp", "new"],
};
/** The large packages that several bundles need. Each has one of its own. */
const SHARED_PACKAGES = /^(luxon|file-type)$/;

const CLI = path.join(import.meta.dirname, "../../src/cli");
const fileOf = (module: string): string => path.join(CLI, `${module}.ts`);

/** The entry of each bundle, by the bundle's name. */
const entries = new Map<string, Pick<BuildOptions, "entryPoints" | "stdin">>([
  ["main", { entryPoints: ["src/main.ts"] }],
]);
/** For each module of a shared bundle, the code that stands in for it. */
const stubs = new Map<string, string>();
for (const [name, modules] of Object.entries(SHARED)) {
  const lines = modules.map((module) => `exports["${module}"] = () => require("./${module}.ts");`);
  entries.set(name, { stdin: { contents: lines.join("\n"), resolveDir: CLI } });
  for (const module of modules) {
    stubs.set(fileOf(module), `module.exports = require("./${name}.bundle.cjs")["${module}"]();`);
  }
}

function ownBundle(name: string, entry: string): OnResolveResult {
  entries.set(name, { entryPoints: [entry] });
  return { path: `./${name}.bundle.cjs`, external: true, sideEffects: false };
}

const splitAtDynamicImports: Plugin = {
  name: "split-at-dynamic-imports",
  setup(builder) {
    builder.onResolve({ filter: SHARED_PACKAGES }, ({ kind, path: name }) =>
      kind === "entry-point" ? undefined : ownBundle(name, name),
    );
    builder.onResolve({ filter: /\.ts$/ }, ({ kind, path: target, resolveDir }) => {
      // A feature's steps must share the sync's modules and classes.
      if (kind !== "dynamic-import" || target.endsWith("/sync-steps.ts")) return undefined;
      const file = path.resolve(resolveDir, target);
      const stub = stubs.get(file);
      if (stub) return { path: path.relative(CLI, file), namespace: "stub", pluginData: stub };
      return ownBundle(path.relative(`${CLI}/..`, file).replace(/\.ts$/, "").replaceAll(path.sep, "-"), file);
    });
    builder.onLoad({ filter: /./, namespace: "stub" }, ({ pluginData }) => ({ contents: pluginData }));
  },
};

const terminalKitParts: Plugin = {
  name: "terminal-kit-parts",
  setup(builder) {
    builder.onResolve({ filter: /^terminal-kit$|\/termkit(\.js)?$/ }, () =>
      standIn("terminal-kit-parts.cjs"),
    );
  },
};

/** Gives the files that were bundled. */
export async function buildProgram(): Promise<string[]> {
  const bundled: string[] = [];
  // The map grows while it is walked, as each bundle names those that it loads.
  for (const [name, entry] of entries) {
    const outfile = `dist/${name}.bundle.cjs`;
    const { metafile } = await build({
      ...COMMON,
      ...entry,
      outfile,
      format: "cjs",
      banner: { js: '"use strict";' },
      external: [...COMMON.external, "*.bundle.cjs"],
      plugins: [...COMMON.plugins, splitAtDynamicImports, terminalKitParts, quickStart],
      // terminal-kit loads the files of its termconfig/ by name, and a README lies among them.
      loader: { ...COMMON.loader, "": "empty" },
      supported: { "dynamic-import": false },
    });
    // Node reads and compiles pure ASCII quickest. esbuild escapes all but regular expressions.
    fs.writeFileSync(outfile, fs.readFileSync(outfile, "utf8").replace(/[\u0080-\uffff]/g, unicodeEscape));
    bundled.push(...bundledIn(metafile));
  }
  return bundled;
}

// Keeps out of a command's start what it does not need. docs/design/performance.md has the gain of each part.
import path from "node:path";
import type { Plugin } from "esbuild";
import { standIn } from "./build-options.ts";

export const quickStart: Plugin = {
  name: "quick-start",
  setup(builder) {
    // We take only the parser from yargs/helpers. This file would bring the layout of help texts along.
    builder.onResolve({ filter: /\/platform-shims\/esm\.mjs$/ }, ({ path: target, resolveDir }) => ({
      path: path.resolve(resolveDir, target),
      sideEffects: false,
    }));
    // For each of our files that imports one of these, esbuild would copy all its properties.
    builder.onResolve({ filter: /^node:(fs|os|path)$/ }, ({ path: name, importer }) =>
      importer.endsWith(".ts") ? { path: name, namespace: "built-in" } : undefined,
    );
    builder.onLoad({ filter: /./, namespace: "built-in" }, ({ path: name }) => ({
      contents: `export default require("${name}");`,
    }));
    builder.onResolve({ filter: /^assert$/ }, ({ importer }) =>
      importer.includes("signal-exit") ? standIn("signal-exit-assert.cjs") : undefined,
    );
  },
};

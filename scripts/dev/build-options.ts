import path from "node:path";
import type { BuildOptions, Plugin } from "esbuild";

const undiciParts: Plugin = {
  name: "undici-parts",
  setup(builder) {
    builder.onResolve({ filter: /^undici$/ }, () => ({
      path: path.join(import.meta.dirname, "undici-parts.js"),
    }));
  },
};

/** What the executable and the library are both built with. */
export const COMMON = {
  bundle: true,
  platform: "node",
  target: "node20.19",
  // The first two are optional and native. terminal-kit finds its files at run time.
  external: ["keytar", "sharp", "terminal-kit"],
  // proper-lockfile is given a file system of our own, and its default would only slow the start.
  alias: { "graceful-fs": "node:fs" },
  loader: { ".liquid": "text", ".css": "text" },
  plugins: [undiciParts],
  legalComments: "none",
  metafile: true,
  logLevel: "warning",
} satisfies BuildOptions;

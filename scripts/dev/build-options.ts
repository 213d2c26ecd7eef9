import path from "node:path";
import type { BuildOptions, Plugin } from "esbuild";

const undiciParts: Plugin = {
  name: "undici-parts",
  setup(builder) {
    const standIn = (name: string): { path: string } => ({ path: path.join(import.meta.dirname, name) });
    builder.onResolve({ filter: /^undici$/ }, ({ importer }) =>
      standIn(importer.endsWith("websocket.ts") ? "undici-websocket.js" : "undici-parts.js"),
    );
    builder.onResolve({ filter: /^\.\.\/\.\.\/global$/ }, ({ importer }) =>
      importer.includes("undici") ? standIn("undici-global.cjs") : undefined,
    );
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
  alias: {
    "graceful-fs": "node:fs",
    "@modelcontextprotocol/server/_shims": path.join(import.meta.dirname, "mcp-shims.js"),
  },
  loader: { ".liquid": "text", ".css": "text" },
  plugins: [undiciParts],
  legalComments: "none",
  metafile: true,
  logLevel: "warning",
} satisfies BuildOptions;

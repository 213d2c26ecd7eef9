import path from "node:path";
import type { BuildOptions, Metafile, Plugin } from "esbuild";

export const standIn = (name: string): { path: string } => ({ path: path.join(import.meta.dirname, name) });

/** The files of which some code went into the output. */
export function bundledIn({ outputs }: Metafile): string[] {
  return Object.values(outputs).flatMap(({ inputs }) =>
    Object.keys(inputs).filter((file) => inputs[file]?.bytesInOutput),
  );
}

const undiciParts: Plugin = {
  name: "undici-parts",
  setup(builder) {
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
  // These are optional and native. Every other package is bundled, and so is only a development dependency.
  external: ["keytar", "sharp"],
  // proper-lockfile is given a file system of our own, and its default would only slow the start.
  alias: {
    "graceful-fs": "node:fs",
    "@modelcontextprotocol/server/_shims": path.join(import.meta.dirname, "mcp-shims.js"),
  },
  loader: { ".liquid": "text", ".css": "text" },
  plugins: [undiciParts],
  // Names are kept, for stack traces.
  minifyWhitespace: true,
  minifySyntax: true,
  lineLimit: 200,
  legalComments: "none",
  metafile: true,
  logLevel: "warning",
} satisfies BuildOptions;

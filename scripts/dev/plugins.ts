// Where the build departs from what a file imports. Each file in stand-ins/ says why it is there.
import fs from "node:fs";
import path from "node:path";
import type { Plugin } from "rolldown";

/** Puts a file of stand-ins/ in the place of an import, for all importers or for those that match. */
function standIn(file: string, imported: RegExp, importers = /./): Plugin {
  return {
    name: file,
    resolveId: {
      filter: { id: imported },
      handler: (_, importer = "") =>
        importers.test(importer) ? path.join(import.meta.dirname, "stand-ins", file) : undefined,
    },
  };
}

/** proper-lockfile is given a file system of our own, so its default would only patch Node's and slow the start. */
const noGracefulFs: Plugin = {
  name: "no-graceful-fs",
  resolveId: { filter: { id: /^graceful-fs$/ }, handler: () => ({ id: "node:fs", external: true }) },
};

/** For a default import of one of these, each chunk would otherwise copy all its properties. */
const uncopiedBuiltIns: Plugin = {
  name: "uncopied-built-ins",
  resolveId: {
    filter: { id: /^node:(fs|os|path|process)$/ },
    handler: (name, importer = "") => (/\.ts$|env-paths/.test(importer) ? `\0${name}` : undefined),
  },
  load: { filter: { id: /^\0node:/ }, handler: (id) => `export default require("${id.slice(1)}");` },
};

/** terminal-kit requires the description of a terminal by a computed name, which a bundler cannot follow. */
const terminalDescriptions: Plugin = {
  name: "terminal-descriptions",
  transform: {
    filter: { id: /terminal-kit.lib.Terminal\.js$/ },
    handler(code, file) {
      const rows = fs
        .readdirSync(path.join(file, "../termconfig"))
        .filter((name) => name.endsWith(".js"))
        .map((name) => `"${name}": () => require("./termconfig/${name}")`);
      const computed = "require( './termconfig/' + term.termconfigFile )";
      return `${code.replaceAll(computed, "descriptions[term.termconfigFile]()")}\nconst descriptions = {${rows}};`;
    },
  },
};

export const EVERYWHERE: Plugin[] = [
  standIn("undici-websocket.js", /^undici$/, /websocket\.ts$/),
  standIn("undici.js", /^undici$/),
  standIn("undici-global.cjs", /^\.\.\/\.\.\/global$/, /undici/),
  noGracefulFs,
];

export const IN_PROGRAM: Plugin[] = [
  standIn("assert.cjs", /^assert$/, /signal-exit/),
  standIn("mcp-defaults.js", /^@modelcontextprotocol\/server\/_shims$/),
  standIn("terminal-kit.cjs", /^terminal-kit$|\/termkit(\.js)?$/),
  terminalDescriptions,
  uncopiedBuiltIns,
];

export const IN_LIBRARY: Plugin[] = [standIn("signal-exit.cjs", /^signal-exit$/)];

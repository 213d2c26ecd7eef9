// Checks the rules of docs/design/architecture.md on which file may import which.
import fs from "node:fs";
import path from "node:path";

/** From the top down. The files that lie directly in `src` start the faces, and count as one of them. */
const LAYERS = ["faces", "features", "app", "sync", "mastodon", "net", "store", "formats", "model"];
const FACES = ["cli", "tui", "mcp", "terminal", "library"];
const OPEN_TO_FACES = ["faces", "features", "app", "formats", "model"];
/** It names the few parts of each feature that the core calls. All others go through a feature's `index.ts`. */
const FEATURE_TABLE = "features/index.ts";
const ONLINE_FILES = ["cli/new.ts", "cli/relay.ts", "cli/sync.ts"];
/** It holds only error classes, which the library exports. */
const HARMLESS_NET_FILE = "net/errors.ts";
const ANY_IMPORT = /(?:from|import)\s*\(?"(\.[^"]+)"/g;
/** An import of types alone loads nothing, and a dynamic one only when it is reached. */
const LOADING_IMPORT = /^(?:import|export) (?!type )[^;]*?from "(\.[^"]+)"/gm;
const OUTBOX_INTERNALS =
  /outbox\/queue-file|\bmoveOf\b|\.(move|amend)\(|\.queue\.(save|append|remove)|path\("(sync\.queue|queuedposts|queuedmedia|unsent)"/;

const source = path.resolve(process.argv[2] ?? "src");
const files = fs
  .readdirSync(source, { recursive: true, encoding: "utf8" })
  .map((file) => file.replaceAll(path.sep, "/"))
  .filter((file) => file.endsWith(".ts"))
  .sort();
const textOf = (file: string): string => fs.readFileSync(path.join(source, file), "utf8");

function layerOf(file: string): string {
  const [folder = "", rest] = file.split("/");
  return rest === undefined || FACES.includes(folder) ? "faces" : folder;
}

function importsOf(file: string, pattern: RegExp): string[] {
  return [...textOf(file).matchAll(pattern)]
    .map(([, specifier = ""]) => path.posix.join(path.posix.dirname(file), specifier))
    .filter((target) => files.includes(target));
}

function wrongDirections(file: string): string[] {
  const layer = layerOf(file);
  if (!LAYERS.includes(layer)) return [`${file} is in no known layer`];
  return importsOf(file, ANY_IMPORT).flatMap((target) => {
    const feature = /^features\/(\w+)\//.exec(target)?.[0];
    const isInside = feature && !file.startsWith(feature) && target !== `${feature}index.ts`;
    if (LAYERS.indexOf(layerOf(target)) < LAYERS.indexOf(layer))
      return `${file} imports ${target}, which is above it`;
    if (isInside && file !== FEATURE_TABLE) return `${file} imports ${target}, and not ${feature}index.ts`;
    const skipsApp = layer === "faces" && !OPEN_TO_FACES.includes(layerOf(target));
    return skipsApp ? `${file} imports ${target}, but a face has to go through app` : [];
  });
}

function reachesIntoOutbox(file: string): string[] {
  const [found] = OUTBOX_INTERNALS.exec(textOf(file)) ?? [];
  return found && !file.startsWith("store/outbox/")
    ? [`${file} uses ${found}, which only store/outbox may`]
    : [];
}

function networkLoadedOffline(): string[] {
  const problems: string[] = [];
  const offline = new Set(files.filter((file) => layerOf(file) === "faces" && !ONLINE_FILES.includes(file)));
  // The set grows while it is walked.
  for (const file of offline) {
    for (const target of importsOf(file, LOADING_IMPORT)) {
      if (layerOf(target) === "net" && target !== HARMLESS_NET_FILE) {
        problems.push(`${file} loads ${target}, and an offline command loads ${file}`);
      } else {
        offline.add(target);
      }
    }
  }
  return problems;
}

function circles(): string[] {
  const problems: string[] = [];
  const finished = new Set<string>();
  const visit = (file: string, way: string[]): void => {
    if (way.includes(file)) {
      problems.push(`The imports form a circle: ${[...way.slice(way.indexOf(file)), file].join(" > ")}`);
    } else if (!finished.has(file)) {
      for (const target of new Set(importsOf(file, ANY_IMPORT))) visit(target, [...way, file]);
      finished.add(file);
    }
  };
  for (const file of files) visit(file, []);
  return problems;
}

const problems = [
  ...files.flatMap(wrongDirections),
  ...files.flatMap(reachesIntoOutbox),
  ...networkLoadedOffline(),
  ...circles(),
];
console.log(problems.join("\n") || `The imports of ${files.length} files point the right way.`);
process.exitCode = problems.length > 0 ? 1 : 0;

// Fails when an import points up the list of layers, when an offline command could load the network, or
// when code outside the outbox reaches for the queue.
import fs from "node:fs";
import path from "node:path";

const LAYERS = ["cli", "sync", "export", "mastodon", "net", "store", "formats", "model"];
const ONLINE_COMMANDS = ["cli/new.ts", "cli/sync.ts"];
const source = path.resolve(process.argv[2] ?? "src");

const files = fs
  .readdirSync(source, { recursive: true, encoding: "utf8" })
  .filter((file) => file.endsWith(".ts"));
const layerOf = (file: string): number => LAYERS.indexOf(file.split(path.sep)[0] ?? "");

function importsOf(file: string, pattern: RegExp): string[] {
  const specifiers = [...fs.readFileSync(path.join(source, file), "utf8").matchAll(pattern)].map(
    ([, specifier = ""]) => specifier,
  );
  return specifiers
    .map((specifier) => path.join(path.dirname(file), specifier))
    .filter((target) => files.includes(target));
}

const problems = files.flatMap((file) =>
  importsOf(file, /(?:from|import)\s*\(?"(\.[^"]+)"/g)
    .filter((target) => layerOf(target) < layerOf(file))
    .map((target) => `${file} imports ${target}, which is above it`),
);

const OUTBOX_INTERNALS =
  /outbox\/queue-file|\bmoveOf\b|\.(move|amend)\(|\.queue\.(save|append|remove)|path\("(sync\.queue|queuedposts|queuedmedia|unsent)"/;
for (const file of files.filter((name) => !name.startsWith(path.join("store", "outbox")))) {
  const [found] = OUTBOX_INTERNALS.exec(fs.readFileSync(path.join(source, file), "utf8")) ?? [];
  if (found) problems.push(`${file} uses ${found}, which only store/outbox may`);
}

const offline = new Set(files.filter((file) => layerOf(file) <= 0 && !ONLINE_COMMANDS.includes(file)));
// The set grows while it is walked. An import of types alone loads nothing.
for (const file of offline) {
  for (const target of importsOf(file, /^import (?!type )[^;]*?from "(\.[^"]+)"/gm)) {
    if (LAYERS[layerOf(target)] === "net") {
      problems.push(`${file} loads ${target}, and an offline command loads ${file}`);
    } else {
      offline.add(target);
    }
  }
}

console.log(problems.join("\n") || `The imports of ${files.length} files point the right way.`);
process.exitCode = problems.length > 0 ? 1 : 0;

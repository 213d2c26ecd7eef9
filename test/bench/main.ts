// npm run bench -- [--peer PATH]
//   [link] [tcp] [relay] [windows] [photo] [follow] [backlog] [start] [queues] [upload] [export] [import] [reader]

import os from "node:os";
import path from "node:path";
import { parseArgs } from "node:util";
import { build } from "rolldown";
import { MSYNC, PROJECT } from "../support/user.ts";
import { followRows } from "./follow-rows.ts";
import { importRows } from "./import-rows.ts";
import { linkRows } from "./link-rows.ts";
import { backlogRows, exportRows, startUpRows, uploadRow } from "./local-rows.ts";
import { photoRows } from "./photo-rows.ts";
import { pruneRows } from "./prune-rows.ts";
import { queueRows } from "./queue-rows.ts";
import { readerRows } from "./reader-rows.ts";
import { relayRows } from "./relay-rows.ts";
import { tcpRows } from "./tcp-rows.ts";
import { windowRows } from "./window-rows.ts";

const GROUPS = {
  link: linkRows,
  tcp: tcpRows,
  relay: relayRows,
  windows: windowRows,
  photo: photoRows,
  follow: followRows,
  backlog: backlogRows,
  start: startUpRows,
  queues: queueRows,
  upload: uploadRow,
  export: exportRows,
  import: importRows,
  prune: pruneRows,
  reader: readerRows,
};
const { values, positionals } = parseArgs({ options: { peer: { type: "string" } }, allowPositionals: true });
const unknown = positionals.find((name) => !(name in GROUPS));
if (unknown) throw new Error(`There is no group "${unknown}"; use ${Object.keys(GROUPS).join(", ")}.`);

const baseline = path.join(PROJECT, "node_modules/.cache/msync-baseline.cjs");
await build({
  input: path.join(import.meta.dirname, "baseline.ts"),
  output: { file: baseline, format: "cjs", codeSplitting: false },
  platform: "node",
});
const contestants = { msync: [process.execPath, MSYNC], baseline: [process.execPath, baseline] };
if (values.peer) {
  const program = path.resolve(process.env.INIT_CWD ?? ".", values.peer);
  if (program.endsWith(".cjs")) contestants.release = [process.execPath, program];
  else contestants.peer = [program];
}

/** Smaller differences are within the noise. */
const NOTABLE_CHANGE = 0.05;
const ownFigures = new Map();

/** Says by how much this build's figures differ from the release's. */
function changesFrom(release, own = {}) {
  const changes = Object.keys(own)
    .map((unit) => [unit, own[unit] / release[unit] - 1])
    .filter(([, change]) => Math.abs(change) >= NOTABLE_CHANGE)
    .map(([unit, change]) => `${change > 0 ? "+" : ""}${Math.round(100 * change)}% ${unit}`);
  return changes.length > 0 ? `  (now ${changes.join(", ")})` : "";
}

function report(work, contestant, figures) {
  const shown = Object.entries(figures).map(
    ([unit, value]) => `${Number.isInteger(value) ? value : Number(value.toPrecision(3))} ${unit}`,
  );
  if (contestant === "msync") ownFigures.set(work, figures);
  const changes = contestant === "release" ? changesFrom(figures, ownFigures.get(work)) : "";
  console.log(`${work.padEnd(54)}${contestant.padEnd(10)}${shown.join(", ")}${changes}`);
}

console.log(`${os.cpus().length} x ${os.cpus()[0].model}, ${os.type()}, Node ${process.version}`);
for (const name of positionals.length > 0 ? positionals : Object.keys(GROUPS)) {
  await GROUPS[name](contestants, report);
}

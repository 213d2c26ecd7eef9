// Installs the build tools where they are absent: on a fresh clone, and when npm installs from a git URL.
import { execSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";

const root = path.join(import.meta.dirname, "../..");
const isInstalled = ["rolldown", "tsx", "vitest"].every((name) =>
  fs.existsSync(path.join(root, "node_modules", name)),
);
// The flags undo what an outer `npm install --global` or `npm pack --dry-run` passes down.
if (!isInstalled) {
  execSync("npm ci --global=false --dry-run=false --ignore-scripts --include=dev --include=optional", {
    cwd: root,
    stdio: ["ignore", 2, 2],
  });
}

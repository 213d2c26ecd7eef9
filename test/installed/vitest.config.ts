import { defineConfig } from "vitest/config";

// Run by .ci/check-install: the files in every-node/ once for each Node, and the others for each installation.
export default defineConfig({ test: { include: ["test/installed/**/*.check.ts"], testTimeout: 0 } });

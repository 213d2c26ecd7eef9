import { defineConfig } from "vitest/config";

// Run by .ci/check-install, once for each installation.
export default defineConfig({ test: { include: ["test/installed/*.check.ts"], testTimeout: 0 } });

import { defineConfig } from "vitest/config";

// Run by .ci/check-wine.
export default defineConfig({ test: { include: ["test/wine/*.check.ts"], testTimeout: 0 } });

import os from "node:os";
import path from "node:path";
import { defineConfig } from "vitest/config";

/** What `npm run test:full` runs. `npm test` runs all the rest. */
const LONG = [
  "test/model/sweep-*.test.ts",
  "test/model/schedules.test.ts",
  "test/send/long-queues.test.ts",
  "test/index/upkeep.test.ts",
  "test/relay/syncing.test.ts",
  "test/follow/{follow,stream}.test.ts",
  "test/receive/windows.test.ts",
  "test/send/queue-first.test.ts",
  "test/export/people.test.ts",
  // These drive real programs: servers, terminals, editors, shells and a browser.
  "test/{live,tui}/*.test.ts",
  "test/shell/{editor,reading,shell,vim}.test.ts",
  "test/export/sites.test.ts",
];

const common = {
  setupFiles: process.env.MSYNC_OPENAPI ? ["test/support/openapi/setup.ts"] : [],
  // For the tests that use the library in their own process.
  env: { XDG_CACHE_HOME: path.join(os.tmpdir(), "msync-test-cache") },
  // A worker keeps its modules, and with them its warm processes, from one file to the next.
  isolate: false,
  // Tests wait on child processes about as much as they compute.
  maxWorkers: 4,
  // A test is many steps, so any limit on it would be a limit on the machine's speed.
  // Each step has a guard against hanging instead: see test/support/patience.ts.
  testTimeout: 0,
  hookTimeout: 0,
};

export default defineConfig({
  test: {
    projects: [
      { test: { ...common, name: "quick", include: ["test/**/*.test.ts"], exclude: LONG } },
      { test: { ...common, name: "full", include: LONG } },
    ],
  },
});

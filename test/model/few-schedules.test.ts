// The quick suite's share of the schedules. Its seeds are beyond those of schedules.test.ts.
import { test } from "vitest";
import { playSchedules } from "./schedule/play.ts";

test("8 schedules keep every invariant", () => playSchedules({ seed: 1_000_001, numRuns: 8 }));

// The quick suite's share of the schedules. Its seed is not that of schedules.test.ts, so they are other ones.
import { test } from "vitest";
import { playSchedules } from "./schedule/play.ts";

test("8 schedules keep every invariant", () => playSchedules({ seed: 2, numRuns: 8 }));

import { test } from "vitest";
import { playSchedules } from "./schedule/play.ts";

const numRuns = Number(process.env.MSYNC_SCHEDULES ?? 150);
const seed = Number(process.env.MSYNC_SEED ?? 1);

test(`${numRuns} schedules keep every invariant`, () => playSchedules({ seed, numRuns }));

// Random mixes of commands, hand edits and faults, checked against what the user meant. They run in this
// process, with real files and sockets but without the pauses, so that ten thousand are within reach.
// MSYNC_SCHEDULES and MSYNC_SEED choose the schedules, and MSYNC_INVARIANT leaves out all checks but one.
import fs from "node:fs";
import tls from "node:tls";
import fc from "fast-check";
import { onTestFinished, test, vi } from "vitest";
import { certificates } from "../support/certificates.ts";
import { clock } from "./schedule/clock.ts";
import { finish } from "./schedule/final-checks.ts";
import { setting, steps } from "./schedule/generate.ts";
import { HAND_STEPS, openBuffer } from "./schedule/hand-steps.ts";
import { READING_STEPS } from "./schedule/reading.ts";
import { Run } from "./schedule/run.ts";
import { sync } from "./schedule/sync-step.ts";
import { WORLD_STEPS } from "./schedule/world-steps.ts";
import { WRITING_STEPS } from "./schedule/writing-steps.ts";

vi.mock("node:timers/promises", async () => {
  const { clock } = await import("./schedule/clock.ts");
  return { setTimeout: async (ms) => clock.advance(ms) };
});

const STEPS = { ...WRITING_STEPS, ...HAND_STEPS, ...WORLD_STEPS, ...READING_STEPS, sync };
const numRuns = Number(process.env.MSYNC_SCHEDULES ?? 150);
const only = process.env.MSYNC_INVARIANT;
const chain = certificates();

/** vi.spyOn would keep a record of every call. */
function replace(holder, name, replacement) {
  const real = holder[name];
  holder[name] = replacement;
  onTestFinished(() => {
    holder[name] = real;
  });
}

async function play(chosenSetting, chosenSteps) {
  const run = await Run.start(chosenSetting, { tls: chain, only });
  try {
    await sync(run);
    for (const step of chosenSteps) {
      run.pass(chosenSetting.pause);
      await STEPS[step.action](run, step);
      openBuffer(run);
    }
    run.pass(chosenSetting.pause);
    await finish(run);
  } catch (error) {
    if (only && error.invariant !== only) return;
    throw new Error([error.message, JSON.stringify(chosenSetting), ...run.story].join("\n"), {
      cause: error,
    });
  } finally {
    run.close();
  }
}

test(`${numRuns} schedules keep every invariant`, { timeout: 0 }, async () => {
  const { createSecureContext } = tls;
  const ca = fs.readFileSync(chain.authority);
  replace(tls, "createSecureContext", (options) => createSecureContext(options ?? { ca }));
  replace(Date, "now", clock.read);
  replace(fs, "fsyncSync", () => {});
  await fc.assert(fc.asyncProperty(setting, steps, play), {
    seed: Number(process.env.MSYNC_SEED ?? 1),
    numRuns,
    // The bias is towards short schedules, which find little.
    unbiased: true,
  });
});

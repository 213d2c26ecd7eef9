// Random mixes of commands, hand edits and faults, checked against what the user meant. They run in this
// process, with real files and sockets but without the pauses, so that ten thousand are within reach.
// MSYNC_INVARIANT leaves out all checks but one.
import fs from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import timers from "node:timers/promises";
import tls from "node:tls";
import fc from "fast-check";
import { onTestFinished } from "vitest";
import { certificates } from "../../support/certificates.ts";
import { unlessItHangs } from "../../support/patience.ts";
import { clock } from "./clock.ts";
import { finish } from "./final-checks.ts";
import { setting, steps } from "./generate.ts";
import { HAND_STEPS, openBuffer } from "./hand-steps.ts";
import { READING_STEPS } from "./reading.ts";
import { Run } from "./run.ts";
import { sync } from "./sync-step.ts";
import { WORLD_STEPS } from "./world-steps.ts";
import { WRITING_STEPS } from "./writing-steps.ts";

const STEPS = { ...WRITING_STEPS, ...HAND_STEPS, ...WORLD_STEPS, ...READING_STEPS, sync };
const only = process.env.MSYNC_INVARIANT;
const chain = certificates();

/** vi.spyOn would keep a record of every call. */
function replace(holder, name, replacement) {
  const real = holder[name];
  holder[name] = replacement;
  syncBuiltinESMExports();
  onTestFinished(() => {
    holder[name] = real;
    syncBuiltinESMExports();
  });
}

async function play(chosenSetting, chosenSteps) {
  const run = await Run.start(chosenSetting, { tls: chain, only });
  try {
    await unlessItHangs("the first sync", sync(run));
    for (const step of chosenSteps) {
      run.pass(chosenSetting.pause);
      await unlessItHangs(step.action, STEPS[step.action](run, step));
      openBuffer(run);
    }
    run.pass(chosenSetting.pause);
    await unlessItHangs("the final checks", finish(run));
  } catch (error) {
    if (only && error.invariant !== only) return;
    throw new Error([error.message, JSON.stringify(chosenSetting), ...run.story].join("\n"), {
      cause: error,
    });
  } finally {
    run.close();
  }
}

export async function playSchedules({ seed, numRuns }) {
  const { createSecureContext } = tls;
  const ca = fs.readFileSync(chain.authority);
  replace(tls, "createSecureContext", (options) => createSecureContext(options ?? { ca }));
  replace(timers, "setTimeout", async (ms) => clock.advance(ms));
  replace(Date, "now", clock.read);
  replace(fs, "fsyncSync", () => {});
  // Each run sets MSYNC_HOME, which the other files of this worker must not find.
  replace(process, "env", { ...process.env });
  // The bias is towards short schedules, which find little.
  await fc.assert(fc.asyncProperty(setting, steps, play), { seed, numRuns, unbiased: true });
}

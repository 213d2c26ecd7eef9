// Random mixes of commands, hand edits and faults, checked against what the user meant. They run in this
// process, with real files and sockets but without the pauses, so that ten thousand are within reach.
// MSYNC_INVARIANT leaves out all checks but one.
import fs from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import path from "node:path";
import timers from "node:timers/promises";
import tls from "node:tls";
import fc from "fast-check";
import { expect, onTestFinished } from "vitest";
import { certificates } from "../../support/certificates.ts";
import { unlessItHangs } from "../../support/patience.ts";
import { ACTION_STEPS } from "./actions.ts";
import { ASSISTANT_STEPS } from "./assistant-steps.ts";
import { CARELESS_STEPS } from "./careless-steps.ts";
import { clock } from "./clock.ts";
import { finish } from "./final-checks.ts";
import { setting, steps } from "./generate.ts";
import { HAND_STEPS, openBuffer } from "./hand-steps.ts";
import { LETTER_STEPS } from "./letter-steps.ts";
import { READING_STEPS } from "./reading.ts";
import { Run } from "./run.ts";
import { sync } from "./sync-step.ts";
import { WORLD_STEPS } from "./world-steps.ts";
import { WRITING_STEPS } from "./writing-steps.ts";

const STEPS = {
  ...WRITING_STEPS,
  ...HAND_STEPS,
  ...WORLD_STEPS,
  ...CARELESS_STEPS,
  ...LETTER_STEPS,
  ...ASSISTANT_STEPS,
  ...ACTION_STEPS,
  ...READING_STEPS,
  sync,
};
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

/** Each schedule has a seed of its own, counted up from `seed`. One that is played alone is shrunk if it fails. */
export async function playSchedules({ seed, numRuns }) {
  const { createSecureContext } = tls;
  const { renameSync } = fs;
  const ca = fs.readFileSync(chain.authority);
  replace(tls, "createSecureContext", (options) => createSecureContext(options ?? { ca }));
  replace(timers, "setTimeout", async (ms) => clock.advance(ms));
  replace(Date, "now", clock.read);
  replace(fs, "fsyncSync", () => {});
  // msync sweeps away a staging folder that looks old, so its date has to be by the model's clock.
  replace(fs, "renameSync", (from, to) => {
    renameSync(from, to);
    if (to.includes("/.staging-")) fs.utimesSync(path.dirname(to), Date.now() / 1000, Date.now() / 1000);
  });
  // Each run sets MSYNC_HOME, which the other files of this worker must not find.
  replace(process, "env", { ...process.env });
  const property = fc.asyncProperty(setting, steps, play);
  const failed = [];
  for (let own = seed; own < seed + numRuns; own++) {
    // The bias is towards short schedules, which find little.
    const result = await fc.check(property, {
      seed: own,
      numRuns: 1,
      unbiased: true,
      endOnFailure: numRuns > 1,
    });
    if (!result.failed) continue;
    failed.push(own);
    // At once, since a long run takes an hour.
    process.stderr.write(
      `\nMSYNC_SEED=${own} MSYNC_SCHEDULES=1 fails with ${result.errorInstance.message}\n`,
    );
  }
  expect(failed, "the seeds that fail").toEqual([]);
}

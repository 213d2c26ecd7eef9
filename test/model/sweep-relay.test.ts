// The sweeps of sweep-sync.test.ts through a relay, and one that cuts its pipe all along both directions.
import { afterAll, beforeAll, expect, test } from "vitest";
import { cutAfter, VIA_RELAY } from "../relay/support.ts";
import { Scenario } from "./sweep/scenario.ts";
import { EVERYDAY_VERBS } from "./sweep/scenarios.ts";
import { runUndisturbed, testEveryKill } from "./sweep/sweeps.ts";

const CUT_EVERY_BYTES = 331;

let scenario;
let undisturbed;
beforeAll(async () => {
  scenario = await Scenario.prepare({
    ...EVERYDAY_VERBS,
    settings: { ...EVERYDAY_VERBS.settings, ...VIA_RELAY },
  });
  undisturbed = await runUndisturbed(scenario);
});
afterAll(() => scenario.remove());

test("undisturbed, it ends as a direct sync does", async () => {
  const direct = await Scenario.prepare(EVERYDAY_VERBS);
  const { outcome } = await direct.run().finally(() => direct.remove());
  expect([undisturbed.code, undisturbed.outcome]).toEqual([0, outcome]);
});

testEveryKill(() => [scenario, undisturbed]);

test.each(["up", "down"])("wherever the pipe is cut on the way %s, it ends the same", async (direction) => {
  let cuts = 0;
  for (let hasCut = true; hasCut; cuts++) {
    const bytes = 7 + cuts * CUT_EVERY_BYTES;
    let wasCut;
    const run = await scenario.run(
      ({ user }) => {
        wasCut = cutAfter(user, direction, bytes);
      },
      { inspect: () => (hasCut = wasCut()) },
    );
    expect(run.outcome, `cut after ${bytes} bytes\n${run.stderr}`).toEqual(undisturbed.outcome);
  }
  console.log(`Cut ${cuts - 1} times on the way ${direction}.`);
  expect(cuts).toBeGreaterThan(5);
});

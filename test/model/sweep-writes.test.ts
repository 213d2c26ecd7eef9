import { expect, onTestFinished, test } from "vitest";
import { interfering } from "../support/index.ts";
import { prepareScenario, runScenario, sideBySide } from "./scenario.ts";

test("killed after every durable write, it ends the same", { timeout: 1_800_000 }, async () => {
  const prepared = await prepareScenario();
  onTestFinished(() => prepared.remove());
  const undisturbed = await runScenario(prepared, (_server, _kill, user) =>
    interfering({ countWritesTo: user.path("writes") }),
  );
  const points = Array.from({ length: undisturbed.writes }, (_, index) => index + 1);
  const kills = await sideBySide(points, async (killAtWrite) => {
    const { outcome, wasKilled } = await runScenario(prepared, () => interfering({ killAtWrite }));
    expect(outcome, `write number ${killAtWrite}`).toEqual(undisturbed.outcome);
    return wasKilled;
  });
  console.log(`Killed at ${kills.filter(Boolean).length} of ${points.length} writes.`);
  expect(kills.filter(Boolean).length).toBeGreaterThan(Math.max(100, points.length * 0.85));
});

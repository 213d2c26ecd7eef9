// Requests run side by side, so "the tenth" is another one in each run. A point is therefore a kind of
// request or write and a number within that kind. Each run is killed at the first point at which no run has
// been killed yet, and the sweep is over when a run finds none and ends by itself.
import fs from "node:fs";
import { expect, test } from "vitest";
import { interfering, newUser } from "../../support/index.ts";

/** Much of a run is waiting. */
const SIDE_BY_SIDE = 4;

const kindOf = (point) => point.replace(/ #\d+$/, "");

function requestPoints(lines) {
  const kinds = lines.map((line) => line.replace(/\/(?!v\d\/)\w*\d\w*(?=\/|$)/g, "/*"));
  return kinds.map(
    (kind, index) => `${kind} #${kinds.slice(0, index + 1).filter((other) => other === kind).length}`,
  );
}

/** `runOnce` gives a run with the `points` that it reached, and `killedAt`. Returns the number of kills. */
async function sweep(undisturbed, points, runOnce) {
  const kills = [];
  const survivors = [];
  let hasFailed = false;
  const work = async () => {
    while (survivors.length === 0 && !hasFailed) {
      const run = await runOnce();
      expect(run.code, `${run.killedAt}\n${run.stderr}`).toBe(run.killedAt ? "SIGKILL" : undisturbed.code);
      expect(run.outcome, `killed at ${run.killedAt}`).toEqual(undisturbed.outcome);
      if (run.killedAt) kills.push(run.killedAt);
      else survivors.push(run);
      expect(kills.length, `Points keep coming, such as ${run.killedAt}`).toBeLessThan(2 * points.length);
    }
  };
  const workers = Array.from({ length: SIDE_BY_SIDE }, work);
  await Promise.all(workers).finally(() => {
    hasFailed = true;
    return Promise.allSettled(workers);
  });
  expect(survivors[0].points.filter((point) => !kills.includes(point))).toEqual([]);
  const kinds = new Set(kills.map(kindOf));
  expect(points.filter((point) => !kinds.has(kindOf(point)))).toEqual([]);
  expect(kills.length).toBeGreaterThan(0);
  return kills.length;
}

export function runUndisturbed(scenario) {
  return scenario.run(({ user }) => interfering({ sweep: { trace: user.path("trace") } }));
}

/** A GET changes nothing on the server, so to be killed `after` it is the same as before it. */
export function sweepRequests(scenario, undisturbed, { after }) {
  const match = after ? /^(?!GET)/ : /./;
  const pointsOf = (lines) => requestPoints(lines.filter((line) => match.test(line)));
  const claims = new Set();
  return sweep(undisturbed, pointsOf(undisturbed.requests), async () => {
    const lines = [];
    let killedAt;
    const run = await scenario.run(({ server, kill }) => {
      const onRequest = ({ line }) => {
        if (killedAt) return "cut";
        lines.push(line);
        const point = pointsOf(lines).at(-1);
        if (claims.has(point)) return undefined;
        claims.add(point);
        killedAt = point;
        return kill().then(() => "cut");
      };
      server.fail(match, onRequest, { after, times: Infinity });
    });
    return { ...run, killedAt, points: pointsOf(run.requests) };
  });
}

export function sweepWrites(scenario, undisturbed) {
  const claims = `${newUser().home}/claims`;
  fs.mkdirSync(claims);
  return sweep(undisturbed, undisturbed.writes, async () => {
    const run = await scenario.run(({ user }) =>
      interfering({ sweep: { trace: user.path("trace"), claims } }),
    );
    return { ...run, points: run.writes, killedAt: run.code === "SIGKILL" ? run.writes.at(-1) : undefined };
  });
}

/** Declares a test for each of the three sweeps. `prepared` gives the scenario and its undisturbed run. */
export function testEveryKill(prepared) {
  test("killed at every request before the server acts, it ends the same", async () => {
    console.log(`Killed before ${await sweepRequests(...prepared(), { after: false })} requests.`);
  });

  test("killed after every change on the server, it ends the same", async () => {
    console.log(`Killed after ${await sweepRequests(...prepared(), { after: true })} requests.`);
  });

  test("killed after every write, it ends the same", async () => {
    console.log(`Killed after ${await sweepWrites(...prepared())} writes.`);
  });
}

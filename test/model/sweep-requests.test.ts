import { afterAll, beforeAll, expect, test } from "vitest";
import { interfering } from "../support/index.ts";
import { prepareScenario, runScenario, sideBySide } from "./scenario.ts";

let prepared;
let undisturbed;
beforeAll(async () => {
  prepared = await prepareScenario();
  undisturbed = await runScenario(prepared);
});
afterAll(() => prepared.remove());

/** Each request as a pattern and how many of its kind come before it, since their order varies. */
function pointsOf(requests) {
  const patterns = requests.map((line) => `^${line.replace(/\/\w*\d\w*(?=\/|$)/g, "/\\w+")}(\\?|$)`);
  return patterns.map((pattern, index) => ({
    match: new RegExp(pattern),
    skip: patterns.slice(0, index).filter((other) => other === pattern).length,
  }));
}

function killedAt({ match, skip }, after, env) {
  return runScenario(
    prepared,
    (server, kill) => server.fail(match, () => kill().then(() => "cut"), { skip, after }),
    env,
  );
}

test("undisturbed, the scenario does all that it queues", () => {
  expect(undisturbed.outcome).toMatchObject({
    posts: [
      ["the", undefined, 0],
      ["Top of the thread", undefined, 1],
      ["Below it", "Top of the thread", 0],
    ],
    scheduled: ["Tomorrow"],
    queue: [],
    saved: [true, true],
    published: 2,
  });
  expect(undisturbed.outcome.actions.map((action) => action.split(" ")[0])).toEqual([
    "bookmark",
    "boost",
    "delete",
    "edit",
    "fav",
    "fav",
    "unboost",
    "vote",
  ]);
});

test.each([
  ["before", false],
  ["after", true],
])(
  "killed at every request, %s the server acts, it ends the same",
  { timeout: 900_000 },
  async (when, after) => {
    const points = pointsOf(undisturbed.requests);
    const kills = await sideBySide(points, async (point) => {
      const { outcome, wasKilled } = await killedAt(point, after);
      expect(outcome, `${point.match} number ${point.skip + 1}`).toEqual(undisturbed.outcome);
      return wasKilled;
    });
    console.log(
      `Killed at ${kills.filter(Boolean).length} of ${points.length} requests, ${when} the server acts.`,
    );
    // How many pages a walk from both ends takes depends on which end is quicker.
    expect(kills.filter(Boolean).length).toBeGreaterThan(points.length - 6);
  },
);

test("without the reconciliation, the sweep finds a duplicate", async () => {
  const blind = interfering({
    rewrite: { from: "async settle\\(\\s*\\w+\\s*\\)\\s*\\{", to: "$&return { absent: true };" },
  });
  const { outcome } = await killedAt({ match: /^POST \/api\/v1\/statuses$/, skip: 1 }, true, blind);
  expect(outcome.posts.filter(([text]) => text === "Below it")).toHaveLength(2);
});

import { afterAll, beforeAll, expect, test } from "vitest";
import { interfering, POST } from "../support/index.ts";
import { Scenario } from "./sweep/scenario.ts";
import { EVERYDAY_VERBS } from "./sweep/scenarios.ts";
import { runUndisturbed, testEveryKill } from "./sweep/sweeps.ts";

let scenario;
let undisturbed;
beforeAll(async () => {
  scenario = await Scenario.prepare(EVERYDAY_VERBS);
  undisturbed = await runUndisturbed(scenario);
});
afterAll(() => scenario.remove());

test("undisturbed, it does all that it queues", () => {
  expect(undisturbed.code).toBe(0);
  expect(undisturbed.outcome).toMatchObject({
    posts: [
      ["the", undefined, 0],
      ["Top of the thread", undefined, 1],
      ["Below it", "Top of the thread", 0],
    ],
    scheduled: ["Tomorrow"],
    relations: ["block wren", "follow #tides", "follow wren", "mute wren"],
    queue: [],
    files: { fetched: 1, media: 3 },
    saved: [true, true],
    published: 2,
  });
  expect(undisturbed.outcome.actions.map((action) => action.split(" ")[0]).join(" ")).toBe(
    "bookmark boost delete edit fav fav unbookmark unboost unfav vote",
  );
});

testEveryKill(() => [scenario, undisturbed]);

test("without the search among own posts, the comparison finds a duplicate", async () => {
  const blind = interfering({
    rewrite: [
      { from: "async settle\\([^)]*\\)\\s*\\{", to: "$&return { absent: true };" },
      { from: "async findTwin\\([^)]*\\)\\s*\\{", to: "$&return { absent: true };" },
    ],
  });
  const { outcome } = await scenario.run(
    ({ server, kill }) => server.fail(POST, () => kill().then(() => "cut"), { skip: 1, after: true }),
    { resumeEnv: blind },
  );
  expect(outcome.posts.filter(([text]) => text === "Below it")).toHaveLength(2);
});

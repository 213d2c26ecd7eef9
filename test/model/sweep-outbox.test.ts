import { expect, onTestFinished, test } from "vitest";
import { Scenario } from "./sweep/scenario.ts";
import { QUEUEING, REMOVING, WIDENED } from "./sweep/scenarios.ts";
import { runUndisturbed, sweepRequests, sweepWrites } from "./sweep/sweeps.ts";

const OLD_POSTS = [
  ["teh", undefined, 0],
  ["regret", undefined, 0],
];
const TOP_IS_UNSENT = {
  code: 1,
  posts: OLD_POSTS,
  queue: [["POST below", "held"]],
  unsent: ["Top of the thread"],
  unsentPictures: 1,
};

async function start(plan, expected) {
  const scenario = await Scenario.prepare(plan);
  onTestFinished(() => scenario.remove());
  const undisturbed = await runUndisturbed(scenario);
  expect(undisturbed.outcome).toEqual(expected);
  return [scenario, undisturbed];
}

test("queue post, killed after every write, queues a whole thread or nothing", async () => {
  const started = await start(QUEUEING, {
    code: 0,
    posts: [...OLD_POSTS, ["Top of the thread", undefined, 1], ["Below it", "Top of the thread", 0]],
    queue: [],
    unsent: [],
    unsentPictures: 0,
  });
  console.log(`Killed queue post after ${await sweepWrites(...started)} writes.`);
});

test("queue remove post, killed after every write, keeps the text", async () => {
  const started = await start(REMOVING, TOP_IS_UNSENT);
  console.log(`Killed queue remove post after ${await sweepWrites(...started)} writes.`);
});

test("a widened post is deleted and kept, wherever the sync is killed", async () => {
  const started = await start(WIDENED, TOP_IS_UNSENT);
  const before = await sweepRequests(...started, { after: false });
  const after = await sweepRequests(...started, { after: true });
  const writes = await sweepWrites(...started);
  console.log(`Killed it before ${before} requests, after ${after} requests and after ${writes} writes.`);
});
